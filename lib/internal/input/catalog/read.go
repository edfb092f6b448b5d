package catalog

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// Namespace is that of the elements of a catalog.
const Namespace = "urn:oasis:names:tc:entity:xmlns:xml:catalog"

// Parser parses the XML in a file that messages call name, and gives h its elements in document
// order. It stops at the first error, which may be one from h, and returns it with its place.
type Parser func(in io.Reader, name string, limits limit.Set, h Handler) error

// Handler receives the start and the end of each element of a catalog file.
type Handler interface {
	Start(Element) *diag.Diagnostic
	End()
}

// Element is a start tag in a catalog file.
type Element struct {
	Name       string            // as written
	Local      string            // without its prefix, or "" if the element is not in Namespace
	Attributes map[string]string // normalised, and with the default values
	Place      diag.Place
}

// readFile reads the catalog at uri, which messages call name. Its external DTD is never read.
func (c *Catalog) readFile(uri, name string) (*file, *diag.Diagnostic) {
	path, local := resolve.FilePath(uri)
	if !local {
		return nil, diag.New(diag.Failed, "catalog", "it is not a local file, and the network is never used")
	}
	in, err := c.open(path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	if err != nil {
		return nil, diag.From(err)
	}
	defer in.Close()
	path = filepath.Clean(path)
	if info, err := in.Stat(); err == nil && info.IsDir() {
		return nil, diag.New(diag.Failed, "catalog", "it is a folder").WithHint("name the catalog file in it, or give a folder of DTDs with --path")
	}
	f, failure := c.read(in, fileURI(path), name)
	if failure != nil {
		return nil, failure
	}
	f.path = path
	if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		f.path = filepath.Join(folder, filepath.Base(path))
	}
	return f, nil
}

// read collects the entries in a file whose relative URIs start from base.
func (c *Catalog) read(in io.Reader, base, name string) (*file, *diag.Diagnostic) {
	b := &builder{file: &file{}, scopes: []scope{{base: base, preferSystem: c.preferSystem}}}
	buffered := bufio.NewReaderSize(in, filetype.HeadSize)
	head, _ := buffered.Peek(filetype.HeadSize)
	head = slices.Clone(head)
	if err := c.parse(buffered, name, c.limits, b); err != nil {
		return nil, explainFileType(head, diag.From(err))
	}
	return b.file, nil
}

// builder is the Handler that collects the entries of one file.
type builder struct {
	file   *file
	scopes []scope // one for the file and one for each open element
}

// scope is what the children of an element inherit.
type scope struct {
	base         string
	preferSystem bool
	ignored      bool // the children are not entries
}

func (b *builder) Start(e Element) *diag.Diagnostic {
	s := b.scopes[len(b.scopes)-1]
	s.base = join(s.base, e.Attributes["xml:base"])
	switch isRoot := len(b.scopes) == 1; {
	case isRoot && e.Local != "catalog":
		return diag.New(diag.Failed, "catalog", "the root "+diag.Tag(e.Name)+" is not <catalog> in the namespace of OASIS catalogs").
			WithHint(`start it with <catalog xmlns="` + Namespace + `">`)
	case s.ignored:
	case e.Local == "catalog" || e.Local == "group":
		if prefer := strings.TrimSpace(e.Attributes["prefer"]); prefer == "system" || prefer == "public" {
			s.preferSystem = prefer == "system"
		}
	default:
		s.ignored = true
		if !b.file.addEntry(e, s) {
			b.file.addFaulty(e)
		}
	}
	b.scopes = append(b.scopes, s)
	return nil
}

func (b *builder) End() { b.scopes = b.scopes[:len(b.scopes)-1] }

// addEntry leaves out an entry that lacks an attribute, so that the rest of the file can still be used.
func (f *file) addEntry(e Element, s scope) (added bool) {
	for k := range kinds {
		key, hasKey := e.Attributes[forms[k].key]
		target, hasTarget := e.Attributes[forms[k].target]
		if forms[k].element != e.Local || !hasTarget || !hasKey && k != nextCatalog {
			continue
		}
		if k.isPublic() {
			key = normalPublic(key) // a URN is not unwrapped here (section 6.4)
		} else {
			key = normalSystem(key)
		}
		f.entries[k] = append(f.entries[k], entry{key, join(s.base, strings.TrimSpace(target)), s.preferSystem, e.Place})
		return true
	}
	return false
}
