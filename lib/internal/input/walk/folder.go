package walk

import (
	"errors"
	"io"
	"io/fs"
	"iter"
	"os"
	"path"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// Folder walks a folder, which messages call name. It follows links to files, but not to folders.
func (w *Walker) Folder(folder, name string) iter.Seq[*Document] {
	root := &Document{Name: name, Path: folder, at: location{root: join(path.Clean(name), "")}}
	return w.walk(name, "folder", func() bool { return w.folder(root) })
}

// folder takes a Document only for its names.
func (w *Walker) folder(folder *Document) bool {
	for entry, err := range sortedEntries(w.Job, folder.Path) {
		if err != nil {
			return w.Selection.excludes(folder.at) || w.fail(folder.Name, unreadable("folder", err))
		}
		inRoot := path.Join(folder.at.inRoot, entry.name)
		d := &Document{Name: join(folder.Name, entry.name), Path: join(folder.Path, entry.name)}
		if folder.Name == "." {
			d.Name = entry.name // as the files that it pulls in are called
		}
		d.at = location{inRoot: inRoot, root: folder.at.root, shown: inRoot}
		if !isMetadata(entry.name) && !w.entry(d, entry.kind) {
			return false
		}
	}
	return w.Job.Context.Err() == nil
}

// join leaves the folder as the user wrote it. Cleaning it would change what ".." means after a link.
func join(folder, name string) string {
	if strings.HasSuffix(folder, "/") || strings.HasSuffix(folder, string(os.PathSeparator)) {
		return folder + name
	}
	return folder + "/" + name
}

func (w *Walker) entry(d *Document, kind entryKind) bool {
	if kind == folderEntry {
		return w.folder(d)
	}
	c := w.Selection.classify(d.at)
	if kind != linkEntry && (c == other || c == excluded) {
		return w.file(d, c)
	}
	info, err := os.Stat(d.Path)
	switch {
	case err == nil && info.IsDir():
		w.PassedOver++
		w.seen.folderLinks++
		return true
	case c == other || c == excluded:
	case err != nil:
		return w.fail(d.Name, unreadable("file", err))
	case os.SameFile(info, w.Output):
		c = other
	case !info.Mode().IsRegular():
		// Nobody may be writing to a FIFO that merely lies in the folder.
		return w.fail(d.Name, diag.New(diag.Failed, "io", "cannot read the file: it is not a regular file").
			WithHint("name it on the command line to read it, or leave it out with --exclude"))
	default:
		d.Size = info.Size()
		d.Open = func() (io.ReadCloser, error) {
			f, err := w.OpenFile(d.Path)
			if err != nil {
				return nil, unreadable("file", err)
			}
			return f, nil
		}
	}
	return w.file(d, c)
}

func unreadable(what string, err error) error {
	if _, worded := errors.AsType[*diag.Diagnostic](err); worded {
		return err
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return &diag.Diagnostic{Status: diag.Failed, Code: "io", Message: "cannot read the " + what + ": " + err.Error(), Cause: err}
}
