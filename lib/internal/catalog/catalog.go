// Package catalog resolves external identifiers by OASIS XML Catalogs 1.1.
// Section numbers in its comments are those of that standard.
package catalog

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/limit"
	"github.com/fcnstools/fcnstools/lib/internal/resolve"
)

const systemCatalog = "/etc/xml/catalog"

// Catalog is a list of catalog files. It is safe for concurrent use, and reads each file once.
type Catalog struct {
	limits limit.Set
	names  []string // as the user gave them
	uris   []string // of the same files

	mu    sync.Mutex
	files map[string]*file // by URI; nil for one that cannot be read
}

// New returns the given files followed by those in XML_CATALOG_FILES, or by the system's catalog
// if that is unset. The given files are read at once and must be catalogs. All others are read
// when a lookup reaches them, and skipped if that fails (section 8).
func New(files []string, limits limit.Set) (*Catalog, error) {
	c := &Catalog{limits: limits, files: map[string]*file{}}
	for _, name := range files {
		uri := c.add(name)
		f, failure := readFile(uri, name, limits)
		if failure != nil {
			return nil, unusable(name, failure)
		}
		c.files[uri] = f
	}
	others, set := os.LookupEnv("XML_CATALOG_FILES")
	if !set {
		others = systemCatalog
	}
	for name := range strings.FieldsSeq(others) {
		c.add(name)
	}
	return c, nil
}

// add appends a path or a URL to the list, and returns its URI.
func (c *Catalog) add(name string) string {
	uri := name
	if scheme := resolve.Scheme(name); scheme != "file" && !strings.HasPrefix(name[len(scheme):], "://") {
		uri = fileURI(name)
	}
	c.names, c.uris = append(c.names, name), append(c.uris, uri)
	return uri
}

func unusable(name string, cause *diag.Diagnostic) *diag.Diagnostic {
	d := cause.At(cause.Place)
	d.Status, d.Code, d.Message = diag.Failed, "catalog", "cannot use the catalog: "+cause.Message
	d.Place.File = cmp.Or(d.Place.File, name)
	return d
}

// Files names the catalogs at which a lookup starts.
func (c *Catalog) Files() []string {
	names := slices.Clone(c.names)
	for i, uri := range c.uris {
		if c.load(uri) == nil {
			names[i] += " (missing or not a catalog)"
		}
	}
	return names
}

// Lookup returns the zero Target if no entry matches. Either identifier may be "".
//
// It follows section 7.1.2. A file that is reached again with the same identifiers has nothing new
// to say and is skipped, which ends every loop.
func (c *Catalog) Lookup(public, system string) resolve.Target {
	id := normalise(public, system)
	visited := map[visit]bool{}
	pending := reversed(nil, c.uris) // the next file is last
	for len(pending) > 0 {
		f := c.load(pending[len(pending)-1])
		pending = pending[:len(pending)-1]
		if f == nil || visited[visit{f.path, id}] {
			continue
		}
		visited[visit{f.path, id}] = true
		target, delegates, kept := f.match(id)
		switch {
		case target.URI != "":
			return target
		case len(delegates) > 0:
			id, pending = kept, reversed(nil, delegates)
		default:
			pending = reversed(pending, targets(f.entries[nextCatalog]))
		}
	}
	return resolve.Target{}
}

type visit struct {
	path string
	id   identifier
}

func reversed(dst, uris []string) []string {
	for _, uri := range slices.Backward(uris) {
		dst = append(dst, uri)
	}
	return dst
}

func (c *Catalog) load(uri string) *file {
	c.mu.Lock()
	defer c.mu.Unlock()
	f, known := c.files[uri]
	if !known {
		if isRegular(uri) {
			f, _ = readFile(uri, uri, c.limits)
		}
		c.files[uri] = f
	}
	return f
}

// isRegular keeps a stray entry from opening a device or waiting on a pipe.
func isRegular(uri string) bool {
	path, local := resolve.FilePath(uri)
	if !local {
		return false
	}
	info, err := os.Stat(filepath.Clean(path))
	return err == nil && info.Mode().IsRegular()
}
