package sortcode

import (
	"math"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/job"
	"github.com/fcnstools/fcnstools/lib/internal/spill"
	"github.com/fcnstools/fcnstools/lib/internal/syntax"
)

// word is a record in a third of the room, as steps from the record before it. One that does not
// fit is an escape word and then the record in full.
type word struct {
	kind         event.Kind
	flags        event.Flags
	content      syntax.Content
	depthStep    int8
	label        uint16
	positionStep int16
}

const (
	escape     event.Kind = math.MaxUint8
	wordSize              = 8
	escapeSize            = 4 // words
	mostWords             = 8 << 10
)

// reel is an auxiliary tape of records, written from start to end and then read likewise.
// Its first error is kept in err, and ends all reading.
type reel struct {
	job   *job.Job
	file  *spill.File
	words []word // not yet in the file
	at    mark
	err   error
}

// mark is a place on a reel.
type mark struct {
	offset          int64 // in words
	records         int64
	separators      int64
	depth, position int64 // of the record before it
}

func newReel(j *job.Job) *reel { return &reel{job: j, file: spill.NewFile(j)} }

// put writes records.
func (t *reel) put(records []record) error {
	t.at.records += int64(len(records))
	for len(records) > 0 {
		n := t.putSteps(records)
		if records = records[n:]; n == 0 {
			t.putInFull(records[:1])
			records = records[1:]
		}
		if len(t.words) >= mostWords {
			t.flush()
		}
	}
	return t.err
}

// putSteps writes records for as long as each fits a word and the buffer has room, and counts them.
func (t *reel) putSteps(records []record) (n int) {
	records = records[:min(len(records), max(mostWords-len(t.words), 1))]
	t.words = slices.Grow(t.words, len(records))
	words := t.words[len(t.words):][:len(records)]
	depth, position, separators := t.at.depth, t.at.position, t.at.separators
	for ; n < len(records); n++ {
		r, w := &records[n], &words[n]
		depthStep, positionStep := r.Depth-depth, r.Position-position
		if (depthStep-math.MinInt8)>>8|(positionStep-math.MinInt16|int64(r.Label))>>16 != 0 {
			break
		}
		w.kind, w.flags, w.content, w.label = r.Kind, r.Flags, r.Content, uint16(r.Label)
		w.depthStep, w.positionStep = int8(depthStep), int16(positionStep)
		if depth, position = r.Depth, r.Position; r.Kind == event.Separator {
			separators++
		}
	}
	t.words = t.words[:len(t.words)+n]
	t.at.depth, t.at.position, t.at.separators = depth, position, separators
	return n
}

func (t *reel) putInFull(one []record) {
	t.words = append(append(t.words, word{kind: escape}), spill.As[word](one)...)
	if t.at.depth, t.at.position = one[0].Depth, one[0].Position; one[0].Kind == event.Separator {
		t.at.separators++
	}
}

// putCount writes a number between two runs.
func (t *reel) putCount(n int64) { t.words = append(t.words, spill.As[word]([]int64{n})...) }

func (t *reel) flush() {
	if t.err == nil {
		_, t.err = t.file.Write(spill.Bytes(t.words))
	}
	t.words = t.words[:0]
}

// mark returns the place of the next record.
func (t *reel) mark() mark {
	t.at.offset = t.file.Size()/wordSize + int64(len(t.words))
	return t.at
}

// rewind ends the writing, and counts that pass and the reading that follows.
func (t *reel) rewind() error {
	t.flush()
	t.job.Stats.Passes += 2
	return t.err
}

// erase makes the reel ready to be written again.
func (t *reel) erase() {
	t.words, t.at = t.words[:0], mark{}
	if t.err == nil {
		t.err = t.file.Reset()
	}
}

func (t *reel) close() error {
	t.words, t.at, t.err = t.words[:0], mark{}, nil
	return t.file.Close()
}

// head reads runs from a reel.
type head struct {
	records    []record // the start of what is left of the run; empty only at its end
	separators int64    // in the run; the merge counts them down

	reel            *reel
	offset, end     int64
	words           []word // the unread part of buffer
	buffer          []word
	left            int64 // records of the run that are still words
	depth, position int64 // of the record before them
	window          [32]record
}

// open makes h a reader of what lies between two marks.
func (h *head) open(t *reel, from, to mark, buffer []word) {
	*h = head{reel: t, offset: from.offset, end: to.offset, buffer: buffer, depth: from.depth, position: from.position}
}

// start begins a run of n records.
func (h *head) start(n int64) {
	h.left = n
	h.decode()
}

// skip moves past n of h.records.
func (h *head) skip(n int) {
	if h.records = h.records[n:]; len(h.records) == 0 {
		h.decode()
	}
}

func (h *head) decode() {
	if h.left == 0 || len(h.words) < escapeSize && !h.fill() {
		h.records = nil
		return
	}
	words := h.words[:min(int64(len(h.window)), int64(len(h.words)), h.left)]
	window, depth, position, n := h.window[:len(words)], h.depth, h.position, 0
	for ; n < len(words) && words[n].kind != escape; n++ {
		r, w := &window[n], &words[n]
		depth, position = depth+int64(w.depthStep), position+int64(w.positionStep)
		r.Kind, r.Flags, r.Content, r.Label, r.Depth, r.Position = w.kind, w.flags, w.content, uint32(w.label), depth, position
	}
	if h.words = h.words[n:]; n == 0 {
		copy(spill.As[word](window[:1]), h.words[1:])
		h.words, depth, position, n = h.words[escapeSize:], window[0].Depth, window[0].Position, 1
	}
	h.records, h.left, h.depth, h.position = window[:n], h.left-int64(n), depth, position
}

// takeCount reads what putCount wrote.
func (h *head) takeCount() int64 {
	var n [1]int64
	if len(h.words) > 0 || h.fill() {
		h.words = h.words[copy(spill.As[word](n[:]), h.words):]
	}
	return n[0]
}

func (h *head) fill() bool {
	if h.reel.err == nil && h.offset < h.end {
		kept := copy(h.buffer, h.words)
		h.words = h.buffer[:min(int64(len(h.buffer)), int64(kept)+h.end-h.offset)]
		_, h.reel.err = h.reel.file.ReadAt(spill.Bytes(h.words[kept:]), h.offset*wordSize)
		h.offset += int64(len(h.words) - kept)
	}
	if h.reel.err != nil {
		h.words = nil
	}
	return len(h.words) > 0
}
