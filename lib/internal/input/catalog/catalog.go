// Package catalog resolves external identifiers by OASIS XML Catalogs 1.1. It takes the names of catalog
// files and a [Parser] for their XML. For an identifier it gives a URI, or the likeliest reason why no
// entry matched. It reads only local files, each at most once.
//
// Section numbers in the comments are those of the standard.
package catalog

import (
	"cmp"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

const systemCatalog = "/etc/xml/catalog"

// Catalog is a list of catalog files. It is safe for concurrent use, and reads each file once.
type Catalog struct {
	parse        Parser
	fs           fs.FS // holds the files that the user gave, or is nil
	limits       limit.Set
	preferSystem bool     // where a file does not say
	names        []string // as the user gave them
	uris         []string // of the same files

	mu    sync.Mutex
	files map[string]*file // by URI; nil for one that cannot be read
	// skipped says why a file that exists could not be read, by its URI.
	skipped map[string]*diag.Diagnostic
}

// New returns the given files followed by those in XML_CATALOG_FILES, or by the system's catalog
// if that is unset. The given files are read at once and must be catalogs. All others are read
// when a lookup reaches them, and skipped if that fails (section 8). XML_CATALOG_PREFER is the
// default of their prefer attributes (section 4.1.1).
func New(files []string, parse Parser, limits limit.Set) (*Catalog, error) {
	return newOnDisk(files, systemCatalog, parse, limits)
}

// NewWithoutSystem is New without the system's catalog, which lists whatever happens to be installed.
func NewWithoutSystem(files []string, parse Parser, limits limit.Set) (*Catalog, error) {
	return newOnDisk(files, "", parse, limits)
}

func newOnDisk(files []string, system string, parse Parser, limits limit.Set) (*Catalog, error) {
	c := newCatalog(parse, limits)
	switch prefer := os.Getenv("XML_CATALOG_PREFER"); prefer {
	case "", "public":
	case "system":
		c.preferSystem = true
	default:
		return nil, diag.New(diag.Failed, "usage", "XML_CATALOG_PREFER is "+diag.Quote(prefer)+`, not "public" or "system"`)
	}
	for _, name := range files {
		uri := c.add(name)
		f, failure := c.readFile(uri, name)
		if failure != nil {
			return nil, unusable(name, failure)
		}
		c.files[uri] = f
	}
	others, set := os.LookupEnv("XML_CATALOG_FILES")
	if !set {
		others = system
	}
	for name := range strings.FieldsSeq(others) {
		c.add(name)
	}
	return c, nil
}

// NewInFS is New for files in fsys, whose relative URIs stay in it. It ignores the environment and the system's
// catalog, so that a program that brings its own catalogs works alike on every machine.
func NewInFS(fsys fs.FS, files []string, parse Parser, limits limit.Set) (*Catalog, error) {
	c := newCatalog(parse, limits)
	c.fs = fsys
	for _, name := range files {
		path, err := resolve.PathInFS(name)
		if err != nil {
			return nil, unusable(name, diag.From(err))
		}
		uri := fileURI(path)
		f, failure := c.readFile(uri, name)
		if failure != nil {
			return nil, unusable(name, failure)
		}
		c.names, c.uris, c.files[uri] = append(c.names, name), append(c.uris, uri), f
	}
	return c, nil
}

func newCatalog(parse Parser, limits limit.Set) *Catalog {
	return &Catalog{parse: parse, limits: limits, files: map[string]*file{}, skipped: map[string]*diag.Diagnostic{}}
}

// add appends a path or a URL to the list, and returns its URI.
func (c *Catalog) add(name string) string {
	uri := name
	if _, ok := relativeFile(name); ok {
		uri = join(fileURI(resolve.Absolute("."))+"/", name)
	} else if !isFile(name) && !strings.HasPrefix(name[len(resolve.Scheme(name)):], "://") {
		uri = fileURI(resolve.Absolute(name))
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

// Empty reports whether none of the Files can be read.
func (c *Catalog) Empty() bool {
	return !slices.ContainsFunc(c.uris, func(uri string) bool { return c.load(uri) != nil })
}

// Lookup returns a Target with no URI if no entry matches. Either identifier may be "".
//
// It follows section 7.1.2. A file that is reached again with the same identifiers has nothing new
// to say and is skipped, unless the way there led through itself: that is an error (section 5.3).
func (c *Catalog) Lookup(public, system string) resolve.Target {
	return c.lookup(normalise(public, system), func(string, *file, identifier) {})
}

// LookupURI is Lookup for a URI that is no external identifier (section 7.2.2).
func (c *Catalog) LookupURI(uri string) resolve.Target {
	return c.lookup(identifier{system: normalSystem(uri), isURI: true}, func(string, *file, identifier) {})
}

// lookup calls consulted with each file that it reaches, and the identifier that it seeks there.
// The file is nil if it cannot be read.
func (c *Catalog) lookup(id identifier, consulted func(uri string, f *file, id identifier)) resolve.Target {
	var trail []visit         // the files through which the next one was reached
	depths := map[visit]int{} // where in trail each file is or was
	pending := queue(nil, c.uris, 0)
	for len(pending) > 0 {
		next := pending[len(pending)-1]
		pending, trail = pending[:len(pending)-1], trail[:next.depth]
		f := c.load(next.uri)
		if f == nil {
			consulted(next.uri, nil, id)
			continue
		}
		here := visit{f.path, id}
		if depth, visited := depths[here]; visited {
			if depth < len(trail) && trail[depth] == here {
				return resolve.Target{Loop: f.path}
			}
			continue
		}
		depths[here], trail = len(trail), append(trail, here)
		consulted(next.uri, f, id)
		target, delegates, kept := f.match(id)
		switch {
		case target.URI != "":
			return target
		case len(delegates) > 0:
			id, pending = kept, queue(nil, delegates, len(trail))
		default:
			pending = queue(pending, targets(f.entries[nextCatalog]), len(trail))
		}
	}
	return resolve.Target{}
}

type visit struct {
	path string
	id   identifier
}

// step is a file still to be consulted, and the number of files that led to it.
type step struct {
	uri   string
	depth int
}

// queue adds uris so that the first of them comes last, and is taken next.
func queue(pending []step, uris []string, depth int) []step {
	for _, uri := range slices.Backward(uris) {
		pending = append(pending, step{uri, depth})
	}
	return pending
}

func (c *Catalog) load(uri string) *file {
	c.mu.Lock()
	defer c.mu.Unlock()
	f, known := c.files[uri]
	if !known {
		if c.isRegular(uri) {
			f, c.skipped[uri] = c.readFile(uri, shown(uri))
		}
		c.files[uri] = f
	}
	return f
}
