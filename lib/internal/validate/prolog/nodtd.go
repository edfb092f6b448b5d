package prolog

// This file words the lack of a DTD. It names any schema that the document asks for in another way
// than by a DOCTYPE.

import (
	"bytes"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
)

// maxComments is how much of the text before the root is searched: enough to get past a licence.
const maxComments = 64 << 10

// KeepComments keeps the comments and processing instructions that the current batch has before the
// root. A batch may end anywhere in them, so they are read only once the root has come.
func (p *Reader) KeepComments() {
	if p.hasElementRules() {
		return
	}
	b := p.report.Batch
	for i, t := range b.Tokens {
		gap := b.Data[b.GapStart(i):t.Start]
		p.comments = append(p.comments, gap[:min(len(gap), maxComments-len(p.comments))]...)
		if t.Kind == event.Open || t.Kind == event.Leaf {
			return
		}
	}
}

// noDTD words the lack of a DTD for a document whose root is token i.
func (p *Reader) noDTD(i int) *diag.Diagnostic {
	d := report.Invalid("no-dtd", "the document has no DOCTYPE, so there is no DTD to validate it against").
		WithHint("name a DTD with -d FILE, or check only the syntax with xmlvalid --well-formed")
	if p.options.NoDTDNote != "" {
		d.Note(p.options.NoDTDNote)
	}
	return p.noteSchemas(i, d)
}

// namedSchema is a DTD or schema that a document names.
type namedSchema struct {
	by       string // what names it
	language string // with its article
	location string
}

const (
	aDTD        = "a DTD"
	anXMLSchema = "an XML Schema"
)

// noteSchemas adds to d the schemas that the prolog and the root, which is token i, name.
func (p *Reader) noteSchemas(i int, d *diag.Diagnostic) *diag.Diagnostic {
	const maxNamed = 3
	schemas, hidden := modelInstructions(p.comments, maxNamed)
	if hidden {
		d.Note("there is a DOCTYPE inside a comment, where it has no effect")
	}
	b := p.report.Batch
	for _, a := range b.Attrs[:b.Tokens[i].Attrs] {
		name, words := p.report.Doc.Names.Text(a.Label), strings.Fields(string(b.Data[a.Start:a.End]))
		if len(words) > 0 && report.IsSchemaLocation(name) {
			location := words[min(len(words)-1, 1)] // schemaLocation has a namespace before each
			schemas = append(schemas, namedSchema{"attribute " + diag.Quote(name), languageOf(location, "", anXMLSchema), location})
			break
		}
	}
	for _, s := range schemas {
		if s.language == aDTD {
			d.Note("its " + s.by + " names the DTD " + resolve.Quote(s.location) + ", but only a DOCTYPE or -d puts one in force")
		} else {
			d.Note("its " + s.by + " names " + s.language + ", " + resolve.Quote(s.location) + ", which takes a validator of that language")
		}
	}
	if first := slices.IndexFunc(schemas, func(s namedSchema) bool { return s.language == aDTD }); first >= 0 {
		d.Hint = p.dtdHint(schemas[first].location)
	}
	return d
}

// dtdHint offers the DTD at a location that is relative to the document.
func (p *Reader) dtdHint(location string) string {
	path, local := resolve.FilePath(location)
	if !local && resolve.Scheme(location) != "" {
		return "give a local copy of it with -d FILE; the network is never used"
	}
	if !local {
		if unescaped, err := url.PathUnescape(location); err == nil {
			location = unescaped
		}
		path = filepath.Join(resolve.FolderAt(p.base(), filepath.Dir(p.report.Doc.Name)).Shown, location)
	}
	return "give -d " + resolve.Argument(path)
}

// modelInstructions returns the schemas of the first xml-model instructions in a prolog, and
// reports whether a comment holds a DOCTYPE.
func modelInstructions(prolog []byte, most int) (schemas []namedSchema, hiddenDoctype bool) {
	for {
		prolog = prolog[syntax.SkipSpace(prolog, 0):]
		opening, closing := "<?", "?>"
		if bytes.HasPrefix(prolog, []byte("<!--")) {
			opening, closing = "<!--", "-->"
		}
		body, rest, closed := bytes.Cut(prolog[min(len(opening), len(prolog)):], []byte(closing))
		if prolog = rest; !closed {
			return schemas, hiddenDoctype
		}
		target := syntax.Name(body, 0)
		if opening == "<!--" {
			hiddenDoctype = hiddenDoctype || bytes.Contains(body, []byte("<!DOCTYPE"))
		} else if string(body[:target]) == "xml-model" && len(schemas) < most {
			fields := pseudoAttributes(body[target:])
			language := languageOf(fields["href"], fields["type"]+fields["schematypens"], "a schema")
			s := namedSchema{"xml-model instruction", language, fields["href"]}
			if s.location != "" && !slices.Contains(schemas, s) {
				schemas = append(schemas, s)
			}
		}
	}
}

// pseudoAttributes reads the name="value" pairs of a processing instruction.
func pseudoAttributes(text []byte) map[string]string {
	fields := map[string]string{}
	for {
		name, rest, _ := bytes.Cut(text, []byte("="))
		if rest = rest[syntax.SkipSpace(rest, 0):]; len(rest) == 0 {
			return fields
		}
		var value []byte
		value, text, _ = bytes.Cut(rest[1:], rest[:1])
		fields[string(bytes.TrimSpace(name))] = string(value)
	}
}

// languageOf goes by the media type and namespace given for a schema, then by its extension.
func languageOf(location, kind, otherwise string) string {
	languages := [...]struct{ mark, extension, name string }{
		{"xml-dtd", ".dtd", aDTD},
		{"schematron", ".sch", "a Schematron schema"},
		{"relaxng.org", ".rng", "a RELAX NG schema"},
		{"relax-ng", ".rnc", "a RELAX NG schema"},
		{"XMLSchema", ".xsd", anXMLSchema},
		{"nvdl", ".nvdl", "an NVDL script"},
	}
	for _, l := range languages {
		if strings.Contains(kind, l.mark) {
			return l.name
		}
	}
	for _, l := range languages {
		if strings.EqualFold(filepath.Ext(location), l.extension) {
			return l.name
		}
	}
	return otherwise
}
