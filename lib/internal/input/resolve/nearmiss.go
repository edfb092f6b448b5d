package resolve

// This file looks for the file that was meant, once a lookup has failed. It lists only folders
// that the document may read under, so a message reveals no name from anywhere else.

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// maxFoldersListed and maxCompared bound one search, as maxListed does.
const (
	maxFoldersListed = 48
	maxCompared      = 64
)

// likeness ranks near misses, the likeliest first.
type likeness int

const (
	brokenLink    likeness = iota // where it was sought, under that name
	otherSpelling                 // where it was sought, under nearly that name
	moved                         // in another folder
	otherVersion                  // where it was sought
	movedVersion
	mistyped
)

// nearMiss is a file that may be the one that was meant.
type nearMiss struct {
	likeness
	path       string // absolute
	difference string // in the name; "" if only the folder differs
}

// nearSearch is one search for a nearMiss.
type nearSearch struct {
	*search
	used                      []string // files that are not candidates
	best                      *nearMiss
	folders, listed, compared int
}

// nearest returns the likeliest near miss, or nil.
func (s *search) nearest(used []string) *nearMiss {
	n := nearSearch{search: s, used: used}
	for _, path := range s.missed {
		n.alongPath(strings.ReplaceAll(path, `\`, "/"))
	}
	if names := baseNames(strings.TrimRight(s.sought(), "/ \t\n")); len(names) > 0 && (n.best == nil || n.best.likeness > moved) {
		n.inNearbyFolders(names[0])
	}
	return n.best
}

// sought returns the URI of the file that is missing.
func (s *search) sought() string { return cmp.Or(s.target, s.System) }

// list returns nil for a folder that the document may not read under, or that is one too many.
func (n *nearSearch) list(folder string) *listing {
	if n.folders == maxFoldersListed || n.listed >= maxListed {
		return nil
	}
	a, actual, exists := n.folder(folder)
	if !exists || !n.mayRead(a, actual+"/", n.From.granted, n.Root) {
		return nil
	}
	list := n.listings.of(a, actual)
	n.folders++
	n.listed += list.size
	return list
}

// folder returns the archive that a folder is in, or nil, and its path without links.
func (n *nearSearch) folder(path string) (a *Archive, actual string, exists bool) {
	a, name := n.holding(n.visible, path)
	if a == nil {
		actual, err := n.links.folder(path)
		return nil, actual, err == nil
	}
	if !n.local && a != n.fs {
		return a, path, false // a URL is no reason to wait for the archive's index
	}
	mode, err := a.mode(name)
	return a, path, err == nil && mode.IsDir()
}

// offer keeps m if it is the best so far, and a file that the document could use.
func (n *nearSearch) offer(m nearMiss) {
	if n.best != nil && n.best.likeness <= m.likeness {
		return
	}
	file, mode, err := n.stat(n.visible, m.path)
	file.Folder = n.From
	if err == nil && mode.IsRegular() && !slices.Contains(n.used, file.Path) && n.allows(file, n.Root) {
		n.best = &m
	}
}

// alongPath follows a path that does not exist, and tries a similar name wherever a folder is missing.
func (n *nearSearch) alongPath(path string) {
	folder, rest := filepath.Dir(path), []string{filepath.Base(path)}
	for folder != filepath.Dir(folder) && len(rest) <= maxFoldersListed {
		if _, _, exists := n.folder(folder); exists {
			n.descend(folder, "", rest, filepath.Join(rest...))
			return
		}
		folder, rest = filepath.Dir(folder), slices.Insert(rest, 0, filepath.Base(folder))
	}
}

// descend looks under top for the relative path wanted. The folders in walked have matched the start of
// that path, and the names in rest are still to be found.
func (n *nearSearch) descend(top, walked string, rest []string, wanted string) {
	folder := filepath.Join(top, walked)
	list := n.list(folder)
	if list == nil {
		return
	}
	names := n.alike(list.byStem[stemKey(rest[0])], rest[0])
	if len(rest) > 1 {
		// An archive made on Windows may unpack to a file with its whole path for a name.
		n.offer(nearMiss{otherSpelling, filepath.Join(folder, strings.Join(rest, `\`)), "backslashes"})
		for _, name := range names {
			if FuzzyKey(name) == FuzzyKey(rest[0]) {
				n.descend(top, filepath.Join(walked, name), rest[1:], wanted)
			}
		}
		return
	}
	for _, name := range names {
		path := filepath.Join(folder, name)
		if filepath.Join(walked, name) == wanted && isBrokenLink(path) {
			n.best = &nearMiss{likeness: brokenLink, path: path}
		} else if d, ok := compareFiles(wanted, filepath.Join(walked, name)); ok && d.Version {
			n.offer(nearMiss{otherVersion, path, d.Words})
		} else if ok {
			n.offer(nearMiss{otherSpelling, path, d.Words})
		}
	}
	if n.best == nil && NamedAsDTD(rest[0]) {
		n.misspelt(folder, list, rest[0])
	}
}

func isBrokenLink(path string) bool {
	_, notLink := os.Readlink(path)
	_, err := os.Stat(path)
	return notLink == nil && errors.Is(err, fs.ErrNotExist)
}

// alike returns as many of names, which have nearly the stem of name, as are worth comparing with it.
func (n *nearSearch) alike(names []string, name string) []string {
	if len(names) > maxCompared-n.compared {
		// Of numbered files, such as chapter1.xml to chapter900.xml, only those of one number can matter.
		own := digits(name)
		names = slices.DeleteFunc(slices.Clone(names), func(other string) bool { return digits(other) != own })
		names = names[:min(len(names), maxCompared-n.compared)]
	}
	n.compared += len(names)
	return names
}

func digits(name string) string {
	return strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, unescape(name))
}

func (n *nearSearch) misspelt(folder string, list *listing, name string) {
	extension := filepath.Ext(name)
	near := diag.Nearest(strings.TrimSuffix(name, extension), func(yield func(string) bool) {
		for _, other := range list.dtdFiles {
			if other, ok := strings.CutSuffix(other, extension); ok && !yield(other) {
				return
			}
		}
	})
	if near != "" {
		n.offer(nearMiss{mistyped, filepath.Join(folder, near+extension), "spelling"})
	}
}

// inNearbyFolders looks for a file of that name in the folders near the one that refers to it, the nearest first.
func (n *nearSearch) inNearbyFolders(name string) {
	type step struct {
		folder string
		levels int // of the folders under it, to be searched too
	}
	var steps []step
	if !n.Trusted {
		steps = append(steps, step{n.From.Path, 2})
	}
	for _, folder := range n.paths {
		steps = append(steps, step{folder.Path, 2})
	}
	// A path suggests that the file came with the document, so it is sought further off than a URL is.
	if _, local := rawPath(n.sought()); local && !n.Trusted {
		steps = append(steps, step{filepath.Dir(n.From.Path), 1}, step{cmp.Or(n.Root, n.From.Path), 1}, step{n.working.Path, 1})
	}
	key, seen := stemKey(name), map[string]bool{}
	for i := 0; i < len(steps) && (n.best == nil || n.best.likeness > moved); i++ {
		here := steps[i]
		if seen[here.folder] {
			continue
		}
		seen[here.folder] = true
		list := n.list(here.folder)
		if list == nil {
			continue
		}
		for _, other := range n.alike(list.byStem[key], name) {
			path := filepath.Join(here.folder, other)
			if d, ok := compareFiles(name, other); ok && d.Version {
				n.offer(nearMiss{movedVersion, path, d.Words})
			} else if ok {
				n.offer(nearMiss{moved, path, d.Words})
			}
		}
		for _, inner := range list.folders[:min(len(list.folders), maxFoldersListed)] {
			if here.levels > 0 {
				steps = append(steps, step{filepath.Join(here.folder, inner), here.levels - 1})
			}
		}
	}
}

// compareFiles reports whether the file at path may be the one wanted, and how the two differ.
func compareFiles(wanted, path string) (d Difference, ok bool) {
	ofDTD := NamedAsDTD(strings.ToLower(strings.TrimSpace(wanted))) || NamedAsDTD(path)
	switch {
	case wanted == path:
		return d, true
	case FuzzyKey(wanted) == FuzzyKey(path):
		// Chapters are numbered too, but the second is not a version of the first.
		d = Compare(wanted, path)
		return d, ofDTD || !d.Version
	}
	a, b := strings.ToLower(wanted), strings.ToLower(path)
	stemA, stemB := strings.TrimSuffix(a, filepath.Ext(a)), strings.TrimSuffix(b, filepath.Ext(b))
	// The document note.xml is not the DTD note.dtd, and neither is note.pdf.
	swapped := stemA == stemB && (NamedAsDTD(b) || filepath.Ext(b) == ".txt" || !ofDTD && filepath.Ext(b) == ".xml")
	return Difference{Words: "its extension"}, swapped || stemA == b || a == stemB && (ofDTD || filepath.Ext(a) != "" || filepath.Ext(b) == ".xml")
}
