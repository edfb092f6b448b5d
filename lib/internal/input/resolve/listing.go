package resolve

import (
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

const (
	// maxEntries is how much of one folder is read in search of a near miss.
	maxEntries = 4096
	// maxListed bounds the entries of one search, and a Resolver remembers twice as many.
	maxListed = 2 * maxEntries
)

// listing is what a folder holds. Names are in order.
type listing struct {
	byStem   map[string][]string // by the FuzzyKey of their stem
	dtdFiles []string            // the names that NamedAsDTD accepts
	folders  []string            // without links and hidden ones
	size     int
}

// listings remembers folders, since a run may have thousands of documents that lack the same DTD.
// What it remembers may be out of date, so it serves only for advice.
type listings struct {
	mu      sync.Mutex
	folders map[listed]*listing
	size    int
}

// listed is a folder in an archive or on the disk.
type listed struct {
	archive archiveID
	path    string
}

// of lists a folder of a, or a real one on the disk if a is nil. One that cannot be read is empty.
func (l *listings) of(a *Archive, path string) *listing {
	folder := listed{a.id(), path}
	l.mu.Lock()
	known := l.folders[folder]
	l.mu.Unlock()
	if known != nil {
		return known
	}
	list := newListing(readFolder(a, path)) // unlocked, as an archive may keep it waiting
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.size += list.size; l.folders == nil || l.size > 2*maxListed {
		l.folders, l.size = map[listed]*listing{}, list.size
	}
	l.folders[folder] = list
	return list
}

// readFolder returns up to maxEntries entries.
func readFolder(a *Archive, path string) (entries []fs.DirEntry) {
	var f fs.File
	var err error
	if a, name := a.holding(path); a != nil {
		f, err = a.Members.Open(name)
	} else {
		f, err = os.Open(path + "/.") // the dot fails on anything but a folder
	}
	if err != nil {
		return nil
	}
	defer f.Close()
	if folder, ok := f.(fs.ReadDirFile); ok {
		entries, _ = folder.ReadDir(maxEntries)
	}
	return entries
}

func newListing(entries []fs.DirEntry) *listing {
	const ownSize = 8 // what an empty listing costs, in entries
	list := &listing{byStem: map[string][]string{}, size: ownSize}
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
	for _, e := range entries {
		name := e.Name()
		key := stemKey(name)
		list.byStem[key] = append(list.byStem[key], name)
		if e.IsDir() && name[0] != '.' {
			list.folders = append(list.folders, name)
		} else if NamedAsDTD(name) {
			list.dtdFiles = append(list.dtdFiles, name)
		}
	}
	list.size += len(entries)
	return list
}

// stem returns a file's name without its extensions. A version number is not an extension:
// "note-1.2.dtd.txt" has the stem "note-1.2".
func stem(name string) string {
	for i := 1; i+1 < len(name); i++ {
		if c := name[i+1] | 0x20; name[i] == '.' && c >= 'a' && c <= 'z' && (c != 'v' || withoutVersion(name[i:min(i+3, len(name))]) != "") {
			return name[:i]
		}
	}
	return name
}

func stemKey(name string) string { return FuzzyKey(stem(diag.Appearance(unescape(name)))) }
