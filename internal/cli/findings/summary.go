package findings

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// How many codes a summary shows, and how many faults under each.
const shownCodes, shownFaults = 10, 3

// These keep memory flat. Faults that come after the first maxFaults of their code count only towards the code.
// A tape may hold any codes, and findings with one past maxCodes are not counted at all.
const (
	maxCodes       = 256
	maxFaults      = 256
	maxAllFaults   = 2048
	longestExample = 400 // bytes of a file's name, and of a message
)

// verdictCounts holds the number of documents for each fcns.Status.
type verdictCounts [fcns.Malformed + 1]int64

func (c *verdictCounts) total() int64 {
	return c[fcns.OK] + c[fcns.Invalid] + c[fcns.Malformed] + c[fcns.Failed]
}

func (c *verdictCounts) format(noun string) string {
	return fmt.Sprintf("%s: %d valid, %d invalid, %d not well-formed, %d not checked",
		counted(c.total(), noun), c[fcns.OK], c[fcns.Invalid], c[fcns.Malformed], c[fcns.Failed])
}

// Summary counts documents by their verdicts, by the codes of their findings, and under each code by fault.
// The zero value is ready for use.
type Summary struct {
	// ForEditor writes places so that an editor does not take the examples for further findings.
	ForEditor bool

	// OfRecords counts records by their verdicts, and documents only for what stands outside those.
	OfRecords bool

	counts, records verdictCounts
	codes           map[codeKey]*codeCount
	allFaults       int
}

// codeKey tells apart the findings that are counted by document from those that are counted by record.
type codeKey struct{ label, noun string }

// unit is a document, by its number in the run from 1, or a record of it.
type unit struct{ document, record int64 }

// documentCount counts the documents or records that have something, however often each has it.
type documentCount struct {
	documents int64
	latest    unit
}

func (c *documentCount) add(document unit) {
	if c.latest != document {
		c.documents, c.latest = c.documents+1, document
	}
}

type codeCount struct {
	documentCount
	codeKey
	faults []*faultCount // in the order in which they came
	byKey  map[digest]*faultCount
}

type faultCount struct {
	documentCount
	example string
}

// Finding counts f towards the document whose verdict comes next.
func (s *Summary) Finding(f *fcns.Finding) {
	label := shorten(f.Code)
	if f.Status == fcns.OK {
		label += " (warning)"
	}
	code := codeKey{label, "document"}
	if f.Record > 0 {
		code.noun = "record"
	}
	c := s.codes[code]
	if c == nil {
		if len(s.codes) == maxCodes {
			return
		} else if s.codes == nil {
			s.codes = map[codeKey]*codeCount{}
		}
		c = &codeCount{codeKey: code, byKey: map[digest]*faultCount{}}
		s.codes[code] = c
	}
	document, key := unit{s.counts.total() + 1, f.Record}, digestOf(faultOf(f))
	c.add(document)
	if c.byKey[key] == nil {
		if len(c.faults) == maxFaults || len(c.faults) > 0 && s.allFaults >= maxAllFaults {
			return
		}
		c.byKey[key] = &faultCount{example: s.example(f)}
		c.faults, s.allFaults = append(c.faults, c.byKey[key]), s.allFaults+1
	}
	c.byKey[key].add(document)
}

// Verdict ends a document or a record.
func (s *Summary) Verdict(v *fcns.Verdict) {
	if v.Record > 0 {
		s.records[v.Status]++
	} else {
		s.counts[v.Status]++
	}
}

func (s *Summary) example(f *fcns.Finding) string {
	place := fcns.Finding{File: shorten(f.File), Line: f.Line, Column: f.Column}
	switch {
	case !s.ForEditor:
		return place.Where() + ": " + shorten(f.Message)
	case f.Line > 0:
		return withoutFalsePlace(fmt.Sprintf("%s (line %d): %s", place.File, f.Line, shorten(f.Message)))
	}
	return withoutFalsePlace(place.File + ": " + shorten(f.Message))
}

// shorten keeps both ends of a long text, since a path differs from others at its end.
func shorten(text string) string {
	if len(text) > longestExample {
		text = strings.ToValidUTF8(text[:longestExample/2]+"..."+text[len(text)-longestExample/2:], "")
	}
	return oneLine(text)
}

// Format returns the lines of the summary.
func (s *Summary) Format(passedOver int64) string {
	var b strings.Builder
	if !s.OfRecords {
		b.WriteString(s.counts.format("document"))
	} else if b.WriteString(s.records.format("record")); s.counts[fcns.OK] < s.counts.total() {
		fmt.Fprintf(&b, "; %s with faults outside or between records", counted(s.counts.total()-s.counts[fcns.OK], "document"))
	}
	fmt.Fprintf(&b, "; %s passed over\n", counted(passedOver, "other file"))
	if len(s.codes) > 0 {
		b.WriteString("commonest faults:\n")
	}
	commonest := slices.SortedFunc(maps.Values(s.codes), func(a, b *codeCount) int {
		return cmp.Or(cmp.Compare(b.documents, a.documents), cmp.Compare(a.label, b.label), cmp.Compare(a.noun, b.noun))
	})
	for _, c := range commonest[:min(len(commonest), shownCodes)] {
		c.format(&b)
	}
	if hidden := len(commonest) - shownCodes; hidden > 0 {
		fmt.Fprintf(&b, "  and %s\n", counted(int64(hidden), "more code"))
	}
	return b.String()
}

func (c *codeCount) format(b *strings.Builder) {
	fmt.Fprintf(b, "  %s: %s\n", counted(c.documents, c.noun), c.label)
	slices.SortStableFunc(c.faults, func(a, b *faultCount) int { return cmp.Compare(b.documents, a.documents) })
	for _, f := range c.faults[:min(len(c.faults), shownFaults)] {
		fmt.Fprintf(b, "    %d like %s\n", f.documents, f.example)
	}
	if len(c.faults) > shownFaults {
		b.WriteString("    and others\n")
	}
}

func counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
