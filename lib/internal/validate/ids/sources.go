package ids

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
)

// maxSources bounds the expansions of entities whose include chains are kept for messages.
const maxSources = 1 << 14

// sourceTable numbers the entities in which IDs stand, since a Site on disk cannot hold a pointer.
// The document itself has the number 0.
type sourceTable struct {
	sources    []*event.Source        // by number, from 1
	numbers    map[event.Source]int64 // the parents in the keys are among sources
	last       *event.Source
	lastNumber int64
}

func (t *sourceTable) number(s *event.Source) int64 {
	if s != t.last {
		t.last, t.lastNumber = s, t.intern(s)
	}
	return t.lastNumber
}

// intern gives one number to all the expansions of an internal entity in one parent, since a Site has
// the position that tells them apart. Once the table is full, an entity keeps only its file.
func (t *sourceTable) intern(s *event.Source) int64 {
	if s == nil {
		return 0
	}
	key, parent := *s, t.intern(s.Parent)
	key.Parent = t.source(parent)
	if key.File == event.NoFile {
		key.RefAt = diag.Position{}
	}
	if t.numbers[key] == 0 && len(t.sources) >= maxSources {
		if key.File == event.NoFile {
			return parent
		}
		key = event.Source{File: key.File}
	}
	if t.numbers[key] == 0 {
		if t.numbers == nil {
			t.numbers = map[event.Source]int64{}
		}
		t.sources = append(t.sources, new(key))
		t.numbers[key] = int64(len(t.sources))
	}
	return t.numbers[key]
}

func (t *sourceTable) source(number int64) *event.Source {
	if number == 0 {
		return nil
	}
	return t.sources[number-1]
}

// sourceNumber returns the Site.Source for s. A document may have any number of inclusions, so those go to a log.
func (c *Checker) sourceNumber(s *event.Source) int64 {
	if !s.IsIncluded() {
		return c.sources.number(s)
	}
	number, err := c.included.Add(s)
	c.report.Fail(err)
	return -number
}

func (c *Checker) place(s Site) diag.Place {
	if s.Source >= 0 {
		return placeIn(c.report.Doc, c.sources.source(s.Source), s.Position)
	}
	source, err := c.included.Source(-s.Source)
	c.report.Fail(err)
	return c.report.Doc.Place(source, s.Position)
}

// withInclusion describes p so that two inclusions of one file can be told apart.
func withInclusion(p diag.Place) string {
	for via := p.Via; via != nil; via = via.From.Via {
		if via.What == diag.IncludedFile {
			return p.String() + ", included at " + via.From.String()
		}
	}
	return p.String()
}

// placeIn is doc.Place for a source from a sourceTable, which may lack the positions of its references.
func placeIn(doc *event.Document, s *event.Source, at diag.Position) diag.Place {
	if s == nil {
		return doc.Place(nil, at)
	}
	what := "entity " + diag.Quote(doc.Names.Text(s.Entity))
	if s.File == event.NoFile {
		from := placeIn(doc, s.Parent, at)
		return diag.Place{File: from.File, Position: at, Via: &diag.Inclusion{What: what, From: from}}
	}
	place := diag.Place{File: doc.Names.Text(s.File), Position: at}
	if s.RefAt != (diag.Position{}) {
		place.Via = &diag.Inclusion{What: what, From: placeIn(doc, s.Parent, s.RefAt)}
	}
	return place
}
