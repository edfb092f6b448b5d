package check

// This file words the lack of rules, and names the grammar that a document asks for by other means
// than a DOCTYPE.

import (
	"bytes"
	"cmp"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// mostProlog is how much of the text before the root is searched: enough to get past a licence.
const mostProlog = 64 << 10

// keepProlog adds the comments and processing instructions that b has before the root to c.prolog.
// Batches may end anywhere in them, so they are read only once the root has come.
func (c *Checker) keepProlog(b *event.Batch) {
	if !c.validate || c.options.Given != nil || c.doctype != nil && c.doctype.DTD.Len() > 0 {
		return
	}
	for i, t := range b.Tokens {
		gap := b.Data[b.GapStart(i):t.Start]
		c.prolog = append(c.prolog, gap[:min(len(gap), mostProlog-len(c.prolog))]...)
		if t.Kind == event.Open || t.Kind == event.Leaf {
			return
		}
	}
}

// noDTD words the lack of rules for a document whose root is token i.
func (c *Checker) noDTD(i int) *diag.Diagnostic {
	d := invalid("no-dtd", "the document has no DOCTYPE, so there is no DTD to validate it against").
		WithHint("name a DTD with -d FILE, or check only the syntax with xmlvalid --well-formed")
	return c.noteGrammars(i, d)
}

// reportUndeclaredRoot is reportUndeclaredElement for the root. A DOCTYPE that declares no element
// is there for its entities, and the rules may be elsewhere.
func (c *Checker) reportUndeclaredRoot(i int, e *Element) {
	if c.dtd.Len() > 0 || c.options.Given != nil {
		c.reportUndeclaredElement(i, e)
		return
	}
	c.ReportAt(i, c.noteGrammars(i, c.Undeclared(e, nil)))
}

// noteEmptyFile tells with the first undeclared name that a file of the DTD is empty, as after a
// download that failed.
func (c *Checker) noteEmptyFile(d *diag.Diagnostic) *diag.Diagnostic {
	if c.lacking || d.Code != "element-unknown" && d.Code != "entity-undeclared" {
		return d
	}
	c.lacking = true
	if name := c.knownEntities().EmptyFile(); name != "" {
		return d.At(d.Place).Note("the DTD file " + resolve.Quote(name) + " is empty")
	}
	return d
}

// grammar is a DTD or schema that a document names.
type grammar struct {
	by       string // what names it
	language string // with its article
	location string
}

const (
	aDTD        = "a DTD"
	anXMLSchema = "an XML Schema"
)

// noteGrammars adds to d the grammars that the prolog and the root, which is token i, name.
func (c *Checker) noteGrammars(i int, d *diag.Diagnostic) *diag.Diagnostic {
	const mostNamed = 3
	grammars, hidden := modelInstructions(c.prolog, mostNamed)
	if hidden {
		d.Note("there is a DOCTYPE inside a comment, where it has no effect")
	}
	for _, a := range c.batch.Attrs[:c.batch.Tokens[i].Attrs] {
		name, words := c.doc.Names.Text(a.Label), strings.Fields(string(c.batch.Data[a.Start:a.End]))
		if len(words) > 0 && isSchemaLocation(name) {
			location := words[min(len(words)-1, 1)] // schemaLocation has a namespace before each
			grammars = append(grammars, grammar{"attribute " + diag.Quote(name), languageOf(location, "", anXMLSchema), location})
			break
		}
	}
	for _, g := range grammars {
		if g.language == aDTD {
			d.Note("its " + g.by + " names the DTD " + resolve.Quote(g.location) + ", but only a DOCTYPE or -d puts one in force")
		} else {
			d.Note("its " + g.by + " names " + g.language + ", " + resolve.Quote(g.location) + ", which takes a validator of that language")
		}
	}
	if first := slices.IndexFunc(grammars, func(g grammar) bool { return g.language == aDTD }); first >= 0 {
		d.Hint = c.dtdHint(grammars[first].location)
	}
	return d
}

// isSchemaLocation reports whether an attribute, under any prefix, names an XML Schema.
func isSchemaLocation(name string) bool {
	_, local, _ := strings.Cut(name, ":")
	return local == "schemaLocation" || local == "noNamespaceSchemaLocation"
}

// dtdHint offers the DTD at a location that is relative to the document.
func (c *Checker) dtdHint(location string) string {
	path, local := resolve.FilePath(location)
	if !local && resolve.Scheme(location) != "" {
		return "give a local copy of it with -d FILE; the network is never used"
	}
	if !local {
		if unescaped, err := url.PathUnescape(location); err == nil {
			location = unescaped
		}
		path = filepath.Join(resolve.FolderAt(cmp.Or(c.options.Base, c.doc.Base), filepath.Dir(c.doc.Name)).Shown, location)
	}
	return "give -d " + resolve.Argument(path)
}

// modelInstructions returns the grammars of the first xml-model instructions in a prolog, and
// reports whether a comment holds a DOCTYPE.
func modelInstructions(prolog []byte, most int) (grammars []grammar, hiddenDoctype bool) {
	for {
		prolog = prolog[syntax.SkipSpace(prolog, 0):]
		opening, closing := "<?", "?>"
		if bytes.HasPrefix(prolog, []byte("<!--")) {
			opening, closing = "<!--", "-->"
		}
		body, rest, closed := bytes.Cut(prolog[min(len(opening), len(prolog)):], []byte(closing))
		if prolog = rest; !closed {
			return grammars, hiddenDoctype
		}
		target := syntax.Name(body, 0)
		if opening == "<!--" {
			hiddenDoctype = hiddenDoctype || bytes.Contains(body, []byte("<!DOCTYPE"))
		} else if string(body[:target]) == "xml-model" && len(grammars) < most {
			fields := pseudoAttributes(body[target:])
			g := grammar{"xml-model instruction", languageOf(fields["href"], fields["type"]+fields["schematypens"], "a schema"), fields["href"]}
			if g.location != "" && !slices.Contains(grammars, g) {
				grammars = append(grammars, g)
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

// languageOf goes by the media type and namespace given for a grammar, then by its extension.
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
