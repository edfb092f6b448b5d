package dtd

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// Summary says what a text would hold if its references were expanded. It does not look inside
// an entity that is external or has a "<", where only the parser can tell what is a reference.
type Summary struct {
	NeedsParser bool           // some entity used is external or has a "<"
	Origin      Origin         // the greatest Origin among the entities used
	Content     syntax.Content // the kinds of text; it includes Markup, because a reference is markup
	// Size is an upper bound on both the length of the expansion and the work to make it, because it counts the
	// references too. It is capped at maxSize, so that sums of sizes do not overflow.
	Size       int64
	Undeclared []string // the first few distinct names
}

const (
	maxSize       = math.MaxInt64 / 1024
	maxUndeclared = 16
)

// summary is a Summary with the facts that decide whether the text is legal in content or in an attribute
// value.
type summary struct {
	Summary
	inProgress bool    // a reference to the entity while this is set is recursive
	height     int64   // how many levels of entities lie below this one
	unexamined *Entity // the first entity used that is external or has a "<"
	cdataEnd   *Entity // the first entity used that has "]]>"
	failure    *diag.Diagnostic
}

// Summarise describes a reference to en in content. A failure has no place yet.
func (e *Entities) Summarise(en *Entity) (*Summary, *diag.Diagnostic) {
	s, failure := e.summarise(en, 1)
	if failure != nil {
		return nil, failure
	}
	if s.cdataEnd != nil {
		return nil, declaredAt(diag.New(diag.Malformed, "entity-text",
			s.cdataEnd.what()+` holds "]]>", which text may not`), s.cdataEnd).
			WithHint("write ]]&gt; in its value")
	}
	return &s.Summary, nil
}

// SummariseValue describes an attribute value as written, and checks that it is well-formed.
// A failure has no place yet.
func (e *Entities) SummariseValue(raw []byte) (Summary, *diag.Diagnostic) {
	if bytes.IndexByte(raw, '<') >= 0 {
		return Summary{}, diag.New(diag.Malformed, "attribute-markup", `an attribute value may not hold "<"`).
			WithHint("write &lt;")
	}
	var s summary
	if failure := e.addText(&s, raw, nil, 0); failure != nil {
		return Summary{}, failure
	}
	switch en := s.unexamined; {
	case en == nil:
		return s.Summary, nil
	case en.IsFile:
		return Summary{}, declaredAt(diag.New(diag.Malformed, "attribute-markup",
			"an attribute value may not refer to the external "+en.what()), en)
	default:
		return Summary{}, declaredAt(diag.New(diag.Malformed, "attribute-markup",
			en.what()+` holds "<", which an attribute value may not`), en).
			WithHint("write &lt; in the entity's value")
	}
}

// faultIn returns the offset of the "<" or the reference for which SummariseValue refused raw.
func (e *Entities) faultIn(raw []byte) int {
	if i := bytes.IndexByte(raw, '<'); i >= 0 {
		return i
	}
	for i, c := range raw {
		if c != '&' {
			continue
		}
		ref, failure := syntax.ReadReference(raw, i)
		if failure == nil {
			_, failure = e.SummariseValue(raw[i:ref.End])
		}
		if failure != nil {
			return i
		}
	}
	return 0
}

// summarise returns the summary of en, which it computes only once. Depth counts en and the entities that it is
// nested in.
func (e *Entities) summarise(en *Entity, depth int64) (*summary, *diag.Diagnostic) {
	limits := &e.loader.limits
	s := e.summaries[en]
	switch {
	case s != nil && s.inProgress:
		return nil, recursion(en)
	case depth > limits[limit.EntityNesting] || s != nil && depth+s.height > limits[limit.EntityNesting]:
		return nil, limits.Refuse(limit.EntityNesting, "the nesting of entities")
	case s != nil:
		return s, s.failure
	}
	if e.summaries == nil {
		e.summaries = map[*Entity]*summary{}
	}
	s = &summary{inProgress: true, Summary: Summary{Origin: en.Origin, Content: syntax.Markup}}
	e.summaries[en] = s
	s.failure = e.addEntity(s, en, depth)
	s.inProgress = false
	if s.failure != nil && s.failure.Status == diag.Failed {
		delete(e.summaries, en) // from a lesser depth it may be within the limit
	}
	return s, s.failure
}

func (e *Entities) addEntity(s *summary, en *Entity, depth int64) *diag.Diagnostic {
	if en.Notation != "" {
		return declaredAt(diag.New(diag.Malformed, "entity-unparsed",
			en.what()+" is unparsed (NDATA), so it cannot be referred to"), en).
			WithHint(`give its name, without "&" and ";", in an attribute of type ENTITY`)
	}
	if en.IsFile || bytes.IndexByte(en.Text, '<') >= 0 {
		s.NeedsParser, s.unexamined, s.Size = true, en, int64(len(en.Text))
		return nil
	}
	if bytes.Contains(en.Text, []byte("]]>")) {
		s.cdataEnd = en
	}
	return e.addText(s, en.Text, en, depth)
}

// addText adds text to s. It is the replacement text of owner, or an attribute value if owner is nil.
func (e *Entities) addText(s *summary, text []byte, owner *Entity, depth int64) *diag.Diagnostic {
	s.Size = int64(len(text))
	for i := 0; i < len(text); {
		if c := text[i]; c != '&' {
			if syntax.IsSpace(c) {
				s.Content |= syntax.Space
			} else {
				s.Content |= syntax.Chars
			}
			i++
			continue
		}
		ref, failure := syntax.ReadReference(text, i)
		if failure != nil {
			return inTextOf(failure, owner)
		}
		if failure := e.addReference(s, ref.Name, depth); failure != nil {
			return failure
		}
		i = ref.End
	}
	return nil
}

// addReference adds a reference to s. A character reference has no name.
func (e *Entities) addReference(s *summary, name []byte, depth int64) *diag.Diagnostic {
	if name == nil {
		s.Content |= syntax.Chars
		return nil
	}
	if e.lookedUp != nil {
		e.lookedUp[string(name)] = true
	}
	en := e.lookupBytes(name)
	if en == nil {
		s.addUndeclared(string(name))
		return nil
	}
	inner, failure := e.summarise(en, depth+1)
	if failure != nil {
		return failure
	}
	s.NeedsParser = s.NeedsParser || inner.NeedsParser
	s.Origin = max(s.Origin, inner.Origin)
	s.Content |= inner.Content
	s.Size = min(s.Size+inner.Size, maxSize)
	s.height = max(s.height, inner.height+1)
	s.unexamined = cmp.Or(s.unexamined, inner.unexamined)
	s.cdataEnd = cmp.Or(s.cdataEnd, inner.cdataEnd)
	for _, name := range inner.Undeclared {
		s.addUndeclared(name)
	}
	return nil
}

func (s *summary) addUndeclared(name string) {
	if len(s.Undeclared) < maxUndeclared && !slices.Contains(s.Undeclared, name) {
		s.Undeclared = append(s.Undeclared, name)
	}
}

func recursion(en *Entity) *diag.Diagnostic {
	return diag.New(diag.Malformed, "entity-recursion", en.what()+" refers to itself, directly or through other entities")
}

func declaredAt(d *diag.Diagnostic, en *Entity) *diag.Diagnostic {
	return d.Note(en.what() + " is declared at " + en.Place.String())
}

// inTextOf explains a bad reference in the replacement text of owner, if there is one.
func inTextOf(d *diag.Diagnostic, owner *Entity) *diag.Diagnostic {
	if owner == nil {
		return d
	}
	d.Message += " in the text of " + owner.what()
	return declaredAt(d, owner).WithHint("&#38; in an entity's value becomes a bare ampersand: write &amp; there")
}
