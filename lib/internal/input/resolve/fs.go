package resolve

// This file lets the user's DTD, catalogs and --path folders be names in an fs.FS. That is treated as an archive
// with a made-up path, which neither messages nor tapes ever show.

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

const (
	fsPath = "/<Options.FS>"
	fsRoot = fsPath + "!"
)

// PathInFS returns the made-up absolute path of a name in Options.FS. It fails for a name that cannot be in one.
func PathInFS(name string) (string, error) {
	if name = path.Clean(name); !fs.ValidPath(name) {
		return "", errors.New(`a name in Options.FS cannot start with "/" or ".."`)
	}
	return path.Join(fsRoot, name), nil
}

// NameInFS undoes PathInFS, and reports false for any other path. If ".." leads out of the FS, the name starts
// with that and so is not valid.
func NameInFS(absolute string) (name string, ok bool) {
	rest, ok := strings.CutPrefix(absolute+"/", fsRoot+"/")
	return path.Clean("./" + rest), ok
}

// WithoutFolder returns a view of r for a document that is stored nowhere, such as an upload. Its relative names
// start at the root of Options.FS too. The view shares all caches with r.
func (r *Resolver) WithoutFolder() *Resolver {
	view := *r
	view.withoutFolder = true
	return &view
}

// holding is a.holding, but knows Options.FS too.
func (r *Resolver) holding(a *Archive, path string) (*Archive, string) {
	if a, name := a.holding(path); a != nil {
		return a, name
	}
	return r.fs.holding(path)
}

// allowFolderInFS is allowFolder for a name in Options.FS.
func (r *Resolver) allowFolderInFS(source, name string) (Folder, error) {
	folder, err := PathInFS(name)
	if err == nil {
		var info fs.FileInfo
		if info, err = fs.Stat(r.fs.Members, path.Clean(name)); err == nil && !info.IsDir() {
			err = errors.New("not a directory")
		}
	}
	if err != nil {
		return Folder{}, diag.New(diag.Failed, "usage", "cannot use "+Quote(name)+" in Options.FS as the folder for "+source+": "+reason(err))
	}
	r.fsRoots = append(r.fsRoots, folder)
	return r.FolderAt(folder, name), nil
}

// OpenNamed opens the DTD that the user named: in Options.FS, or else on the disk, where it may be a pipe.
// A nil r knows only the disk.
func (r *Resolver) OpenNamed(name string) (File, fs.File, error) {
	if r == nil || r.fs == nil {
		opened, err := os.Open(name)
		return Named(name), opened, err
	}
	absolute, err := PathInFS(name)
	if err != nil {
		return File{}, nil, err
	}
	opened, err := r.fs.Members.Open(path.Clean(name))
	return File{Path: absolute, Shown: name, Folder: r.FolderAt(filepath.Dir(absolute), ""), archive: r.fs}, opened, err
}

// atRootOfFS seeks a relative name of a document that has no folder.
func (s *search) atRootOfFS(name string) bool {
	if !s.From.standsIn || s.fs == nil {
		return false
	}
	absolute, err := PathInFS(name)
	return err == nil && s.try(nil, absolute, "", grant{})
}

// leavesFS reports, and notes, that ".." in a path that has not been cleaned leads out of Options.FS.
func (s *search) leavesFS(absolute string) bool {
	name, ok := NameInFS(absolute)
	if !ok || fs.ValidPath(name) {
		return false
	}
	s.note("tried " + Quote(name) + ", which is outside Options.FS")
	return true
}
