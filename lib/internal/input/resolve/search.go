package resolve

import (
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
	return search{Resolver: r, Request: q}
}

// run reports whether it found a file.
func (s *search) run() bool { return s.inCatalogs() || s.atSystem() || s.onPaths() }

func (s *search) inCatalogs() bool {
	if s.catalog == nil {
		return false
	}
	target := s.catalog.Lookup(s.Public, s.System)
	s.mapped, s.target = target != Target{}, target.URI
	if target.Loop != "" {
		s.note("the lookup ended at the catalog " + Quote(s.show(target.Loop)) + ", which leads back to itself")
	}
	if target.URI == "" {
		return false
	}
	s.note("a catalog maps it to " + Quote(target.URI))
	path, local := FilePath(target.URI)
	if !local || !s.try(filepath.Clean(path), s.show(path), grant{}) {
		return false
	}
	if target.Prefix != "" {
		s.file.Folder.granted = grant{s.prefixFolder(target.Prefix, path)}
	} else {
		beside, _ := s.links.folder(s.file.Folder.Path)
		s.file.Folder.granted = grant{beside, filepath.Dir(s.file.Path)}
	}
	return true
}

// prefixFolder returns the real folder that a rewriting entry led path into, or "" if there is none.
func (s *search) prefixFolder(prefixURI, path string) string {
	prefix, local := FilePath(prefixURI)
	rest, starts := strings.CutPrefix(path, prefix)
	if !local || !starts {
		return ""
	}
	// ".." drops a name, as in the target itself. A folder whose slash was forgotten does not allow its siblings.
	folder, err := s.links.folder(filepath.Clean(prefix))
	if err == nil || strings.HasSuffix(prefix, "/") || filepath.Base(prefix) == "." {
		return folder
	}
	// The prefix ends with the start of a name, which the document completes.
	if name, _, isFolder := strings.Cut(rest, "/"); isFolder {
		prefix += name + "/"
	}
	folder, _ = s.links.folder(filepath.Dir(prefix))
	return folder
}

func (s *search) atSystem() bool {
	return slices.ContainsFunc(spellings(s.System), func(path string) bool {
		if filepath.IsAbs(path) {
			return s.try(filepath.Clean(path), path, s.From.granted)
		}
		return s.tryUnder(s.From, path) || strings.HasPrefix(filepath.Clean(path), "../") && s.tryAboveLink(path)
	})
}

// tryAboveLink reads ".." as the system does. In a URI it just drops a name, which leads somewhere
// else if the folder was entered through a link.
func (s *search) tryAboveLink(path string) bool {
	actual, err := s.links.folder(s.From.Path)
	if err != nil || actual == s.From.Path {
		return false
	}
	path = filepath.Join(actual, path)
	return s.try(path, s.show(path), s.From.granted)
}

func (s *search) onPaths() bool {
	for _, folder := range s.paths {
		for _, name := range baseNames(s.System) {
			if s.tryUnder(folder, name) {
				return true
			}
		}
	}
	return false
}

func (s *search) tryUnder(folder Folder, path string) bool {
	return s.try(filepath.Join(folder.Path, path), filepath.Join(folder.Shown, path), s.From.granted)
}

// try looks at an absolute path without opening it.
func (s *search) try(path, shown string, granted grant) bool {
	actual, mode, err := s.links.file(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		s.note("tried " + Quote(shown))
		if !slices.Contains(s.missed, path) {
			s.missed = append(s.missed, path)
		}
	case err != nil:
		s.note("tried " + Quote(shown) + ": " + reason(err))
	case mode.IsDir():
		s.note("tried " + Quote(shown) + ", which is a folder")
	default:
		s.regular = mode.IsRegular()
		s.file = File{Path: actual, Shown: shown, Folder: Folder{Path: filepath.Dir(path), Shown: filepath.Dir(shown), granted: granted}}
		return true
	}
	return false
}

func (s *search) note(text string) {
	if !slices.Contains(s.tried, text) {
		s.tried = append(s.tried, text)
	}
}

// show shortens an absolute path under the working directory.
func (r *Resolver) show(path string) string {
	return strings.TrimPrefix(filepath.Clean(path), r.working.Path+"/")
}

// reason returns the cause of a file system error without the path, which the message has.
func reason(err error) string {
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return errno.Error()
	}
	return err.Error()
}
