package dtd

import (
	"bytes"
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

// module is a file of a DTD, decoded and with its characters checked.
type module struct {
	text  []byte
	start int // past the text declaration
}

func (m module) frame(file resolve.File) frame {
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

// lookup is a request that has failed, and the files that the DTD had read by then.
type lookup struct {
	resolve.Request
	used []string
}

// withNearMisses returns a copy of d, the finding of find for q, that names what nearly fits.
func (l *Loader) withNearMisses(q lookup, d *diag.Diagnostic) *diag.Diagnostic {
	if d = d.At(d.Place); l.resolver != nil {
		l.resolver.Suggest(q.Request, d, q.used...)
	}
	return d
}

// admit finds a file that the document may read, by its own right or by a witness.
func (l *Loader) admit(q resolve.Request, in *Input) (resolve.File, *diag.Diagnostic) {
	q.Root = in.Root
	file, failure := l.find(q)
	if failure == nil || file.Path == "" || len(in.Witnesses) == 0 {
		return file, failure
	}
	digest := sha256.New()
	err := withContent(file, func(r io.Reader) error {
		const mostBytesPerChar = 4
		_, err := io.Copy(digest, io.LimitReader(r, mostBytesPerChar*l.limits[limit.DTDSize]))
		return err
	})
	if err == nil && slices.Contains(in.Witnesses, hex.EncodeToString(digest.Sum(nil))) {
		return file, nil
	}
	return file, failure
}

// withContent hands use as many bytes as the file is said to have. The kernel's made-up files,
// which may block or differ at each reading, are said to have none.
func withContent(file resolve.File, use func(io.Reader) error) error {
	f, err := file.Open()
	if err != nil {
		return err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return unreadable(file.Shown, err)
	}
	return use(sized{f, io.LimitReader(f, info.Size())})
}

// sized reads a file through content, and still lets charset.ReadEntity ask how much room it needs.
type sized struct {
	fs.File
	content io.Reader
}

func (s sized) Read(p []byte) (int, error) { return s.content.Read(p) }

func unreadable(shown string, err error) *diag.Diagnostic {
	d := diag.New(diag.Failed, "io", "cannot read the DTD file "+strconv.Quote(shown)+": ")
	if errors.Is(err, fs.ErrNotExist) {
		d.Code = "not-found"
	}
	d.Cause = err
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	d.Message += err.Error()
	return d
}

// read returns a module that has not been read before.
func (p *parser) read(file resolve.File) (m module, failure *diag.Diagnostic) {
	err := withContent(file, func(r io.Reader) error {
		m, failure = p.decode(file, r)
		return nil
	})
	if err != nil {
		return m, diag.From(err)
	}
	return m, failure
}

// decode reads a module from r and accounts for it. A failure has a place only if it is in the text.
func (p *parser) decode(file resolve.File, r io.Reader) (module, *diag.Diagnostic) {
	head, r, err := peekHead(r)
	if err != nil {
		return module{}, unreadable(file.Shown, err)
	}
	var digest hash.Hash
	if !resolve.NamedAsDTD(file.Path) {
		digest = sha256.New()
		r = io.TeeReader(r, digest)
	}
	text, prolog, failure := charset.ReadEntity(r, p.limits[limit.DTDSize]-p.out.size)
	switch {
	case failure == charset.TooLong:
		return module{}, p.limits.Refuse(limit.DTDSize, resolve.TheDTD)
	case failure != nil && failure.Cause != nil:
		return module{}, unreadable(file.Shown, failure.Cause)
	case failure != nil:
		if other := otherFile(file.Shown, head, failure); other != nil {
			return module{}, other.At(diag.Place{File: file.Shown, Position: diag.Position{Line: 1, Column: 1}})
		}
		return module{}, failure.At(diag.Place{File: file.Shown, Position: failure.Place.Position})
	}
	if p.out.emptyFile == "" && isBlank(text[prolog.Length:]) {
		p.out.emptyFile = file.Shown
	}
	if digest != nil {
		p.out.witnesses = append(p.out.witnesses, hex.EncodeToString(digest.Sum(nil)))
	}
	p.out.fileBytes += int64(len(text))
	p.out.size += int64(len(text))
	p.files[file.Path] = module{text, prolog.Length}
	return p.files[file.Path], nil
}

// peekHead returns the first bytes of r, and a reader of all of it.
func peekHead(r io.Reader) (head []byte, whole io.Reader, err error) {
	head = make([]byte, filetype.HeadSize)
	n, err := io.ReadFull(r, head)
	if whole = bytes.NewReader(head[:n]); err == nil {
		whole = io.MultiReader(whole, r)
	} else if err != io.EOF && err != io.ErrUnexpectedEOF {
		return nil, nil, err
	}
	if file, ok := r.(fs.File); ok {
		whole = sized{file, whole}
	}
	return head[:n], whole, nil
}

// openEntity returns the frame of an external parameter entity that is referred to at start.
func (p *parser) openEntity(en *Entity, start int) frame {
	file := p.locate(en, start)
	if m, again := p.files[file.Path]; again {
		p.charge(start, int64(len(m.text)))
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

// locate finds the file of en, and notes whether that took this document's own rights.
func (p *parser) locate(en *Entity, start int) resolve.File {
	if file, known := p.located[en]; known {
		return file
	}
	q := en.request()
	file, failure := p.loader.find(q)
	if failure != nil && file.Path != "" {
		p.out.gates = append(p.out.gates, q)
		file, failure = p.loader.admit(q, p.doc)
	}
	if failure != nil {
		if declaredAt(failure, en); isMissing(failure) {
			q.Root = p.doc.Root
			p.out.missing, p.out.sought = failure.At(p.placeOf(start)), &lookup{q, slices.Collect(maps.Keys(p.files))}
		}
		p.fail(start, failure)
	}
	p.located[en] = file
	return file
}
