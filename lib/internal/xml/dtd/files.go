package dtd

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strconv"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// decodedFile is a file of a DTD, decoded and with its characters checked.
type decodedFile struct {
	text  []byte
	start int // past the text declaration
}

func (m decodedFile) frame(file resolve.File) frame {
	return frame{
		text: m.text, pos: m.start, fromFile: true, external: true, folder: file.Folder,
		place: diag.Place{File: file.Shown, Position: diag.Position{Line: 1, Column: 1}},
	}
}

func isMissing(d *diag.Diagnostic) bool { return d.Code == "not-found" || d.Code == "not-allowed" }

func (l *Loader) find(q resolve.Request) (resolve.File, *diag.Diagnostic) {
	if l.resolver == nil {
		return resolve.File{}, diag.New(diag.Failed, "not-found", "no file is read for "+q.What+" at "+diag.Quote(q.System))
	}
	return l.resolver.Find(q)
}

// failedLookup is a request for a file that failed, and the files that the DTD had read by then.
type failedLookup struct {
	resolve.Request
	filesRead []string
}

// withNearMisses returns a copy of d, the error of find for q, with notes on the files that nearly match.
func (l *Loader) withNearMisses(q failedLookup, d *diag.Diagnostic) *diag.Diagnostic {
	if d = d.At(d.Place); l.resolver != nil {
		l.resolver.Suggest(q.Request, d, q.filesRead...)
	}
	return d
}

// findPermitted finds a file that the document may read: either the resolver allows it, or its digest is one of
// the witnesses.
func (l *Loader) findPermitted(q resolve.Request, in *Input) (resolve.File, *diag.Diagnostic) {
	q.Root = in.Root
	file, failure := l.find(q)
	if failure == nil || file.Path == "" || len(in.Witnesses) == 0 {
		return file, failure
	}
	digest := sha256.New()
	err := withContent(file, func(r io.Reader) error {
		const maxBytesPerChar = 4
		_, err := io.Copy(digest, io.LimitReader(r, maxBytesPerChar*l.limits[limit.DTDSize]))
		return err
	})
	if err == nil && slices.Contains(in.Witnesses, hex.EncodeToString(digest.Sum(nil))) {
		return file, nil
	}
	return file, failure
}

// withContent calls use with a reader that stops at the size that Stat reports. Files such as those in /proc,
// which may block or differ at each read, report a size of 0. A member of an archive is read to its end, where
// its checksum is verified.
func withContent(file resolve.File, use func(io.Reader) error) error {
	f, err := file.Open()
	if err != nil {
		return err
	}
	defer f.Close()
	if !file.OnDisk() {
		return use(f)
	}
	info, err := f.Stat()
	if err != nil {
		return unreadable(file.Shown, err)
	}
	return use(statReader{f, io.LimitReader(f, info.Size())})
}

// statReader reads from content, but keeps the file's Stat method, which charset.ReadEntity uses to size its
// buffer.
type statReader struct {
	fs.File
	content io.Reader
}

func (s statReader) Read(p []byte) (int, error) { return s.content.Read(p) }

func unreadable(shown string, err error) *diag.Diagnostic {
	d := resolve.Unreadable("the DTD file "+strconv.Quote(shown), err)
	if errors.Is(err, fs.ErrNotExist) {
		d.Code = "not-found"
	}
	return d
}

// read opens and decodes a file that has not been read before.
func (p *parser) read(file resolve.File) (m decodedFile, failure *diag.Diagnostic) {
	err := withContent(file, func(r io.Reader) error {
		m, failure = p.decode(file, r)
		return nil
	})
	if failure != nil && failure.Status == diag.Malformed {
		err = file.Verify()
	}
	if err != nil {
		return m, diag.From(err)
	}
	return m, failure
}

// decode reads a file from r, and adds its size and digest to the subset. A failure has a place only if it is
// an error in the text.
func (p *parser) decode(file resolve.File, r io.Reader) (decodedFile, *diag.Diagnostic) {
	head, r, err := peekHead(r)
	if err != nil {
		return decodedFile{}, unreadable(file.Shown, cmp.Or(diag.From(err).Cause, err))
	}
	var digest hash.Hash
	if !resolve.NamedAsDTD(file.Path) {
		digest = sha256.New()
		r = io.TeeReader(r, digest)
	}
	text, prolog, failure := charset.ReadEntity(r, p.limits[limit.DTDSize]-p.out.size)
	switch {
	case failure == charset.TooLong:
		return decodedFile{}, p.limits.Refuse(limit.DTDSize, resolve.TheDTD)
	case failure != nil && failure.Cause != nil:
		return decodedFile{}, unreadable(file.Shown, failure.Cause)
	case failure != nil:
		if other := p.notADTD(file.Shown, head, failure); other != nil {
			return decodedFile{}, other.At(diag.Place{File: file.Shown, Position: diag.Position{Line: 1, Column: 1}})
		}
		return decodedFile{}, failure.At(diag.Place{File: file.Shown, Position: failure.Place.Position})
	}
	if p.out.emptyFile == "" && isBlank(text[prolog.Length:]) {
		p.out.emptyFile = file.Shown
	}
	if digest != nil {
		p.out.witnesses = append(p.out.witnesses, hex.EncodeToString(digest.Sum(nil)))
	}
	p.out.fileBytes += int64(len(text))
	p.out.size += int64(len(text))
	p.files[file.Path] = decodedFile{text, prolog.Length}
	return p.files[file.Path], nil
}

// peekHead returns the first bytes of r, and a reader of all of it.
func peekHead(r io.Reader) (head []byte, whole io.Reader, err error) {
	head = make([]byte, filetype.HeadSize)
	n, err := charset.Fill(r, head)
	if whole = bytes.NewReader(head[:n]); err == nil {
		whole = io.MultiReader(whole, r)
	} else if err != io.EOF {
		return nil, nil, err
	}
	if file, ok := r.(fs.File); ok {
		whole = statReader{file, whole}
	}
	return head[:n], whole, nil
}

// openEntity returns the frame of an external parameter entity that is referred to at start.
func (p *parser) openEntity(en *Entity, start int) frame {
	file := p.locate(en, start)
	if m, again := p.files[file.Path]; again {
		p.countExpansion(start, int64(len(m.text)))
		return m.frame(file)
	}
	m, failure := p.read(file)
	if failure == nil {
		return m.frame(file)
	}
	at := p.placeOf(start)
	if failure.Place.File != "" {
		at = diag.Place{File: file.Shown, Position: failure.Place.Position, Via: &diag.Inclusion{What: en.what(), From: at}}
	}
	panic(bailout{failure.At(at)})
}

// locate finds the file of en. If not every document may read it, the subset records that in restricted.
func (p *parser) locate(en *Entity, start int) resolve.File {
	if file, known := p.located[en]; known {
		return file
	}
	q := en.request()
	file, failure := p.loader.find(q)
	if failure != nil && file.Path != "" {
		p.out.restricted = append(p.out.restricted, q)
		file, failure = p.loader.findPermitted(q, p.doc)
	}
	if failure != nil {
		if declaredAt(failure, en); isMissing(failure) {
			q.Root = p.doc.Root
			p.out.missing, p.out.missingLookup = failure.At(p.placeOf(start)),
				&failedLookup{q, slices.Collect(maps.Keys(p.files))}
		}
		p.fail(start, failure)
	}
	p.located[en] = file
	return file
}
