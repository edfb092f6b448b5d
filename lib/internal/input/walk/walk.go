// Package walk takes a folder or an archive, and gives the documents in it and in the archives that it
// holds. Folders are read in the order of their names, and archives in their own order.
//
// Nothing is unpacked under its own name, and memory does not grow with the number of files. Whatever
// cannot be read is given too, as a Document that fails to open. So is a walk that finds nothing.
package walk

import (
	"io"
	"io/fs"
	"iter"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/input/archive"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// Walker makes one walk, on one goroutine. The documents that it gives may be read on any.
type Walker struct {
	Job       *job.Job
	Selection Selection
	Archives  archive.Options
	// NoLookups says that no document will pull in a member, so that no stream has to be kept.
	NoLookups bool
	// OpenFile opens a file of a folder.
	OpenFile func(path string) (io.ReadCloser, error)

	// Output, if set, is a file to pass over, whatever its name.
	Output fs.FileInfo

	// PassedOver counts the files that are no documents, apart from those of git and macOS.
	PassedOver int64

	yield func(*Document) bool
	found bool
	seen  census
}

// Document is a file that a walk has found. Whoever receives it must call Release.
type Document struct {
	Name    string           // as messages show it, such as "delivery.zip!a/b.xml"
	Path    string           // on disk, or as Archive.PathOf gives it
	Archive *resolve.Archive // the innermost that holds it, or nil
	Size    int64            // as stored in its folder, or as unpacked from its archive
	// Sequential says that it can be read only until the walk goes on.
	Sequential bool
	// Open gives its content, which may still be compressed.
	Open func() (io.ReadCloser, error)

	at     location
	holder *openArchive // or nil
}

// Release says that d will not be read again, and will pull in no more files.
func (d *Document) Release() { d.holder.release() }

// walk returns the documents that visit gives, or a failure for the root if it gives none.
func (w *Walker) walk(root, kind string, visit func() bool) iter.Seq[*Document] {
	return func(yield func(*Document) bool) {
		if w.yield = yield; visit() && !w.found {
			w.fail(root, w.seen.noDocuments(kind, w.Selection))
		}
	}
}

// file deals with one file. Like all steps of a walk, it reports whether to go on.
func (w *Walker) file(d *Document, c class) bool {
	switch c {
	case document:
		w.found = true
		d.holder.retain()
		return w.yield(d)
	case nestedArchive:
		return w.nested(d)
	}
	w.PassedOver++
	w.seen.add(d.at.inRoot, c)
	return w.Job.Context.Err() == nil
}

func (w *Walker) fail(name string, err error) bool {
	w.found = true
	return w.yield(&Document{Name: name, Open: func() (io.ReadCloser, error) { return nil, err }})
}
