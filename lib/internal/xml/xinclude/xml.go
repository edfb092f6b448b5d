package xinclude

// This file includes a file as XML (section 4.2).

import (
	"cmp"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

func (r *reader) includeXML(file resolve.File, q request, source *event.Source) error {
	isOpen := false
	for d := r; d != nil; d = d.parent {
		if d.file.Path == file.Path && d.pointer == q.pointer && (q.pointer != "" || !q.hasPointer) {
			return loop(file, q)
		}
		isOpen = isOpen || d.file.Path == file.Path
	}
	parseWith := func(s *selector) error {
		child, err := r.newChild(file, q.pointer, source)
		if err != nil {
			return err
		}
		if file.Path == r.file.Path {
			child.before, child.stopEarly = s, true
		} else {
			// Further on, a file that is still open holds the inclusion that led here, which is a loop.
			child.after, child.stopEarly = s, !child.first && !isOpen
		}
		return r.withContent(file, child.parse)
	}
	if !q.hasPointer {
		return parseWith(nil)
	}
	p, failure := parsePointer(q.pointer)
	if failure != nil {
		return &resourceError{Diagnostic: failure, warn: true}
	}
	// The first part that matches wins, wherever its element stands. One that fails adds nothing to the result.
	for _, part := range p.parts {
		s := newSelector(part)
		if err := parseWith(s); err != nil || s.matched || r.pastFailure {
			return err
		}
		if err := r.countExpanded(minInclusionCost); err != nil {
			return err
		}
	}
	return p.unmatched(q.pointer, file)
}

// newChild returns the reader of a file that the innermost open include element names.
func (r *reader) newChild(file resolve.File, pointer string, source *event.Source) (child *reader, err error) {
	child = &reader{
		processor: r.processor, parent: r, source: source, file: file, pointer: pointer,
		nesting: r.nesting + int64(len(r.includes)), native: file.Path == "",
	}
	if !child.native {
		child.first, err = r.noteFile(asXML, file.Path)
	}
	return child, err
}

func loop(file resolve.File, q request) error {
	what := resolve.Quote(file.Shown)
	if q.hasPointer {
		what = "the element " + diag.Quote(q.pointer) + " of " + what
	}
	return malformed("xinclude-loop", what+" includes itself")
}

// chunkSize returns the size of a parser's chunks, or 0 for the default. Each open parser has lists that grow with it.
func chunkSize(nesting int64) int {
	switch {
	case nesting <= 1:
		return 0
	case nesting <= 4:
		return 16 << 10
	case nesting <= 12:
		return 2 << 10
	}
	return 512
}

// parse reads the file of r from in.
func (r *reader) parse(in io.Reader) error {
	defer r.release()
	// The parser's failure is returned, not reported, since it lacks its chain of inclusions.
	quiet := *r.job
	quiet.Report, quiet.Workers = diag.Reporter{}, 1
	loader, given := r.loading()
	o := parse.Options{
		Name: r.file.Shown, Base: r.file.Folder.Path, Root: r.options.Base,
		Loader: loader, Given: given, ChunkSize: r.options.ChunkSize,
	}
	if size := chunkSize(r.nesting); size > 0 {
		if r.scratch.index == nil {
			r.scratch.index = new(scan.Index)
		}
		o.ChunkSize, o.Index = cmp.Or(o.ChunkSize, size), r.scratch.index
	}
	if r.native {
		o.Multi, o.Start = r.options.Multi, r.doc.Start
	}
	var sink event.Sink = fileSink{reader: r}
	if check := r.options.Check; check != nil && !r.native {
		sink = check(&quiet, &Included{Root: o.Root, Loader: loader, Given: given, Defaulted: r.defaulted}, sink)
		defer sink.Close()
	}
	err := parse.Run(&quiet, in, o, sink)
	if r.warnOfMissingDTD(err); err != errStop {
		return err
	}
	return nil
}

// fileSink gives the first document of a file to a reader.
type fileSink struct {
	event.Discard
	reader *reader
}

func (s fileSink) Begin(doc *event.Document) error {
	s.reader.begin(doc)
	return nil
}

func (s fileSink) Batch(b *event.Batch) error { return s.reader.read(b) }

func (s fileSink) End(failure *diag.Diagnostic) error {
	r := s.reader
	switch {
	case failure == nil:
		return errStop
	case failure.Code == "encoding-unsupported" && r.batch == nil:
		return unreadable(r.file, failure)
	case failure.Code == "second-document" && !r.native:
		failure.Hint = "an included file is one document: put one element around its content, or split it"
	}
	// A fault of the file is the same for a pointer into it as for the reading that met the pointer.
	for r.before != nil {
		r = r.parent
	}
	return r.chained(failure)
}

// chained returns d, whose place is in the file of r or was reached from it, with the inclusions that led there.
func (r *reader) chained(d *diag.Diagnostic) *diag.Diagnostic {
	d = d.At(d.Place)
	if r.parent == nil {
		return d
	}
	outer := &d.Place
	for outer.Via != nil {
		via := *outer.Via
		outer.Via, outer = &via, &via.From
	}
	outer.File, outer.Via = cmp.Or(outer.File, r.file.Shown), r.parent.via()
	return d
}
