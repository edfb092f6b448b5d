package resolve

import (
	"errors"
	"io/fs"
	"path"
	"path/filepath"
	"strings"
	"syscall"
	"weak"
)

// Archive is an archive whose members are found as if it were a folder, named like the archive with a "!"
// added. Two Archives are different, whatever their paths.
type Archive struct {
	// Members holds the regular files, and the folders that their names imply. Its first use may be slow.
	Members fs.FS
	Path    string   // absolute; inside Parent for a nested one, and made up for a stream
	Shown   string   // as messages show it, without the "!"
	Parent  *Archive // the archive that holds this one, or nil
}

// PathOf returns the absolute path of a member or folder whose name is valid in a.Members.
func (a *Archive) PathOf(name string) string { return path.Join(a.Path+"!", name) }

// archiveID tells archives apart in a cache, without keeping them in memory. It is zero for the disk.
type archiveID struct{ archive weak.Pointer[Archive] }

func (a *Archive) id() archiveID { return archiveID{weak.Make(a)} }

// In returns a view of r in which a and the archives around it are folders. They hide whatever the disk has
// under the same paths. The view shares all caches with r. If a is nil, it has no archive.
func (r *Resolver) In(a *Archive) *Resolver {
	view := *r
	view.archive = a
	return &view
}

// ViewID is comparable. It is equal for the views of one Resolver that find the same files.
type ViewID struct {
	archive       archiveID
	withoutFolder bool
	tree          string
}

// ViewID identifies what In, Under and WithoutFolder have made of r.
func (r *Resolver) ViewID() ViewID { return ViewID{r.archive.id(), r.withoutFolder, r.tree} }

// FolderAt is like the function FolderAt, but knows the folders in r's archives and in Options.FS.
func (r *Resolver) FolderAt(path, name string) Folder {
	if a, member := r.holding(r.archive, path); a != nil {
		return Folder{Path: path, Shown: a.show(member), archive: a.id()}
	}
	folder := FolderAt(path, name)
	folder.standsIn = r.withoutFolder
	return folder
}

// holding returns the innermost of a and its parents that a clean, absolute path lies in, and the name that
// the path has there. It returns nil if there is none, or if a is nil. It does not use Members.
func (a *Archive) holding(path string) (*Archive, string) {
	for ; a != nil; a = a.Parent {
		rest, starts := strings.CutPrefix(path, a.Path)
		if starts && rest == "!" {
			return a, "."
		}
		if name, inside := strings.CutPrefix(rest, "!/"); starts && inside {
			return a, name
		}
	}
	return nil, ""
}

func (a *Archive) outermost() *Archive {
	for a.Parent != nil {
		a = a.Parent
	}
	return a
}

// show returns what messages call a member or folder.
func (a *Archive) show(name string) string {
	if a.Path == fsPath {
		return name
	}
	if name == "." {
		name = ""
	}
	return a.Shown + "!" + name
}

// showOutside returns what messages call a path on the disk that ".." has led to from inside a.
func (a *Archive) showOutside(path string) string {
	a = a.outermost()
	beside := FolderAt(filepath.Dir(a.Path), filepath.Dir(a.Shown))
	if relative, err := filepath.Rel(beside.Path, path); err == nil {
		return filepath.Join(beside.Shown, relative)
	}
	return path
}

// mode returns the type of a member. One that is there but cannot be read, being damaged or encrypted, counts
// as a regular file, so that the search ends at it and File.Open gives the reason.
func (a *Archive) mode(name string) (fs.FileMode, error) {
	info, err := fs.Stat(a.Members, name)
	switch {
	case err == nil:
		return info.Mode(), nil
	case errors.Is(err, fs.ErrNotExist) || errors.Is(err, fs.ErrInvalid) || errors.Is(err, syscall.ENOTDIR):
		return 0, fs.ErrNotExist
	}
	return 0, nil
}

// lostArchive returns the path of the archive in which a relative name starts, if that is now neither visible
// nor a folder on the disk. That happens when a tape records the folder of a member.
func (s *search) lostArchive() string {
	archive, _, named := strings.Cut(s.From.Path+"/", "!/")
	if path, _ := rawPath(s.System); !named || s.visible != nil || !s.local || s.Trusted || filepath.IsAbs(path) {
		return ""
	}
	if _, err := s.links.folder(archive + "!"); err == nil {
		return ""
	}
	return archive
}
