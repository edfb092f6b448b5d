package walk

import (
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// Selection says which files of a folder or archive are documents.
type Selection struct {
	// Extensions, in lower case, select the documents if there is no pattern to include.
	Extensions       []string
	include, exclude []pattern
}

// NewSelection returns the Selection of --include and --exclude, with the extensions of XML.
func NewSelection(include, exclude []string) (s Selection, err error) {
	s.Extensions = []string{".xml", ".nxml"}
	if s.include, err = compile("--include", include); err == nil {
		s.exclude, err = compile("--exclude", exclude)
	}
	return s, err
}

// HasInclude reports whether the user has chosen the documents.
func (s Selection) HasInclude() bool { return len(s.include) > 0 }

// pattern is a glob.
type pattern struct {
	glob   string
	isPath bool // it has a slash, or the "!" after an archive, and so does not match a base name
}

func compile(flag string, globs []string) ([]pattern, error) {
	var patterns []pattern
	for _, glob := range globs {
		if glob == "" || !doublestar.ValidatePattern(glob) {
			return nil, diag.New(diag.Failed, "usage", "the pattern "+diag.Quote(glob)+" of "+flag+" is not a glob").
				WithHint(`close each "[" and "{", or put a backslash before it`)
		}
		archive, _, hasMark := strings.Cut(glob, "!")
		isPath := strings.Contains(glob, "/") || hasMark && NamedAsArchive(archive)
		if strings.HasSuffix(glob, "/") {
			// As in .gitignore, "drafts/" means what is in any folder of that name.
			if strings.Count(glob, "/") == 1 {
				glob = "**/" + glob
			}
			glob += "**/*"
		}
		patterns = append(patterns, pattern{strings.TrimPrefix(glob, "./"), isPath})
	}
	return patterns, nil
}

// location is where a file is, in each of the ways that a pattern with a slash may spell it.
type location struct {
	inRoot    string // from the folder or archive that the user named, with nested archives as folders
	inArchive string // from the innermost archive, or ""
	root      string // what messages call that folder or archive, cleaned and followed by "/" or "!"
	shown     string // what they put after root
}

func (p pattern) matches(at location) bool {
	if !p.isPath {
		return doublestar.MatchUnvalidated(p.glob, path.Base(at.inRoot))
	}
	// No wildcard may stand for a part of the root, or "*/*.xml" would depend on how the user wrote that.
	rest, startsAtRoot := strings.CutPrefix(p.glob, at.root)
	return startsAtRoot && doublestar.MatchUnvalidated(rest, at.shown) ||
		doublestar.MatchUnvalidated(p.glob, at.shown) || doublestar.MatchUnvalidated(p.glob, at.inRoot) ||
		at.inArchive != "" && doublestar.MatchUnvalidated(p.glob, at.inArchive)
}

func anyMatches(patterns []pattern, at location) bool {
	return slices.ContainsFunc(patterns, func(p pattern) bool { return p.matches(at) })
}

// excludes reports whether a pattern excludes the file, or a folder or archive that holds it.
func (s Selection) excludes(at location) bool {
	for len(s.exclude) > 0 && at.inRoot != "" {
		if anyMatches(s.exclude, at) {
			return true
		}
		at = location{parent(at.inRoot, "/"), parent(at.inArchive, "/"), at.root, parent(at.shown, "/!")}
	}
	return false
}

func parent(name, separators string) string {
	return name[:max(strings.LastIndexAny(name, separators), 0)]
}

// class is what a file is to a walk.
type class uint8

const (
	other class = iota
	document
	nestedArchive
	excluded // it would have been a document or an archive
)

func (s Selection) classify(at location) class {
	c := other
	switch {
	case NamedAsArchive(at.inRoot):
		c = nestedArchive
	case anyMatches(s.include, at), !s.HasInclude() && slices.Contains(s.Extensions, plainExtension(at.inRoot)):
		c = document
	}
	if c != other && s.excludes(at) {
		return excluded
	}
	return c
}

// Both lists include formats that are only recognised. A delivery that hides its documents in one of
// those must not pass.
var (
	compressionSuffixes = []string{".gz", ".bz2", ".zst", ".xz", ".gzip", ".zstd", ".z", ".lz4", ".lz", ".lzma", ".lzo", ".br"}
	archiveExtensions   = []string{".zip", ".tar", ".tgz", ".tbz", ".tbz2", ".txz", ".tzst", ".7z", ".rar"}
)

// NamedAsArchive reports whether a walk would take a file for an archive.
func NamedAsArchive(name string) bool {
	return slices.Contains(archiveExtensions, plainExtension(name))
}

// plainExtension returns the extension of a name in lower case, apart from any suffix of compression.
func plainExtension(name string) string {
	for {
		extension := path.Ext(name)
		if lower := strings.ToLower(extension); !slices.Contains(compressionSuffixes, lower) {
			return lower
		}
		name = strings.TrimSuffix(name, extension)
	}
}

// isMetadata reports whether a file or folder belongs to git or macOS and not to the user.
func isMetadata(name string) bool {
	return name == ".git" || name == "__MACOSX" || strings.HasPrefix(name, "._")
}
