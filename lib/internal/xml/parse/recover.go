package parse

// This file reads on after a record that is not well-formed.
//
// A fault may show long after its record: without its end tag, a record takes in all later ones. The parser
// therefore reads everything as it is written until it meets a fault. Only then does it ask where the open
// record ought to have ended. The Sink takes that record back, and gets it again with that place as the end of
// the input, so that all findings lie within it. Then the parser goes on from there.
//
// lookback.go keeps the time linear when many records have such a fault.

import (
	"cmp"
	"io"
	"math"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
)

// Recovery is what a parser needs to go on after a damaged record.
type Recovery struct {
	Records Records
	Input   *spill.History // the bytes that the parser is given
	// Unwind, if set, tells a filter before the Records that only so many elements are still open.
	Unwind func(depth int64)
}

// Records is a Sink, or a part of one, that cuts documents into records. The Text of its marks is a Batch.Offset.
type Records interface {
	// OpenRecord returns the record that has begun and not ended, if the parser can go back to it.
	OpenRecord() (Record, bool)
	// BeginDamaged begins a record at a start tag that cannot be read, if its name is that of a record.
	// The name is not whole if the fault is within it.
	BeginDamaged(name []byte, isWhole bool, offset int64, at diag.Position) error
	// Ancestor returns an element around the open record or the next, counted from the root.
	Ancestor(index int64) (label uint32, at diag.Position, err error)
	// FindEnd returns where the open record ought to have ended, unless the document ends first.
	FindEnd() (end charset.Mark, at diag.Position, found bool, err error)
	// Retract forgets all tokens of the open record, and the record with them.
	Retract()
	// EndDamaged ends the open record at a mark that FindEnd gave.
	EndDamaged(failure *diag.Diagnostic, end charset.Mark) error
}

// Record says where a record starts.
type Record struct {
	Start charset.Mark
	At    diag.Position
	Depth int64 // how many elements are around it
}

// SinkFault is an error of a Sink that the parser takes for a fault of well-formedness.
type SinkFault struct {
	Finding *diag.Diagnostic
	Taken   int // the bytes of the batch before the fault
}

func (r *SinkFault) Error() string { return r.Finding.Error() }

// recovery is the state for one document.
type recovery struct {
	*Recovery
	text     *charset.Reader // of the document
	isolated *charset.Reader // of a damaged record; nil until there is one
	lookback
}

// contentOfRoot is content, but reads on after each damaged record.
func (p *parser) contentOfRoot(s *stream) error {
	for {
		err := p.content(s)
		if err == nil || p.recovery == nil {
			return err
		}
		if err := p.recoverFrom(s, err); err != nil {
			return err
		}
	}
}

// recoverFrom moves s past the record that has the fault. If there is none, it returns the fault.
func (p *parser) recoverFrom(s *stream, fault error) error {
	r := p.recovery
	failure, _ := fault.(*diag.Diagnostic)
	if fault != errKnownFault && (failure == nil || failure.Status != diag.Malformed || failure.Code == "input-incomplete") {
		return fault
	}
	record, open, err := p.recordAtFault(s, failure)
	if err != nil || !open {
		return cmp.Or(err, fault)
	}
	if p.sequence == nil {
		s.queue.release() // its workers must not read while the search does
		s.queue = nil
	}
	end, endAt, found, err := r.Records.FindEnd()
	found = found && !p.sequence.endsAt(s.offsetOf(end)-1)
	switch {
	case err != nil:
		return err
	case !found && failure != nil:
		return fault
	case !found:
		// The document ends with this fault, so it has to be met to be worded.
		r.forget()
		p.retract(record)
		p.restart(s, record.Start, record.At)
		return nil
	}
	if !r.learn(p, s, record, end, failure) {
		return p.job.Limits.Refuse(limit.Rereading, "the text that is read again after damaged records").At(p.doc.Place(nil, record.At))
	}
	if err := p.readIsolated(s, record, end); err != nil {
		return err
	}
	p.restart(s, end, endAt)
	return nil
}

// recordAtFault returns the open record. If there is none, one may start with the tag that has the fault.
func (p *parser) recordAtFault(s *stream, failure *diag.Diagnostic) (Record, bool, error) {
	records := p.recovery.Records
	if record, open := records.OpenRecord(); open || failure == nil || failure.Place.Via != nil {
		return record, open, nil
	}
	if name, isWhole, found := s.damagedName(); found {
		if err := records.BeginDamaged(name, isWhole, s.inputOffset(), s.at); err != nil {
			return Record{}, false, sinkError{err}
		}
	}
	record, open := records.OpenRecord()
	return record, open, nil
}

// damagedName returns the name of the start tag that the text starts with, as far as it can be read.
func (s *stream) damagedName() (name []byte, isWhole, found bool) {
	if s.section.Section != nil || len(s.text) == 0 || s.text[0] != '<' {
		return nil, false, false
	}
	end := syntax.Name(s.text, 1)
	if end == len(s.text) {
		return s.text[1:], false, end > 1 || s.failure != nil // a forbidden byte has ended the text
	}
	return s.text[1:end], syntax.IsSpace(s.text[end]) || s.text[end] == '>' || s.text[end] == '/', end > 1
}

// retract puts the parser and its Sink back to where they stood before a record.
func (p *parser) retract(record Record) {
	p.recovery.Records.Retract()
	p.leave(record)
}

// leave closes all elements of a record. The parser's own stack cannot just be cut, since it is ahead of or
// behind the Sink by up to a chunk.
func (p *parser) leave(record Record) {
	r := p.recovery
	if r.Unwind != nil {
		r.Unwind(record.Depth)
	}
	p.open.release()
	p.open.top, p.open.inherited = p.open.top[:0], record.Depth
	p.open.inheritedAt = func(index int64) (openElement, error) {
		label, at, err := r.Records.Ancestor(index)
		return newOpenElement(label, at), err
	}
}

// readIsolated gives a damaged record to the Sink again, as if the input ended with it.
func (p *parser) readIsolated(s *stream, record Record, end charset.Mark) error {
	r, sequence := p.recovery, p.sequence
	p.retract(record)
	if r.isolated == nil {
		r.isolated = charset.ReaderOf(s.prolog.Encoding)
	}
	r.isolated.Restart(io.NewSectionReader(r.Input, record.Start.Source, end.Source-record.Start.Source), record.Start)
	alone := &stream{at: record.At, offset: s.offsetOf(record.Start), origin: s.origin, prolog: s.prolog, baseDepth: record.Depth, isInput: true}
	alone.queue = p.newSmallChunkQueue(r.isolated)
	defer alone.release()

	p.recovery, p.sequence = nil, nil
	fault := p.content(alone)
	p.recovery, p.sequence = r, sequence

	failure, _ := fault.(*diag.Diagnostic)
	if failure == nil || failure.Status != diag.Malformed {
		return fault
	}
	if _, open, err := p.recordAtFault(alone, failure); err != nil || !open {
		return cmp.Or(err, fault)
	}
	failure = failure.At(failure.Place)
	if failure.Place.Via == nil {
		failure.Message = endOfRecord.Replace(failure.Message)
	}
	if failure.Code == "unclosed-element" && failure.Hint == "" {
		failure.Hint = "add the missing end tag"
	}
	p.leave(record)
	if err := r.Records.EndDamaged(failure, end); err != nil {
		return sinkError{err}
	}
	return nil
}

var endOfRecord = strings.NewReplacer(
	"the input ends ", "the record ends ", "the file ends ", "the record ends ", "the end of the file", "the end of the record",
)

// restart makes s read on from a mark. The chunks start small, since the next record may be damaged too.
func (p *parser) restart(s *stream, from charset.Mark, at diag.Position) {
	s.release()
	*s = stream{at: at, offset: s.offsetOf(from), origin: s.origin, prolog: s.prolog, isInput: true}
	from.Text = s.offset
	source, text := p.recovery.Input.From(from.Source), p.recovery.text
	if p.options.Ready != nil {
		text.Ready = func() bool { return source.Buffered() || p.options.Ready() }
	}
	if p.sequence != nil {
		p.sequence.restart(p, s, source, from)
		return
	}
	text.Restart(source, from)
	s.queue = p.newParallelQueue(text, s.prolog)
	s.queue.splitter.size, s.queue.splitter.offset = min(s.queue.splitter.size, smallChunk), from.Source
}

// restart makes the current document go on from a mark, where source stands.
func (q *sequence) restart(p *parser, s *stream, source io.Reader, from charset.Mark) {
	var stored io.ReaderAt
	if p.options.Stored != nil {
		stored = io.NewSectionReader(p.options.Stored, from.Source, math.MaxInt64-from.Source)
	}
	_ = q.input.Close() // its content no longer matters
	*q.input = *spill.NewPeekReader(p.job, source, stored)
	if ready := q.text.Ready; ready != nil {
		q.text.Ready = func() bool { return q.input.Buffered() || ready() }
	}
	q.text.Restart(q.input, from)
	if q.watcher.Reset(q.text, s.offset, q.style.WithRoot(p.root)); q.end != nil {
		q.endAt(*q.end)
	}
	s.queue = p.newSmallChunkQueue(&q.watcher)
}

// offsetOf returns the offset in s of a mark.
func (s *stream) offsetOf(m charset.Mark) int64 { return m.Text - s.inputOffset() + s.offset }
