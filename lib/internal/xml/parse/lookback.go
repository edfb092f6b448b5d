package parse

// If a thousand records each lack their end tag, each would send the parser to the end of the input. But a
// fault also shows the fate of later records, in two ways:
//
//   - An element that is open at a fault will reach that fault from its own start too.
//   - A record that opens a section before the same closer as a damaged record did, with the same elements
//     open, will go on from that closer in the same way.
//
// The parser then stops early. That changes no result. A limit bounds what these do not cover.

import (
	"encoding/binary"
	"errors"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/xml/lex"
)

// errKnownFault stops the reading of a record that is sure to reach a fault.
var errKnownFault = errors.New("the record is not well-formed")

const (
	freeRereading   = 64 << 20 // bytes that may be read again before the limit applies
	maxSectionDepth = 64       // of a remembered section within its record
	maxSections     = 1 << 10
)

// lookback is what earlier faults have shown. Its offsets are those of the document's stream.
type lookback struct {
	unclosed     *openElements // that were open at a fault, or nil
	nextUnclosed int64         // the index of the first that does not start before the open record
	faultAt      diag.Position

	fatal  map[sectionContext]span // a section that is open anywhere in its span leads to a fault
	latest longSection

	farthest, reread int64
}

type sectionContext struct {
	kind *lex.Section
	open string // the labels of the elements that are open within the record; "" stands for any
}

type span struct{ from, to int64 }

func (s span) holds(offset int64) bool { return s.from <= offset && offset < s.to }

// longSection is a section that has spanned chunks.
type longSection struct {
	sectionContext
	start diag.Position
	span  // from where it was first seen to go on; to is 0 while it is open
}

func isBefore(a, b diag.Position) bool {
	return a.Line < b.Line || a.Line == b.Line && a.Column < b.Column
}

// isKnownUnclosed reports whether the open record was open at an earlier fault. r may be nil.
func (r *recovery) isKnownUnclosed(s *stream) bool {
	return r != nil && r.unclosed != nil && s.source == nil && r.listsOpenRecord()
}

func (r *recovery) listsOpenRecord() bool {
	record, open := r.Records.OpenRecord()
	if !open {
		return false
	}
	for ; r.nextUnclosed < r.unclosed.depth(); r.nextUnclosed++ {
		e, err := r.unclosed.at(r.nextUnclosed)
		if err != nil || !isBefore(e.position(), r.faultAt) {
			break // without this knowledge, parsing is only slower
		}
		if !isBefore(e.position(), record.At) {
			return e.position() == record.At
		}
	}
	r.unclosed.release()
	r.unclosed = nil
	return false
}

// isKnownSection reports whether the open section, which goes on in the next chunk, leads to a fault. r may be nil.
func (r *recovery) isKnownSection(p *parser, s *stream) bool {
	if r == nil || s.source != nil {
		return false
	}
	record, open := r.Records.OpenRecord()
	if !open {
		return false
	}
	if r.latest.start != s.section.start {
		r.latest = longSection{sectionContext{s.section.Section, p.labelsWithin(record)}, s.section.start, span{from: s.offset}}
	}
	return r.fatal[sectionContext{kind: s.section.Section}].holds(s.offset) || r.fatal[r.latest.sectionContext].holds(s.offset)
}

// labelsWithin returns "" if there are too many.
func (p *parser) labelsWithin(record Record) string {
	if p.open.depth()-record.Depth > maxSectionDepth {
		return ""
	}
	var labels []byte
	for i := record.Depth; i < p.open.depth(); i++ {
		e, err := p.open.at(i)
		if err != nil {
			return ""
		}
		labels = binary.AppendUvarint(labels, uint64(e.label()))
	}
	return string(labels)
}

// endSection notes that a section has been closed. r may be nil.
func (r *recovery) endSection(s *stream) {
	if r != nil && s.source == nil && r.latest.to == 0 {
		r.latest.to = s.offset
	}
}

// learn notes what the fault of a record shows, before s leaves it. The failure is nil for errKnownFault.
// It reports whether what has to be read again is within the limit.
func (r *recovery) learn(p *parser, s *stream, record Record, end charset.Mark, failure *diag.Diagnostic) bool {
	if failure != nil {
		r.learnSection(s, record)
		r.farthest, r.reread = max(r.farthest, s.offset), r.reread+max(s.offset-s.offsetOf(end), 0)
	}
	r.latest = longSection{}
	if r.unclosed == nil && s.offset > s.offsetOf(end) {
		unclosed := p.open
		r.unclosed, r.nextUnclosed, r.faultAt = &unclosed, max(record.Depth+1, unclosed.inherited), s.at
		p.open = newOpenElements(p.job)
	}
	return r.reread <= freeRereading || r.reread/p.job.Limits[limit.Rereading] <= r.farthest
}

func (r *recovery) learnSection(s *stream, record Record) {
	section := r.latest
	switch {
	case section.kind == nil || isBefore(section.start, record.At):
		return
	case section.to == 0:
		section.open, section.to = "", s.offset
	case section.open == "":
		return
	}
	if r.fatal == nil || len(r.fatal) >= maxSections {
		r.fatal = map[sectionContext]span{}
	}
	// The margin leaves out a section whose opener overlaps that closer, as in "<?>".
	r.fatal[section.sectionContext] = span{section.from, section.to - int64(len(section.kind.Closer))}
}

// forget drops all that earlier faults have shown.
func (r *recovery) forget() {
	r.release()
	r.lookback = lookback{farthest: r.farthest, reread: r.reread}
}

// release drops a temporary file. r may be nil.
func (r *recovery) release() {
	if r != nil && r.unclosed != nil {
		r.unclosed.release()
	}
}
