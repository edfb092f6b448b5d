package catalog

import (
	"bufio"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

const namespace = "urn:oasis:names:tc:entity:xmlns:xml:catalog"

// readFile reads the catalog at uri, which messages call name. Its external DTD is never read.
func (c *Catalog) readFile(uri, name string) (*file, *diag.Diagnostic) {
	path, local := resolve.FilePath(uri)
	if !local {
		return nil, diag.New(diag.Failed, "catalog", "it is not a local file, and the network is never used")
	}
	path = filepath.Clean(path)
	in, err := os.Open(path)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, diag.From(failure.Err)
	}
	defer in.Close()
	if info, err := in.Stat(); err == nil && info.IsDir() {
		return nil, diag.New(diag.Failed, "catalog", "it is a folder").WithHint("name the catalog file in it, or give a folder of DTDs with --path")
	}
	f, failure := read(in, scope{base: fileURI(path), preferSystem: c.preferSystem}, name, c.limits)
	if failure != nil {
		return nil, failure
	}
	f.path = path
	if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		f.path = filepath.Join(folder, filepath.Base(path))
	}
	return f, nil
}

func read(in io.Reader, outermost scope, name string, limits limit.Set) (*file, *diag.Diagnostic) {
	j := job.New()
	j.Limits = limits
	r := &reader{file: &file{}, limits: limits, scopes: []scope{outermost}, ours: map[string]bool{}}
	buffered := bufio.NewReaderSize(in, filetype.HeadSize)
	head, _ := buffered.Peek(filetype.HeadSize)
	head = slices.Clone(head)
	if err := parse.Run(j, buffered, parse.Options{Name: name}, r); err != nil {
		return nil, otherFile(head, diag.From(err))
	}
	return r.file, nil
}

// reader is the event.Sink that collects the entries of one file.
type reader struct {
	event.Discard
	file   *file
	limits limit.Set
	doc    *event.Document
	cursor event.Cursor
	place  diag.Place // of the latest start tag

	rules    *dtd.DTD // of the internal subset, or nil
	entities *dtd.Entities
	expanded int64 // bytes of attribute values that are defaults or hold entities

	scopes []scope         // one for the file and one for each open element
	ours   map[string]bool // the prefixes in scope that stand for the catalog namespace
}

// scope is what an element hands down to its children.
type scope struct {
	base         string
	preferSystem bool
	ignored      bool     // the children are no entries
	flipped      []string // the prefixes that this element changed in ours
}

type attributes map[string]string

func (r *reader) Begin(doc *event.Document) error {
	r.doc, r.entities = doc, dtd.NewLoader(nil, r.limits).Entities(nil, nil, false, "")
	return nil
}

func (r *reader) End(failure *diag.Diagnostic) error {
	if failure != nil {
		return failure
	}
	return nil
}

func (r *reader) Batch(b *event.Batch) error {
	r.cursor.Reset(r.doc, b)
	attrs := b.Attrs
	for i, t := range b.Tokens {
		var failure *diag.Diagnostic
		switch t.Kind {
		case event.Doctype:
			failure = r.doctype(b.Data[t.Start:t.End])
		case event.Open, event.Leaf:
			r.place = r.cursor.Place(r.cursor.Token(i))
			failure = r.open(r.doc.Names.Text(t.Label), b.Data, attrs[:t.Attrs])
			attrs = attrs[t.Attrs:]
		}
		if failure != nil {
			return failure.At(r.cursor.Place(r.cursor.Token(i)))
		}
		if t.Kind == event.Leaf || t.Kind == event.End {
			r.close()
		}
	}
	return nil
}

// doctype takes the entities and default values of the internal subset.
func (r *reader) doctype(text []byte) *diag.Diagnostic {
	loader := dtd.NewLoader(nil, r.limits)
	doctype, err := loader.Doctype(context.Background(), dtd.Input{Text: slices.Clone(text)})
	if err != nil {
		return diag.From(err)
	}
	r.rules, r.entities = doctype.DTD, loader.Entities(doctype, nil, false, "")
	return nil
}

func (r *reader) open(name string, data []byte, written []event.Attr) *diag.Diagnostic {
	attrs, failure := r.defaults(name)
	if failure != nil {
		return failure
	}
	for _, a := range written {
		raw := data[a.Start:a.End]
		if a.HasEntity {
			if failure := r.checkEntities(raw); failure != nil {
				return failure
			}
		}
		attrs[r.doc.Names.Text(a.Label)] = string(r.entities.Normalise(nil, raw, false))
	}
	isRoot := len(r.scopes) == 1
	s := r.enter(attrs)
	local := r.localName(name)
	switch {
	case isRoot && local != "catalog":
		return diag.New(diag.Failed, "catalog", "the root "+diag.Tag(name)+" is not <catalog> in the namespace of OASIS catalogs").
			WithHint(`start it with <catalog xmlns="` + namespace + `">`)
	case s.ignored:
	case local == "catalog" || local == "group":
		if prefer := strings.TrimSpace(attrs["prefer"]); prefer == "system" || prefer == "public" {
			s.preferSystem = prefer == "system"
		}
	default:
		s.ignored = true
		if !r.addEntry(local, attrs, s) {
			r.file.addFaulty(name, local != "", attrs, r.place)
		}
	}
	return nil
}

// defaults returns the attributes that an element has unless its tag says otherwise.
func (r *reader) defaults(element string) (attributes, *diag.Diagnostic) {
	attrs := attributes{}
	if r.rules == nil || r.rules.Element(element) == nil {
		return attrs, nil
	}
	for _, a := range r.rules.Element(element).Attributes {
		if a.Presence == dtd.Defaulted || a.Presence == dtd.Fixed {
			attrs[a.Name] = a.Default
		}
		r.expanded += int64(len(a.Name) + len(a.Default))
	}
	if r.expanded > r.limits[limit.DTDSize] {
		return nil, r.limits.Refuse(limit.DTDSize, "the text of its default values")
	}
	return attrs, nil
}

func (r *reader) checkEntities(raw []byte) *diag.Diagnostic {
	summary, failure := r.entities.SummariseValue(raw)
	switch {
	case failure != nil:
		return failure
	case len(summary.Undeclared) > 0:
		return diag.New(diag.Failed, "catalog", "entity "+diag.Quote(summary.Undeclared[0])+" is not declared in its internal subset")
	case summary.Size > r.limits[limit.DTDSize]-r.expanded:
		return r.limits.Refuse(limit.DTDSize, "the text of its entities")
	}
	r.expanded += summary.Size
	return nil
}

// enter starts the scope of an element, with its namespace declarations and xml:base.
func (r *reader) enter(attrs attributes) *scope {
	s := r.scopes[len(r.scopes)-1]
	s.base, s.flipped = join(s.base, attrs["xml:base"]), nil
	for name, value := range attrs {
		declares, prefix, _ := strings.Cut(name, ":")
		if declares == "xmlns" && r.ours[prefix] != (value == namespace) {
			r.ours[prefix] = !r.ours[prefix]
			s.flipped = append(s.flipped, prefix)
		}
	}
	r.scopes = append(r.scopes, s)
	return &r.scopes[len(r.scopes)-1]
}

func (r *reader) close() {
	last := len(r.scopes) - 1
	for _, prefix := range r.scopes[last].flipped {
		r.ours[prefix] = !r.ours[prefix]
	}
	r.scopes = r.scopes[:last]
}

// localName returns an element's name without its prefix, or "" if it is of another namespace.
func (r *reader) localName(name string) string {
	prefix, local, prefixed := strings.Cut(name, ":")
	if !prefixed {
		prefix, local = "", name
	}
	if !r.ours[prefix] {
		return ""
	}
	return local
}

// addEntry leaves out an entry that lacks an attribute, so that the rest of the file still serves.
func (r *reader) addEntry(element string, attrs attributes, s *scope) (added bool) {
	for k := range kinds {
		key, hasKey := attrs[forms[k].key]
		target, hasTarget := attrs[forms[k].target]
		if forms[k].element != element || !hasTarget || !hasKey && k != nextCatalog {
			continue
		}
		if k.isPublic() {
			key = normalPublic(key) // a URN is not unwrapped here (section 6.4)
		} else {
			key = normalSystem(key)
		}
		r.file.entries[k] = append(r.file.entries[k], entry{key, join(s.base, strings.TrimSpace(target)), s.preferSystem, r.place})
		return true
	}
	return false
}
