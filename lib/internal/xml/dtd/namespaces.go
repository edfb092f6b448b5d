package dtd

// The parser notes the first name that Namespaces in XML does not allow. It does so for every DTD, since
// documents share one whether or not they are checked for namespaces.

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// BadName is Doctype.BadName for a DTD from Loader.File.
func (d *DTD) BadName() *diag.Diagnostic { return d.source.badName }

// name reads the name of an element or attribute, which points into the frame. The argument describes
// it for an error, as in "an element name".
func (p *parser) name(what string) []byte {
	name := p.token(syntax.Name(p.text, p.pos), what)
	if bytes.IndexByte(name, ':') >= 0 && p.out.badName == nil {
		if _, _, ok := syntax.SplitQName(string(name)); !ok {
			p.out.badName = p.placed(p.pos-len(name), syntax.NotQName(string(name)))
		}
	}
	return name
}

// ncName is name for another kind of thing, such as an "entity".
func (p *parser) ncName(kind, what string) []byte {
	name := p.token(syntax.Name(p.text, p.pos), what)
	p.noteColon(p.pos-len(name), kind, name)
	return name
}

func (p *parser) noteColon(offset int, kind string, name []byte) {
	if bytes.IndexByte(name, ':') >= 0 && p.out.badName == nil {
		p.out.badName = p.placed(offset, syntax.ColonIn(kind, name))
	}
}
