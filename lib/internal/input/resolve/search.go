package resolve

import (
	"cmp"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// search is one call of Find. The first file that exists ends it, allowed or not, so that the
// confinement never changes which file an identifier means.
type search struct {
	*Resolver
	Request
	visible *Archive // the archive or Options.FS that From is in, or nil
	local   bool     // System is a path or a file: URL
	onlyFS  bool     // --no-external rules out all files but those of Options.FS

	tried  []string // a note for each place where nothing was
	missed []string // the absolute paths of those that do not exist
	mapped bool     // a catalog had an entry, or a loop
	target string   // the URI that the entry gave

	regular bool
	file    File
}

func (r *Resolver) newSearch(q Request) search {
	if q.From.Path == "" {
		q.From = r.working
	}
	s := search{Resolver: r, Request: q}
	if _, s.local = rawPath(q.System); !q.From.onDisk {
		s.visible, _ = r.holding(r.archive, q.From.Path)
	}
	return s
}

// run reports whether it found a file.
func (s *search) run() bool { return s.inCatalogs() || !s.Trusted && s.atSystem() || s.onPaths() }

func (s *search) inCatalogs() bool {
	if s.catalog == nil {
		return false
	}
	target := s.lookup()
	s.mapped, s.target = target != Target{}, target.URI
	if target.Loop != "" {
		s.note("the lookup ended at the catalog " + Quote(s.show(target.Loop)) + ", which leads back to itself")
	}
	if target.URI == "" {
		return false
	}
	path, local := FilePath(target.URI)
	if name, ok := NameInFS(path); ok {
		s.note("a catalog maps it to " + Quote(name))
	} else {
		s.note("a catalog maps it to " + Quote(target.URI))
	}
	if !local || s.leavesFS(path) {
		return false
	}
	if s.Trusted && target.Prefix != "" && !isUnder(filepath.Clean(path), s.prefixFolder(target.Prefix, path)) {
		s.note("that is outside the folder that the catalog's entry names")
		return false
	}
	if !s.try(nil, filepath.Clean(path), s.show(path), grant{}) {
		return false
	}
	if target.Prefix != "" {
		s.file.Folder.granted = grant{s.realFolder(s.prefixFolder(target.Prefix, path))}
	} else {
		s.file.Folder.granted = grant{s.realFolder(s.file.Folder.Path), filepath.Dir(s.file.Path)}
	}
	return true
}

// lookup asks the catalogs, of which there must be some.
func (s *search) lookup() Target {
	if s.IsURI {
		if target := s.catalog.LookupURI(s.System); target.URI != "" {
			return target
		}
	}
	return s.catalog.Lookup(s.Public, s.System)
}

// prefixFolder returns the folder that a rewriting entry led path into, or "" if there is none.
func (s *search) prefixFolder(prefixURI, path string) string {
	prefix, local := FilePath(prefixURI)
	rest, starts := strings.CutPrefix(path, prefix)
	if !local || !starts {
		return ""
	}
	// ".." drops a name, as in the target itself. A folder whose slash was forgotten does not allow its siblings.
	if folder := filepath.Clean(prefix); s.realFolder(folder) != "" || strings.HasSuffix(prefix, "/") || filepath.Base(prefix) == "." {
		return folder
	}
	// The prefix ends with the start of a name, which the document completes.
	if name, _, isFolder := strings.Cut(rest, "/"); isFolder {
		prefix += name + "/"
	}
	return filepath.Dir(prefix)
}

func (s *search) atSystem() bool {
	return slices.ContainsFunc(spellings(s.System), func(path string) bool {
		if filepath.IsAbs(path) {
			return s.try(s.visible, filepath.Clean(path), path, s.From.granted)
		}
		// Options.FS comes before the working directory, but after another folder that a tape records.
		if s.From.Path == s.working.Path {
			return s.atRootOfFS(path) || s.tryRelative(path)
		}
		return s.tryRelative(path) || s.atRootOfFS(path)
	})
}

func (s *search) tryRelative(path string) bool {
	if s.leavesFS(s.From.Path + "/" + path) {
		return false
	}
	target, shown := filepath.Join(s.From.Path, path), filepath.Join(s.From.Shown, path)
	if s.visible != nil {
		shown = s.showFromArchive(target)
	}
	return s.try(s.visible, target, shown, s.From.granted) || strings.HasPrefix(filepath.Clean(path), "../") && s.tryAboveLink(path)
}

// showFromArchive shows a path that a member refers to.
func (s *search) showFromArchive(path string) string {
	if a, name := s.visible.holding(path); a != nil {
		return a.show(name)
	}
	return s.visible.showOutside(path)
}

// tryAboveLink reads ".." as the system does. In a URI it just drops a name, which leads somewhere
// else if the folder was entered through a link.
func (s *search) tryAboveLink(path string) bool {
	from := s.From.Path
	if s.visible != nil {
		// An archive has no links, so they matter only from the folder that it is in.
		target := filepath.Join(from, path)
		if a, _ := s.visible.holding(target); a != nil {
			return false
		}
		from = filepath.Dir(s.visible.outermost().Path)
		path, _ = filepath.Rel(from, target) // both are absolute
	}
	actual, err := s.links.folder(from)
	if err != nil || actual == from {
		return false
	}
	path = filepath.Join(actual, path)
	return s.try(nil, path, s.show(path), s.From.granted)
}

func (s *search) onPaths() bool {
	for _, folder := range s.paths {
		for _, name := range baseNames(s.System) {
			path := folder.Path + "/" + name
			if !s.leavesFS(path) && s.try(nil, filepath.Clean(path), filepath.Join(folder.Shown, name), s.From.granted) {
				return true
			}
		}
	}
	return false
}

// stat looks at a clean, absolute path without opening it: in a and its parents, in Options.FS, or else on the disk.
// The File lacks its Folder, and has Shown only if it is in an archive.
func (r *Resolver) stat(a *Archive, path string) (File, fs.FileMode, error) {
	if a, name := r.holding(a, path); a != nil {
		mode, err := a.mode(name)
		return File{Path: path, Shown: a.show(name), archive: a}, mode, err
	}
	actual, mode, err := r.links.file(path)
	return File{Path: actual}, mode, err
}

// try ends the search at path if stat finds a file there.
func (s *search) try(a *Archive, path, shown string, granted grant) bool {
	if inFS, _ := s.fs.holding(path); s.onlyFS && inFS == nil {
		return false
	}
	file, mode, err := s.stat(a, path)
	shown = cmp.Or(file.Shown, shown)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if s.fs != nil && file.archive == s.fs {
			s.note("tried " + Quote(shown) + " in Options.FS")
		} else {
			s.note("tried " + Quote(shown))
		}
		if !slices.Contains(s.missed, path) {
			s.missed = append(s.missed, path)
		}
	case err != nil:
		s.note("tried " + Quote(shown) + ": " + reason(err))
	case mode.IsDir():
		s.note("tried " + Quote(shown) + ", which is a folder")
	default:
		folder := Folder{Path: filepath.Dir(path), Shown: filepath.Dir(shown), granted: granted, onDisk: file.OnDisk()}
		if a, name := file.archive.holding(folder.Path); a != nil {
			folder.Shown, folder.archive = a.show(name), a.id()
		}
		file.Shown, file.Folder = shown, folder
		s.file, s.regular = file, mode.IsRegular()
		return true
	}
	return false
}

func (s *search) note(text string) {
	if !slices.Contains(s.tried, text) {
		s.tried = append(s.tried, text)
	}
}

// show shortens an absolute path under the working directory or in Options.FS.
func (r *Resolver) show(path string) string {
	if name, ok := NameInFS(path); ok {
		return name
	}
	return strings.TrimPrefix(filepath.Clean(path), r.working.Path+"/")
}

// reason returns the cause of a file system error without the path, which the message has.
func reason(err error) string {
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return errno.Error()
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return err.Error()
}
