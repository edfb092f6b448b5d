package namespaces

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
	"github.com/fcnstools/fcnstools/lib/internal/xml/namespace"
)

// usualURIs are the namespaces that some well-known prefixes nearly always stand for.
var usualURIs = map[string]string{
	"ali":     "http://www.niso.org/schemas/ali/1.0/",
	"atom":    "http://www.w3.org/2005/Atom",
	"dc":      "http://purl.org/dc/elements/1.1/",
	"dcterms": "http://purl.org/dc/terms/",
	"epub":    "http://www.idpf.org/2007/ops",
	"fo":      "http://www.w3.org/1999/XSL/Format",
	"html":    "http://www.w3.org/1999/xhtml",
	"mml":     "http://www.w3.org/1998/Math/MathML",
	"owl":     "http://www.w3.org/2002/07/owl#",
	"rdf":     "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
	"rdfs":    "http://www.w3.org/2000/01/rdf-schema#",
	"svg":     "http://www.w3.org/2000/svg",
	"tei":     "http://www.tei-c.org/ns/1.0",
	"xhtml":   "http://www.w3.org/1999/xhtml",
	"xi":      "http://www.w3.org/2001/XInclude",
	"xlink":   "http://www.w3.org/1999/xlink",
	"xs":      "http://www.w3.org/2001/XMLSchema",
	"xsd":     "http://www.w3.org/2001/XMLSchema",
	"xsi":     "http://www.w3.org/2001/XMLSchema-instance",
	"xsl":     "http://www.w3.org/1999/XSL/Transform",
}

func (f *filter) describe(t tag, k int) string {
	return report.Attribute(f.text(t, k), f.report.Name(t.token))
}

// unbound explains a name that is namespace.Unbound. The owner is the element or attribute that has it.
func (f *filter) unbound(name namespace.Name, owner string, t tag) *diag.Diagnostic {
	if name.Prefix == "" {
		return syntax.NotQName(name.Local)
	}
	subject := "the prefix " + diag.Quote(name.Prefix) + " of " + owner
	if near := diag.Nearest(name.Prefix, slices.Values([]string{"xmlns"})); near != "" {
		return f.undeclared(subject).WithHint("did you mean xmlns:" + diag.Bare(name.Local) + ", to declare a prefix?")
	}
	d, usual := f.undeclared(subject), usualURIs[name.Prefix]
	if d.Status == diag.Failed {
		return d
	}
	d.Hint = "add xmlns:" + diag.Bare(name.Prefix) + `="` + cmp.Or(usual, "...") + `" to ` + diag.Tag(f.report.Name(t.token)) +
		" or to an element around it"
	inScope := f.prefixesInScope()
	if near := diag.Nearest(name.Prefix, slices.Values(append(inScope, "xml"))); near != "" && usual == "" {
		d.Hint = "did you mean " + diag.Quote(near) + "? If not, " + d.Hint
		d.NoteConfusable(name.Prefix, near)
	}
	for prefix, n := range f.binder.InScope() {
		if usual != "" && prefix != "" && n > namespace.None && f.binder.URI(n) == usual {
			d.Hint = "write " + diag.Quote(prefix) + ", which is declared for its usual namespace, or " + d.Hint
			break
		}
	}
	if len(inScope) > 0 {
		d.Note("declared here: " + diag.ListOf(inScope, "and", diag.Quote[string]))
	}
	return d
}

func (f *filter) undeclared(subject string) *diag.Diagnostic {
	if f.unread != nil {
		return f.undecided(subject + " is not declared, unless by a default in a part of the DTD that was not read")
	}
	return diag.New(diag.Malformed, "namespace-undeclared", subject+" is not declared")
}

func (f *filter) prefixesInScope() (prefixes []string) {
	for prefix := range f.binder.InScope() {
		if prefix != "" {
			prefixes = append(prefixes, prefix)
		}
	}
	return prefixes
}

func reserved(message string) *diag.Diagnostic {
	return diag.New(diag.Malformed, "namespace-reserved", message)
}

func reservedElement(name string) *diag.Diagnostic {
	return reserved(diag.Tag(name) + ` has the prefix "xmlns", which serves only to declare namespaces`).
		WithHint("give the element another prefix, or none")
}

// badDeclaration says what is wrong with a declaration, or returns nil.
func (f *filter) badDeclaration(d namespace.Declaration) *diag.Diagnostic {
	_, prefix, _ := strings.Cut(d.Name, ":")
	switch {
	case prefix == "xmlns":
		return reserved(`the prefix "xmlns" may not be declared`).WithHint("remove xmlns:xmlns; that prefix is always bound")
	case prefix == "xml" && d.Namespace != namespace.XML:
		return reserved(`the prefix "xml" cannot be bound to ` + diag.Quote(f.binder.URI(d.Namespace))).
			Note("it always stands for " + namespace.XMLURI).WithHint("remove xmlns:xml, or declare another prefix")
	case prefix != "xml" && d.Namespace == namespace.XML:
		return reserved(diag.Quote(d.Name) + " names " + namespace.XMLURI + `, which only the prefix "xml" may stand for`).
			WithHint(`remove it, and write the prefix "xml", which needs no declaration`)
	case d.Namespace == namespace.XMLNS:
		return reserved(diag.Quote(d.Name) + " names " + namespace.XMLNSURI + ", which may not be declared").
			WithHint("remove it, or name another namespace")
	case prefix != "" && d.Namespace == namespace.None:
		return diag.New(diag.Malformed, "namespace-empty", "the prefix "+diag.Quote(prefix)+" is declared with an empty namespace name").
			Note(`only the default namespace can be undeclared, with xmlns=""`).
			WithHint("remove " + diag.Bare(d.Name) + ", or give it " + cmp.Or(usualURIs[prefix], "a URI"))
	}
	return nil
}

// duplicate explains two attributes that have one expanded name.
func (f *filter) duplicate(t tag, first, second int) *diag.Diagnostic {
	a, b := f.name(t, first), f.name(t, second)
	message := diag.Quote(f.text(t, first)) + " and " + diag.Quote(f.text(t, second)) + " are the same attribute of " +
		diag.Tag(f.report.Name(t.token))
	if f.unread != nil && !(f.declaresHere(a.Prefix) && f.declaresHere(b.Prefix)) {
		return f.undecided(message + ", unless a default in a part of the DTD that was not read binds a prefix anew")
	}
	return diag.New(diag.Malformed, "namespace-duplicate", message).
		Note("both prefixes stand for " + diag.Quote(f.binder.URI(a.Namespace))).WithHint("remove one of the two")
}

// declaresHere reports whether the current tag declares a prefix.
func (f *filter) declaresHere(prefix string) bool {
	return slices.ContainsFunc(f.binder.Declared(), func(d namespace.Declaration) bool { return d.Name == "xmlns:"+prefix })
}
