package check

import (
	"math"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/limit"
	"github.com/fcnstools/fcnstools/lib/internal/parse"
	"github.com/fcnstools/fcnstools/lib/internal/syntax"
)

// entityState is what a document's references have shown so far.
type entityState struct {
	entities   *dtd.Entities
	referents  []referent      // by label
	undeclared map[string]bool // names that have had their message
	allRead    bool            // entitiesUnread has said no
	// input is no less than the bytes of XML so far, and expanded no more than what entities have
	// made of them, so that nothing is refused here that the parser would have let through.
	input, expanded int64
	named           int   // labels that longestName has seen
	longestName     int64 // in bytes
}

// referent is what an entity that the parser has not expanded stands for.
type referent struct {
	content syntax.Content // 0 until it has been judged
	cost    int64          // to be counted against the expansion limit for each reference
}

func (r referent) settled() bool { return r.content != 0 && r.cost == 0 }

// Holds returns what a reference to an entity adds to its parent, once its Ref has been checked.
func (c *Checker) Holds(label uint32) syntax.Content {
	if int(label) < len(c.referents) {
		return c.referents[label].content | syntax.Markup
	}
	return syntax.Markup
}

// Reference checks the Ref that is token i and returns what it adds to its parent. It is settled
// if further references to the entity need no check.
func (c *Checker) Reference(i int) (content syntax.Content, settled bool) {
	t := &c.batch.Tokens[i]
	if t.Flags&event.Expanded != 0 {
		// An earlier stage may have taken the entity from a DTD that is not in force here.
		name := c.doc.Names.Text(t.Label)
		if entity := c.knownEntities().Lookup(name); entity == nil {
			c.reportUndeclared(i, name)
		} else if c.breaksStandalone(entity.Home) {
			c.externalEntity(i, entity.Home, "&"+diag.Bare(name)+";")
		}
		return syntax.Markup, false
	}
	c.referents = Extend(c.referents, t.Label)
	r := &c.referents[t.Label]
	if r.content == 0 {
		*r = c.judgeEntity(i, c.doc.Names.Text(t.Label))
		r.content |= syntax.Markup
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

// judgeEntity finds out what an entity holds, at the first reference to it.
func (c *Checker) judgeEntity(i int, name string) referent {
	entity := c.knownEntities().Lookup(name)
	if entity == nil {
		c.reportUndeclared(i, name)
		return referent{}
	}
	summary, failure := c.entities.Summarise(entity)
	if failure != nil {
		c.reportFailure(i, failure)
		return referent{}
	}
	r := referent{summary.Content, c.cost(summary.Size, len(name)+len("&;"))}
	if summary.NeedsParser {
		r.content = c.probe(i, entity)
	}
	for _, inner := range summary.Undeclared {
		c.reportUndeclared(i, inner)
	}
	if c.breaksStandalone(summary.Home) {
		c.externalEntity(i, summary.Home, "&"+diag.Bare(name)+";")
	}
	return r
}

// probe parses an entity with markup that the first stage could not resolve.
func (c *Checker) probe(i int, entity *dtd.Entity) syntax.Content {
	held, failure := parse.Probe(c.job, c.entities, entity, c.Place(i))
	if failure != nil {
		c.reportFailure(i, failure)
	} else if c.breaksStandalone(held.Home) {
		c.externalEntity(i, held.Home, "&"+diag.Bare(entity.Name)+";")
	} else if held.Elements && c.validate {
		c.ReportAt(i, diag.New(diag.Failed, "entity-unexpanded",
			"entity "+diag.Quote(entity.Name)+" holds elements, but the stage that read the XML could not expand it").
			WithHint("give xml2fcns the DTD too, with the same -d, --catalog, --path or --allow"))
	}
	return held.Content
}

// reportFailure places a finding at token i, unless it points into an entity.
func (c *Checker) reportFailure(i int, d *diag.Diagnostic) {
	if d.Place.File == "" {
		c.ReportAt(i, d)
	} else {
		c.Report(d)
	}
}

// reportUndeclared speaks once for each name, as one declaration is the cure for all its uses.
func (c *Checker) reportUndeclared(i int, name string) {
	if c.undeclared[name] {
		return
	}
	if c.undeclared == nil {
		c.undeclared = map[string]bool{}
	}
	c.undeclared[name] = true
	d := c.entities.Undeclared(name)
	if c.validate || d.Status == diag.Malformed {
		c.ReportAt(i, d)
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

// breaksStandalone reports whether the use of an entity with that home is due a message.
func (c *Checker) breaksStandalone(home dtd.Home) bool {
	return home == dtd.Outside && c.claimsStandalone() || home == dtd.Repeated && c.standalone
}

// externalEntity reports a standalone document's use of an external declaration. Unless the document
// declares the entity too, the well-formedness constraint Entity Declared makes that more than invalid.
func (c *Checker) externalEntity(i int, home dtd.Home, user string) {
	status := diag.Malformed
	if home == dtd.Repeated {
		status, c.standalone = diag.Invalid, false
	}
	c.ReportAt(i, standaloneError(status, user+" depends on an external declaration"))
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
	for _, name := range summary.Undeclared {
		c.reportUndeclared(i, name)
	}
	if c.breaksStandalone(summary.Home) {
		c.externalEntity(i, summary.Home, "the value "+diag.Quote(raw))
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
		c.ReportAt(i, c.job.Limits.Refuse(limit.Expansion, "the text that entities stand for"))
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
