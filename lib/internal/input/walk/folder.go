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

// Folder walks the folder at path, which messages call name. It follows links to files, but not to folders.
func (w *Walker) Folder(path, name string) iter.Seq[*Document] {
	return w.walk(name, "folder", func() bool { return w.folder(path, location{shown: name}) })
}

func (w *Walker) folder(folder string, at location) bool {
	for entry, err := range sortedEntries(w.Job, folder) {
		switch {
		case err != nil && w.Selection.excludes(at):
		case err != nil:
			return w.fail(at.shown, unreadable("folder", err))
		case isMetadata(entry.name):
		case !w.entry(join(folder, entry.name), location{inRoot: path.Join(at.inRoot, entry.name), shown: join(at.shown, entry.name)}, entry.kind):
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

func (w *Walker) entry(file string, at location, kind entryKind) bool {
	if kind == folderEntry {
		return w.folder(file, at)
	}
	d, c := &Document{Name: at.shown, Path: file, at: at}, w.Selection.classify(at)
	if kind != linkEntry && (c == other || c == excluded) {
		return w.file(d, c)
	}
	info, err := os.Stat(file)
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
			f, err := w.OpenFile(file)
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
