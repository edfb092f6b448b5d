package archive

import (
	"errors"
	"io"
	"io/fs"
	"path"
	"slices"
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

var (
	errIsFolder  = errors.New("is a directory")
	errNotFolder = errors.New("not a directory")
)

// fileSystem is the fs.FS of an archive. It makes the index when it is first used.
type fileSystem struct {
	format  format
	options Options

	mu    sync.Mutex
	index *index
	err   error // why there is no index
}

// withIndex calls use, which has the index to itself.
func (f *fileSystem) withIndex(use func(*index) error) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.index == nil && f.err == nil {
		f.index, f.err = newIndex(f.format, f.options)
	}
	if f.err != nil {
		return f.err
	}
	return use(f.index)
}

// find returns the entry to which name leads. That of a folder has only its kind.
func (f *fileSystem) find(name string) (e *entry, err error) {
	if !fs.ValidPath(name) {
		return nil, fs.ErrInvalid
	}
	err = f.withIndex(func(x *index) error {
		n, err := x.resolve(name)
		if e = (&entry{kind: folder}); err == nil && n.kind != folder {
			e, err = f.format.at(n.position)
		}
		return err
	})
	return e, err
}

func (f *fileSystem) Open(name string) (fs.File, error) {
	e, err := f.find(name)
	if err == nil && e.kind == folder {
		return &openFolder{files: f, path: name}, nil
	}
	if err == nil && e.size > f.options.Limits[limit.Document] {
		err = f.options.Limits.Refuse(limit.Document, "this member")
	}
	var content io.ReadCloser
	if err == nil {
		content, err = e.open()
	}
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	if stored, ok := content.(section); ok {
		return openSection{stored, infoOf(name, e)}, nil
	}
	return openFile{content, infoOf(name, e)}, nil
}

func (f *fileSystem) Stat(name string) (fs.FileInfo, error) {
	e, err := f.find(name)
	if err != nil {
		return nil, &fs.PathError{Op: "stat", Path: name, Err: err}
	}
	return infoOf(name, e), nil
}

// ReadDir shows a link as what it leads to, and leaves out one that leads nowhere.
func (f *fileSystem) ReadDir(name string) ([]fs.DirEntry, error) {
	if !fs.ValidPath(name) {
		return nil, &fs.PathError{Op: "readdir", Path: name, Err: fs.ErrInvalid}
	}
	var entries []fs.DirEntry
	err := f.withIndex(func(x *index) error {
		n, err := x.resolve(name)
		if err != nil {
			return err
		} else if n.kind != folder {
			return errNotFolder
		}
		names, err := x.namesIn(n)
		slices.Sort(names)
		for _, base := range names {
			if child, err := x.resolve(path.Join(name, base)); err == nil {
				entries = append(entries, listed{f, path.Join(name, base), child.kind == folder})
			}
		}
		return err
	})
	if err != nil {
		return nil, &fs.PathError{Op: "readdir", Path: name, Err: err}
	}
	return entries, nil
}

// openLink returns the content of the file to which a link leads.
func (f *fileSystem) openLink(link *entry) (io.ReadCloser, error) {
	target, err := link.target()
	if err != nil {
		return nil, err
	}
	var n node
	err = f.withIndex(func(x *index) (err error) {
		n, err = x.follow(link, target)
		return err
	})
	var e *entry
	if err == nil && n.kind == regular {
		e, err = f.format.at(n.position)
	}
	switch {
	case err != nil && err != fs.ErrNotExist:
		return nil, diag.From(err)
	case e == nil:
		return nil, diag.New(diag.Failed, "archive-link", "this member is a link to "+diag.Quote(target)+", which is not a file in the archive").
			WithHint("make the archive with the files in place of the links, as with tar -h, or zip without -y")
	}
	return e.open()
}

func (f *fileSystem) close() (err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.index != nil {
		err = f.index.close()
	}
	f.index, f.err = nil, fs.ErrClosed
	return err
}
