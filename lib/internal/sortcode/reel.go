package sortcode

import (
	"math"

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
// Neither a reel nor a head returns errors: the first is kept in err, and ends all reading.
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

func (t *reel) put(r *record) {
	depthStep, positionStep := r.Depth-t.at.depth, r.Position-t.at.position
	t.words = append(t.words, word{})
	w := &t.words[len(t.words)-1]
	if r.Label <= math.MaxUint16 && int64(int8(depthStep)) == depthStep && int64(int16(positionStep)) == positionStep {
		*w = word{r.Kind, r.Flags, r.Content, int8(depthStep), uint16(r.Label), int16(positionStep)}
	} else {
		w.kind = escape
		t.putBytes(spill.Bytes([]record{*r}))
	}
	t.at.depth, t.at.position = r.Depth, r.Position
	t.at.records++
	if r.Kind == event.Separator {
		t.at.separators++
	}
	if len(t.words) >= mostWords {
		t.flush()
	}
}

func (t *reel) putAll(records []record) error {
	for i := range records {
		t.put(&records[i])
	}
	return t.err
}

// putCount writes a number between two runs.
func (t *reel) putCount(n int64) { t.putBytes(spill.Bytes([]int64{n})) }

func (t *reel) putBytes(p []byte) {
	start := len(t.words)
	t.words = append(t.words, make([]word, len(p)/wordSize)...)
	copy(spill.Bytes(t.words[start:]), p)
}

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
	record     record // the first of the run, if left > 0
	left       int64  // records of the run
	separators int64  // among them; the merge counts them down

	reel        *reel
	offset, end int64
	words       []word // the unread part of buffer
	buffer      []word
}

// head returns a reader of what lies between two marks.
func (t *reel) head(from, to mark, buffer []word) head {
	return head{record: record{Depth: from.depth, Position: from.position}, reel: t, offset: from.offset, end: to.offset, buffer: buffer}
}

// start begins a run of n records.
func (h *head) start(n int64) {
	h.left = n + 1
	h.advance()
}

func (h *head) advance() {
	if h.left--; h.left == 0 {
		return
	}
	if len(h.words) < escapeSize && !h.fill() {
		h.left = 0
		return
	}
	w, r := h.words[0], &h.record
	if h.words = h.words[1:]; w.kind == escape {
		var full [1]record
		h.takeBytes(spill.Bytes(full[:]))
		*r = full[0]
		return
	}
	r.Kind, r.Flags, r.Content, r.Label = w.kind, w.flags, w.content, uint32(w.label)
	r.Depth += int64(w.depthStep)
	r.Position += int64(w.positionStep)
}

// takeCount reads what putCount wrote.
func (h *head) takeCount() int64 {
	var n [1]int64
	if len(h.words) > 0 || h.fill() {
		h.takeBytes(spill.Bytes(n[:]))
	}
	return n[0]
}

func (h *head) takeBytes(p []byte) { h.words = h.words[copy(p, spill.Bytes(h.words))/wordSize:] }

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
