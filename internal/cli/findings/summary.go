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

// Summary counts documents by their verdicts, by the codes of their findings, and under each code by fault.
// The zero value is ready for use.
type Summary struct {
	// ForEditor writes places so that an editor does not take the examples for further findings.
	ForEditor bool

	counts    verdictCounts
	codes     map[string]*codeCount
	allFaults int
}

// documentCount counts the documents that have something, however often each has it.
type documentCount struct {
	documents int64
	latest    int64 // the number in the run of the last that was counted, from 1
}

func (c *documentCount) add(document int64) {
	if c.latest != document {
		c.documents, c.latest = c.documents+1, document
	}
}

type codeCount struct {
	documentCount
	label  string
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
	c := s.codes[label]
	if c == nil {
		if len(s.codes) == maxCodes {
			return
		} else if s.codes == nil {
			s.codes = map[string]*codeCount{}
		}
		c = &codeCount{label: label, byKey: map[digest]*faultCount{}}
		s.codes[label] = c
	}
	document, key := s.counts.total()+1, digestOf(faultOf(f))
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

// Verdict ends a document.
func (s *Summary) Verdict(v *fcns.Verdict) { s.counts[v.Status]++ }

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
	fmt.Fprintf(&b, "%s: %d valid, %d invalid, %d not well-formed, %d not checked; %s passed over\n",
		counted(s.counts.total(), "document"), s.counts[fcns.OK], s.counts[fcns.Invalid], s.counts[fcns.Malformed],
		s.counts[fcns.Failed], counted(passedOver, "other file"))
	if len(s.codes) > 0 {
		b.WriteString("commonest faults:\n")
	}
	commonest := slices.SortedFunc(maps.Values(s.codes), func(a, b *codeCount) int {
		return cmp.Or(cmp.Compare(b.documents, a.documents), cmp.Compare(a.label, b.label))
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
	fmt.Fprintf(b, "  %s: %s\n", counted(c.documents, "document"), c.label)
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
