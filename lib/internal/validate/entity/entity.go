// Package entity takes the entity references that the parser has left unchecked, in content and in
// attribute values. It reports those that break a constraint, and gives what the others stand for.
//
// The parser expands only entities that are external or hold markup. It leaves other references as they are
// written. That includes those that it cannot resolve, since a later stage may have a DTD that it lacks.
package entity

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/validate/prolog"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// Checker checks the references of one document after another.
type Checker struct {
	report *report.Reporter
	prolog *prolog.Reader

	summaries event.Table[summary] // by the label of the entity
	allRead   bool                 // the whole DOCTYPE is known to have been read
	expansion
	undeclaredState
}

// summary is what an entity that the parser has not expanded stands for.
type summary struct {
	content    syntax.Content // 0 until the first reference
	cost       int64          // of each reference, against the expansion limit
	undeclared bool           // it is undeclared or uses an entity that is, so each reference gets a message
}

// passes reports whether further references to the entity need no check.
func (s summary) passes() bool { return s.content != 0 && s.cost == 0 && !s.undeclared }

// New returns a Checker of the entities that p gives.
func New(r *report.Reporter, p *prolog.Reader) *Checker { return &Checker{report: r, prolog: p} }

// Begin starts a document.
func (c *Checker) Begin() {
	c.summaries.Reset()
	*c = Checker{report: c.report, prolog: c.prolog, summaries: c.summaries}
}

// HasEnded reports whether an undeclared entity has ended all checks but that for more such entities.
func (c *Checker) HasEnded() bool { return c.onlyUndeclared }

// Forget has each entity checked anew. An entity that has ended one record must end the next one too.
func (c *Checker) Forget() {
	c.summaries.Reset()
	c.onlyUndeclared = false
}

// Passes reports whether a reference in content to the entity is known to need no check.
func (c *Checker) Passes(label uint32) bool {
	return int(label) < len(c.summaries.Dense) && c.summaries.Dense[label].passes()
}

// Content returns what a reference to an entity adds to its parent, once one has been checked.
func (c *Checker) Content(label uint32) syntax.Content {
	return c.summaries.Get(label).content | syntax.Markup
}

// Check checks the Ref that is token i. It returns what that adds to its parent, and whether further
// references to the entity need no check.
func (c *Checker) Check(i int) (content syntax.Content, passes bool) {
	if t := &c.report.Batch.Tokens[i]; t.Flags&event.Expanded != 0 {
		c.checkExpanded(i)
		content = syntax.Markup
	} else {
		s := c.summary(i, t.Label)
		c.spend(i, s.cost)
		content, passes = s.content, s.passes()
	}
	if c.onlyUndeclared {
		return 0, false
	}
	return content, passes
}

// checkExpanded looks the entity up, because an earlier stage may have taken it from a DTD that is
// not in force here.
func (c *Checker) checkExpanded(i int) {
	name := c.report.Name(i)
	if entity := c.prolog.Entities().Lookup(name); entity == nil {
		c.reportUndeclared(i, name, diag.Place{})
	} else if failure := c.prolog.CheckExpansion(entity); failure != nil {
		c.reportFailure(i, failure)
	} else if c.breaksStandalone(entity.Origin) {
		c.reportExternal(i, entity.Origin, spell(name))
	}
}

func spell(name string) string { return "&" + diag.Bare(name) + ";" }

// summary returns the summary for token i, which has the given label.
func (c *Checker) summary(i int, label uint32) summary {
	s := c.summaries.Get(label)
	if s.content != 0 && !s.undeclared {
		return s
	}
	name := c.report.Name(i)
	s = c.summarise(i, name)
	s.content |= syntax.Markup
	s.undeclared = s.undeclared && c.wantsUndeclared()
	// A document can have any number of undeclared names, so only the first are remembered.
	if label < event.DenseLabels || c.prolog.Entities().Lookup(name) != nil {
		*c.summaries.At(label) = s
	}
	return s
}

// summarise finds out what the entity of token i holds, and reports what is wrong with it.
func (c *Checker) summarise(i int, name string) summary {
	entities := c.prolog.Entities()
	entity := entities.Lookup(name)
	if entity == nil {
		c.reportUndeclared(i, name, diag.Place{})
		return summary{undeclared: true}
	}
	text, failure := entities.Summarise(entity)
	if failure != nil {
		c.reportFailure(i, failure)
		return summary{}
	}
	s := summary{content: text.Content, cost: c.cost(text.Size, len(name)+len("&;"))}
	if text.NeedsParser {
		c.parse(i, entity, &s)
	} else if s.undeclared = len(text.Undeclared) > 0; s.undeclared {
		c.reportUndeclared(i, name, diag.Place{})
	}
	if c.breaksStandalone(text.Origin) {
		c.reportExternal(i, text.Origin, spell(name))
	}
	return s
}

// parse completes s for an entity that holds markup, but that the first stage could not resolve.
func (c *Checker) parse(i int, entity *dtd.Entity, s *summary) {
	undeclared := func(name string, at diag.Place) {
		s.undeclared = true
		c.reportUndeclared(i, name, at)
	}
	parsed, failure := parse.SummariseEntity(c.report.Job, c.prolog.Entities(), entity, c.report.Place(i), undeclared)
	if s.content = parsed.Content; s.undeclared {
		// Each reference will be parsed again.
		s.cost = max(s.cost, c.cost(parsed.Size, len(entity.Name)+len("&;")))
	}
	switch {
	case failure != nil:
		c.reportFailure(i, failure)
	case c.breaksStandalone(parsed.Origin):
		c.reportExternal(i, parsed.Origin, spell(entity.Name))
	case parsed.Elements && !c.report.FatalOnly:
		c.reportFailure(i, diag.New(diag.Failed, "entity-unexpanded",
			"entity "+diag.Quote(entity.Name)+" holds elements, but the stage that read the XML could not expand it").
			WithHint("give xml2fcns the DTD too, with the same -d, --catalog, --path or --allow"))
	}
}

// reportFailure reports any error of a reference but an undeclared name. If the document has had its
// fatal error already, the check just ends.
func (c *Checker) reportFailure(i int, d *diag.Diagnostic) {
	if c.onlyUndeclared {
		c.report.Stop()
	}
	c.reportAtOrWithin(i, d)
}

// reportAtOrWithin places a finding at token i, unless it has a place within the entity.
func (c *Checker) reportAtOrWithin(i int, d *diag.Diagnostic) {
	if d.Place.File == "" {
		c.report.At(i, d)
	} else {
		c.report.Report(d)
	}
}

// breaksStandalone reports whether the use of an entity with that origin is due a message.
func (c *Checker) breaksStandalone(origin dtd.Origin) bool {
	return origin == dtd.DeclaredExternally && c.prolog.ClaimsStandalone() ||
		origin == dtd.RedeclaredInternally && c.report.Standalone
}

// reportExternal reports a standalone document's use of an external declaration. That breaks the
// well-formedness constraint Entity Declared. It is only invalid if the document declares the entity too.
func (c *Checker) reportExternal(i int, origin dtd.Origin, user string) {
	status := diag.Malformed
	if origin == dtd.RedeclaredInternally {
		status, c.report.Standalone = diag.Invalid, false
	}
	c.reportFailure(i, report.StandaloneError(status, user+" depends on an external declaration"))
}
