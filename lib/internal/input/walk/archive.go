package walk

import (
	"bytes"
	"io"
	"iter"
	"path"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/archive"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/input/unpack"
)

// Archive walks an archive that the caller has recognised. File describes the archive itself: its Name and
// Path, or else it is a Document of another walk. The source stays in use until all documents are released.
func (w *Walker) Archive(file *Document, kind archive.Kind, source archive.Source) iter.Seq[*Document] {
	return w.walk(file.Name, "archive", func() bool {
		a := newOpenArchive(file)
		defer a.release()
		if err := a.open(kind, source, w.Archives); err != nil {
			return w.fail(file.Name, err)
		}
		return w.members(a, file.at)
	})
}

// nested walks an archive that has been recognised by its name.
func (w *Walker) nested(file *Document) bool {
	a := newOpenArchive(file)
	defer a.release()
	spool, err := a.openFile(file, w.Archives, w.NoLookups)
	if err != nil {
		return w.fail(file.Name, err)
	}
	goOn := w.members(a, file.at)
	if goOn && file.Sequential && spool != nil {
		_, _ = spool.Size() // reads what is left, while that is still possible; a lookup reports any failure
	}
	return goOn
}

func (w *Walker) members(a *openArchive, outer location) bool {
	for {
		m, err := a.reader.Next()
		if err == io.EOF {
			return true
		} else if err != nil {
			return w.fail(a.Shown, err)
		}
		if slices.ContainsFunc(strings.Split(m.Path, "/"), isMetadata) {
			continue
		}
		d := &Document{
			Name: a.Shown + "!" + m.Name, Path: a.PathOf(m.Path), Archive: &a.Archive,
			Size: m.Size, Sequential: m.Sequential, Open: m.Open, holder: a,
		}
		d.at = location{inRoot: path.Join(outer.inRoot, m.Path), inArchive: m.Path, root: outer.root, shown: outer.shown + "!" + m.Path}
		if outer.root == "" {
			d.at.root, d.at.shown = path.Clean(a.Shown)+"!", m.Path
		}
		if !w.file(d, w.Selection.classify(d.at)) {
			return false
		}
	}
}

// openArchive stays open while it is being walked, and while a document in it may pull in its members.
type openArchive struct {
	resolve.Archive
	reader  *archive.Reader
	closers []io.Closer
	depth   int64
	outer   *openArchive // or nil
	users   atomic.Int64
}

// newOpenArchive returns an archive with one user, which is yet to be opened.
func newOpenArchive(file *Document) *openArchive {
	a := &openArchive{Archive: resolve.Archive{Path: file.Path, Shown: file.Name, Parent: file.Archive}, depth: 1, outer: file.holder}
	if a.outer != nil {
		a.depth += a.outer.depth
	}
	a.outer.retain()
	a.retain()
	return a
}

func (a *openArchive) retain() {
	if a != nil {
		a.users.Add(1)
	}
}

func (a *openArchive) release() {
	if a == nil || a.users.Add(-1) > 0 {
		return
	}
	for _, c := range slices.Backward(a.closers) {
		c.Close() // only readers and unlinked files
	}
	a.outer.release()
}

func (a *openArchive) open(kind archive.Kind, source archive.Source, o archive.Options) (err error) {
	if a.depth > o.Limits[limit.ArchiveNesting] {
		return o.Limits.Refuse(limit.ArchiveNesting, "the nesting of this archive")
	}
	if a.reader, err = archive.Open(kind, source, o); err == nil {
		a.Members, a.closers = a.reader.FS(), append(a.closers, a.reader)
	}
	return err
}

// openFile opens the archive in a file, which may be compressed. It returns the spool that keeps the file,
// if one is needed.
func (a *openArchive) openFile(file *Document, o archive.Options, noLookups bool) (spool *archive.Spool, err error) {
	stored, err := file.Open()
	if err != nil {
		return nil, err
	}
	a.closers = append(a.closers, stored)
	var in io.Reader = stored
	raw, _ := stored.(io.ReaderAt)
	if raw == nil && !noLookups {
		spool = archive.NewSpool(stored, o)
		in, raw, a.closers = spool, spool, append(a.closers, spool)
	}
	content, err := unpack.Open(o.Context, in, o.Unpack)
	if err != nil {
		return nil, err
	}
	a.closers = append(a.closers, content)
	head, err := io.ReadAll(io.LimitReader(content, archive.HeadSize))
	if err != nil {
		return nil, err
	}
	kind := archive.Detect(head)
	if kind == archive.None {
		return nil, notAnArchive(head)
	}
	source := archive.Source{Content: io.MultiReader(bytes.NewReader(head), content), Raw: raw, Compressed: content.Compressed}
	return spool, a.open(kind, source, o)
}

func notAnArchive(head []byte) error {
	d := diag.New(diag.Failed, "archive-damaged", "the file is named like an archive, but is no zip or tar").
		WithHint("fetch it again, or leave it out with --exclude")
	if len(head) == 0 {
		d.Message = "the file is named like an archive, but is empty"
	} else if t := filetype.OfBinary(head); t.Class != filetype.Unknown {
		d.Note("it is " + t.Name)
	}
	return d
}
