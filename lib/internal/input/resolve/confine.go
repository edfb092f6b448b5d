package resolve

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// NamedAsDTD reports whether a file's name alone lets any document pull it in.
func NamedAsDTD(path string) bool {
	extension := filepath.Ext(path)
	return extension == ".dtd" || extension == ".ent" || extension == ".mod"
}

// allowFolder lets documents read under a folder that the user named.
func (r *Resolver) allowFolder(source, path string) (Folder, error) {
	// Links go first, so that ".." means what it does to the shell.
	actual, err := filepath.EvalSymlinks(path)
	if err == nil && !filepath.IsAbs(actual) {
		var working string
		working, err = syscall.Getwd()
		actual = filepath.Join(working, actual)
	}
	if err == nil {
		actual, err = r.links.folder(actual)
	}
	if err != nil {
		return Folder{}, diag.New(diag.Failed, "usage", "cannot use "+Quote(path)+" as the folder for "+source+": "+reason(err))
	}
	r.roots = append(r.roots, actual)
	return Folder{Path: actual, Shown: FolderAt(Absolute(path), path).Shown}, nil
}

// Under returns a view of r for the documents that were found under a folder that the user named. It counts as
// their own folder, so that they may pull in one another.
func (r *Resolver) Under(folder string) *Resolver {
	view := *r
	view.tree, _ = r.links.folder(folder)
	return &view
}

func (r *Resolver) allows(f File, root string) bool {
	return NamedAsDTD(f.Path) || r.mayRead(f.archive, f.Path, f.Folder.granted, root)
}

// mayRead is isInAllowedFolder for a path that is in a, unless that is nil. A member may read all members. Any
// other document, such as a tape, may do so if it may read the archive's file.
func (r *Resolver) mayRead(a *Archive, path string, granted grant, root string) bool {
	if a == nil {
		return r.isInAllowedFolder(path, granted, root)
	}
	if a == r.fs {
		return isUnder(path, granted[:]...) || isUnder(path, r.fsRoots...)
	}
	if own, _ := r.archive.holding(root); own != nil {
		return true
	}
	actual, _, err := r.links.file(a.outermost().Path)
	return err == nil && r.isInAllowedFolder(actual, granted, root)
}

// isInAllowedFolder reports whether a real path is under a folder in which the document may read any file.
func (r *Resolver) isInAllowedFolder(path string, granted grant, root string) bool {
	if isUnder(path, granted[:]...) || isUnder(path, r.roots...) {
		return true
	}
	if root != "" && isUnder(path, r.tree) {
		return true
	}
	if a, _ := r.archive.holding(root); root == "" || a != nil {
		return false
	}
	actual, err := r.links.folder(root)
	return err == nil && isUnder(path, actual)
}

// isUnder reports whether path is under one of the folders. A folder that is "" holds nothing.
func isUnder(path string, folders ...string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool {
		return folder == "/" || folder != "" && strings.HasPrefix(path, folder+"/")
	})
}

// realFolder resolves the links in the path of a folder on the disk or in Options.FS. It returns "" if that fails.
func (r *Resolver) realFolder(path string) string {
	if a, name := r.fs.holding(path); a != nil {
		if mode, err := a.mode(name); err != nil || !mode.IsDir() {
			return ""
		}
		return path
	}
	actual, _ := r.links.folder(path)
	return actual
}

// links resolves symbolic links. It remembers where folders lead, since the modules of a DTD share
// a few, but nothing about files, which may come and go while a Resolver lives.
type links struct {
	mu      sync.Mutex
	folders map[string]string
}

// maxFolders keeps a run over very many folders in flat memory.
const maxFolders = 1024

func (l *links) folder(path string) (string, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if actual, known := l.folders[path]; known {
		return actual, nil
	}
	actual, err := filepath.EvalSymlinks(path + "/.") // the dot fails on anything but a folder
	if err != nil {
		return "", err
	}
	if l.folders == nil || len(l.folders) == maxFolders {
		l.folders = map[string]string{}
	}
	l.folders[path] = actual
	return actual, nil
}

func (l *links) file(path string) (actual string, mode fs.FileMode, err error) {
	folder, err := l.folder(filepath.Dir(path))
	if err != nil {
		return "", 0, err
	}
	actual = filepath.Join(folder, filepath.Base(path))
	info, err := os.Stat(actual)
	if err != nil {
		return "", 0, err
	}
	// A link to a pipe, such as /dev/stdin, leads to no path.
	if _, notLink := os.Readlink(actual); notLink == nil && info.Mode().IsRegular() {
		actual, err = filepath.EvalSymlinks(actual)
	}
	return actual, info.Mode(), err
}
