package check

import (
	"math"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// entityState is what a document's references have shown so far.
type entityState struct {
	entities  *dtd.Entities
	referents event.Table[referent]
	allRead   bool // entitiesUnread has said no
	// input is no less than the bytes of XML so far, and expanded no more than what entities have
	// made of them, so that nothing is refused here that the parser would have let through.
	input, expanded int64
	named           int   // labels that longestName has seen
	longestName     int64 // in bytes

	undeclaredState
}

// referent is what an entity that the parser has not expanded stands for.
type referent struct {
	content syntax.Content // 0 until it has been judged
	cost    int64          // to be counted against the expansion limit for each reference
	faulty  bool           // it is undeclared or uses an entity that is, so each reference is judged anew
}

func (r referent) settled() bool { return r.content != 0 && r.cost == 0 && !r.faulty }

// Holds returns what a reference to an entity adds to its parent, once its Ref has been checked.
func (c *Checker) Holds(label uint32) syntax.Content {
	return c.referents.Get(label).content | syntax.Markup
}

// Reference checks the Ref that is token i and returns what it adds to its parent. It is settled
// if further references to the entity need no check.
func (c *Checker) Reference(i int) (content syntax.Content, settled bool) {
	if content, settled = c.reference(i); c.onlyUndeclared {
		return 0, false
	}
	return content, settled
}

func (c *Checker) reference(i int) (content syntax.Content, settled bool) {
	t := &c.batch.Tokens[i]
	if t.Flags&event.Expanded != 0 {
		// An earlier stage may have taken the entity from a DTD that is not in force here.
		name := c.doc.Names.Text(t.Label)
		if entity := c.knownEntities().Lookup(name); entity == nil {
			c.reportUndeclared(i, name, diag.Place{})
		} else if c.breaksStandalone(entity.Origin) {
			c.externalEntity(i, entity.Origin, "&"+diag.Bare(name)+";")
		}
		return syntax.Markup, false
	}
	r := c.referents.Get(t.Label)
	if r.content == 0 || r.faulty {
		name := c.doc.Names.Text(t.Label)
		r = c.judgeEntity(i, name)
		r.content |= syntax.Markup
		r.faulty = r.faulty && c.wantsUndeclared()
		// Undeclared names may be without number, so only the first are remembered.
		if t.Label < event.DenseLabels || c.entities.Lookup(name) != nil {
			*c.referents.At(t.Label) = r
		}
	}
	c.spend(i, r.cost)
	return r.content, r.settled()
}

func (c *Checker) knownEntities() *dtd.Entities {
	if c.entities == nil {
		c.entities = c.options.Loader.Entities(c.doctype, c.options.Given, c.doc.Standalone, c.trustedFolder())
	}
	return c.entities
}

// judgeEntity finds out what the entity of token i holds, and reports what is wrong with it.
func (c *Checker) judgeEntity(i int, name string) referent {
	entity := c.knownEntities().Lookup(name)
	if entity == nil {
		c.reportUndeclared(i, name, diag.Place{})
		return referent{faulty: true}
	}
	summary, failure := c.entities.Summarise(entity)
	if failure != nil {
		c.reportFailure(i, failure)
		return referent{}
	}
	r := referent{content: summary.Content, cost: c.cost(summary.Size, len(name)+len("&;"))}
	if summary.NeedsParser {
		c.probe(i, entity, &r)
	} else if r.faulty = len(summary.Undeclared) > 0; r.faulty {
		c.reportUndeclared(i, name, diag.Place{})
	}
	if c.breaksStandalone(summary.Origin) {
		c.externalEntity(i, summary.Origin, "&"+diag.Bare(name)+";")
	}
	return r
}

// probe parses an entity with markup that the first stage could not resolve, and completes r.
func (c *Checker) probe(i int, entity *dtd.Entity, r *referent) {
	held, failure := parse.SummariseEntity(c.job, c.entities, entity, c.Place(i), func(name string, at diag.Place) {
		r.faulty = true
		c.reportUndeclared(i, name, at)
	})
	if r.content = held.Content; r.faulty {
		// Each reference will be parsed again.
		r.cost = max(r.cost, c.cost(held.Size, len(entity.Name)+len("&;")))
	}
	if failure != nil {
		c.reportFailure(i, failure)
	} else if c.breaksStandalone(held.Origin) {
		c.externalEntity(i, held.Origin, "&"+diag.Bare(entity.Name)+";")
	} else if held.Elements && c.validate {
		c.reportFailure(i, diag.New(diag.Failed, "entity-unexpanded",
			"entity "+diag.Quote(entity.Name)+" holds elements, but the stage that read the XML could not expand it").
			WithHint("give xml2fcns the DTD too, with the same -d, --catalog, --path or --allow"))
	}
}

// reportFailure reports any fault of a reference but an undeclared name. If the document has had its
// fatal error already, the check just ends.
func (c *Checker) reportFailure(i int, d *diag.Diagnostic) {
	if c.onlyUndeclared {
		c.scope = nothing
	}
	c.reportAtOrIn(i, d)
}

// reportAtOrIn places a finding at token i, unless it points into an entity.
func (c *Checker) reportAtOrIn(i int, d *diag.Diagnostic) {
	if d.Place.File == "" {
		c.ReportAt(i, d)
	} else {
		c.Report(d)
	}
}

// entitiesUnread gives up if a name that is not known may be declared in a part of the DOCTYPE that
// could not be read, which only -d lets pass.
func (c *Checker) entitiesUnread(i int, name string) bool {
	if c.options.Given == nil || c.allRead {
		return false
	}
	d := c.entities.Undeclared(name)
	if c.allRead = d.Status != diag.Failed; !c.allRead {
		c.ReportAt(i, d)
	}
	return !c.allRead
}

// breaksStandalone reports whether the use of an entity with that origin is due a message.
func (c *Checker) breaksStandalone(origin dtd.Origin) bool {
	return origin == dtd.DeclaredExternally && c.claimsStandalone() || origin == dtd.RedeclaredInternally && c.standalone
}

// externalEntity reports a standalone document's use of an external declaration. Unless the document
// declares the entity too, the well-formedness constraint Entity Declared makes that more than invalid.
func (c *Checker) externalEntity(i int, origin dtd.Origin, user string) {
	status := diag.Malformed
	if origin == dtd.RedeclaredInternally {
		status, c.standalone = diag.Invalid, false
	}
	c.reportFailure(i, standaloneError(status, user+" depends on an external declaration"))
}

// valueReferences checks the references in the attributes of token i.
func (c *Checker) valueReferences(i int, attrs []event.Attr) {
	for _, a := range attrs {
		if a.HasEntity {
			c.measureValue(i, c.batch.Data[a.Start:a.End])
		}
	}
}

// measureValue checks the references in an attribute value and returns its size once they are
// replaced, or false if it has no known value.
func (c *Checker) measureValue(i int, raw []byte) (size int64, known bool) {
	summary, failure := c.knownEntities().SummariseValue(raw)
	if failure != nil {
		c.reportFailure(i, failure)
		return 0, false
	}
	if len(summary.Undeclared) > 0 {
		c.reportUndeclaredInValue(i, raw)
	}
	if c.breaksStandalone(summary.Origin) {
		c.externalEntity(i, summary.Origin, "the value "+diag.Quote(raw))
	}
	c.spend(i, c.cost(summary.Size, len(raw)))
	return summary.Size, len(summary.Undeclared) == 0 && c.scope == everything
}

// cost is 0 for a reference that keeps to the expansion ratio all by itself.
func (c *Checker) cost(size int64, written int) int64 {
	if size/c.job.Limits[limit.Expansion] < int64(written) {
		return 0
	}
	return size
}

func (c *Checker) spend(i int, cost int64) {
	if cost == 0 {
		return
	}
	c.expanded += min(cost, math.MaxInt64-c.expanded)
	if c.job.Limits.OverExpansion(c.expanded, c.input) {
		c.reportFailure(i, c.job.Limits.Refuse(limit.Expansion, "the text that entities stand for"))
	}
}

// countInput allows each token of a tape the longest spelling that the tape may have left out.
func (c *Checker) countInput(b *event.Batch) {
	if b.Source != nil && b.Source.File == event.NoFile {
		return
	}
	c.input += int64(len(b.Data))
	if b.Spelled {
		return
	}
	for names := c.doc.Names; c.named < names.Len(); c.named++ {
		c.longestName = max(c.longestName, int64(len(names.Text(uint32(c.named)))))
	}
	c.input += int64(len(b.Tokens)) * (2*c.longestName + int64(len("<></>")))
}
