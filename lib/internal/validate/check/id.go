package check

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/validate/ids"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

const (
	// mostSources bounds the expansions of entities whose include chains are kept for messages on IDs.
	mostSources = 1 << 14
	// mostExcused bounds the values of undeclared attributes that are kept, and their length.
	mostExcused, longestExcused = 1 << 10, 256
)

// idState is what the messages on IDs need beyond the table of them.
type idState struct {
	siteCursor    event.Cursor           // it runs ahead of the one for messages
	sources       []*event.Source        // Site.Source counts these from 1
	sourceNumbers map[event.Source]int64 // the parents in the keys are among sources
	lastSource    *event.Source
	lastNumber    int64
	// excused holds values that may be meant as IDs, in attributes that have had a message.
	excused map[string]bool
}

// recordID records an ID or a reference to one, in the attribute of r in the tag at site.
func (c *Checker) recordID(r *rule, name []byte, site *ids.Site) {
	if site.Attribute = r.number; r.decl.Type == dtd.ID {
		c.Fail(c.ids.Define(name, *site))
	} else {
		c.Fail(c.ids.Refer(name, *site))
	}
}

// site says where token i is.
func (c *Checker) site(i int) ids.Site {
	site := ids.Site{Element: c.batch.Tokens[i].Label}
	source := c.batch.Source
	if source == nil || source.File != event.NoFile {
		site.Position = c.siteCursor.Token(i)
	}
	// What is in an internal entity is shown at the reference to it.
	for s := source; s != nil && s.File == event.NoFile; s = s.Parent {
		site.Position = s.RefAt
	}
	if source != c.lastSource {
		c.lastSource, c.lastNumber = source, c.numberSource(source)
	}
	site.Source = c.lastNumber
	return site
}

// numberSource gives one number to all the expansions of an internal entity in one parent, since a
// Site has the position that tells them apart. Once there are too many, an entity keeps only its file.
func (c *Checker) numberSource(s *event.Source) int64 {
	if s == nil {
		return 0
	}
	key, parent := *s, c.numberSource(s.Parent)
	key.Parent = c.source(parent)
	if key.File == event.NoFile {
		key.RefAt = diag.Position{}
	}
	if c.sourceNumbers[key] == 0 && len(c.sources) >= mostSources {
		if key.File == event.NoFile {
			return parent
		}
		key = event.Source{File: key.File}
	}
	if c.sourceNumbers[key] == 0 {
		if c.sourceNumbers == nil {
			c.sourceNumbers = map[event.Source]int64{}
		}
		c.sources = append(c.sources, new(key))
		c.sourceNumbers[key] = int64(len(c.sources))
	}
	return c.sourceNumbers[key]
}

func (c *Checker) source(number int64) *event.Source {
	if number == 0 {
		return nil
	}
	return c.sources[number-1]
}

// sitePlace undoes site and numberSource.
func (c *Checker) sitePlace(s *event.Source, at diag.Position) diag.Place {
	if s == nil {
		return c.doc.Place(nil, at)
	}
	what := "entity " + diag.Quote(c.doc.Names.Text(s.Entity))
	if s.File == event.NoFile {
		from := c.sitePlace(s.Parent, at)
		return diag.Place{File: from.File, Position: at, Via: &diag.Inclusion{What: what, From: from}}
	}
	place := diag.Place{File: c.doc.Names.Text(s.File), Position: at}
	if s.RefAt != (diag.Position{}) {
		place.Via = &diag.Inclusion{What: what, From: c.sitePlace(s.Parent, s.RefAt)}
	}
	return place
}

// excuse keeps references to value from being reported as well.
func (c *Checker) excuse(value []byte) {
	if len(c.excused) >= mostExcused || len(value) > longestExcused || !syntax.IsName(value) {
		return
	}
	if c.excused == nil {
		c.excused = map[string]bool{}
	}
	c.excused[string(value)] = true
}

func (c *Checker) finishIDs(whole bool) error {
	place := func(s ids.Site) diag.Place { return c.sitePlace(c.source(s.Source), s.Position) }
	duplicate := func(id []byte, again, first ids.Site) bool {
		c.Report(invalid("id-duplicate", "ID "+diag.Quote(id)+" of "+diag.Tag(c.doc.Names.Text(again.Element))+" is already in use").
			Note("first used by " + diag.Tag(c.doc.Names.Text(first.Element)) + " at " + place(first).String()).
			At(place(again)))
		return c.Judging()
	}
	dangling := func(id []byte, at ids.Site) bool {
		if whole && !c.excused[string(id)] {
			c.Report(invalid("id-unknown", c.referrer(at)+" refers to ID "+diag.Quote(id)+", which no element has").
				NoteConfusable(excerpt(id), "").At(place(at)))
		}
		return c.Judging()
	}
	return c.ids.Finish(duplicate, dangling)
}

// referrer names the attribute at a site, whose Attribute is the number of its rule.
func (c *Checker) referrer(at ids.Site) string {
	return c.Element(at.Element).describe(c.attributes[at.Attribute])
}
