package sortcode

import (
	"math"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// word stores a record in 8 bytes, a third of its size, with its depth and position as differences from
// the record before it. A record that does not fit is stored as an escape word and then in full.
type word struct {
	kind         event.Kind
	flags        event.Flags
	content      syntax.Content
	depthStep    int8
	label        uint16
	positionStep int16
}

const (
	escape       event.Kind = math.MaxUint8
	wordSize                = 8
	escapeSize              = 4 // words
	positionSize            = 5 // words
	maxWords                = 8 << 10
)

// auxTape is an auxiliary tape of records, written from start to end and then read likewise.
// Its first error is kept in err, and ends all reading.
type auxTape struct {
	job   *job.Job
	file  *spill.File
	words []word // not yet in the file
	at    auxPosition
	runs  int64 // that beginRun began
	begun int64 // the offset of the latest
	err   error
}

// auxPosition is a place on an auxTape.
type auxPosition struct {
	offset          int64 // in words
	records         int64
	separators      int64
	depth, position int64 // of the record before it
}

func newAuxTape(j *job.Job) *auxTape { return &auxTape{job: j, file: spill.NewFile(j)} }

// put writes records.
func (t *auxTape) put(records []record) error {
	t.at.records += int64(len(records))
	for len(records) > 0 {
		n := t.putSteps(records)
		if records = records[n:]; n == 0 {
			t.putInFull(records[:1])
			records = records[1:]
		}
		if len(t.words) >= maxWords {
			t.flush()
		}
	}
	return t.err
}

// putSteps writes records for as long as each fits a word and the buffer has room, and counts them.
func (t *auxTape) putSteps(records []record) (n int) {
	records = records[:min(len(records), max(maxWords-len(t.words), 1))]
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
		if depth, position = r.Depth, r.Position; r.Kind == tapeio.Separator {
			separators++
		}
	}
	t.words = t.words[:len(t.words)+n]
	t.at.depth, t.at.position, t.at.separators = depth, position, separators
	return n
}

func (t *auxTape) putInFull(one []record) {
	t.words = append(append(t.words, word{kind: escape}), spill.As[word](one)...)
	if t.at.depth, t.at.position = one[0].Depth, one[0].Position; one[0].Kind == tapeio.Separator {
		t.at.separators++
	}
}

// putCount writes a number between two runs.
func (t *auxTape) putCount(n int64) { t.words = append(t.words, spill.As[word]([]int64{n})...) }

// beginRun leaves room for the auxPosition of a run's end, which endRun fills. So memory holds no list of runs.
func (t *auxTape) beginRun() {
	t.runs, t.begun = t.runs+1, t.position().offset
	t.words = append(t.words, make([]word, positionSize)...)
}

func (t *auxTape) endRun() {
	if t.flush(); t.err == nil {
		_, t.err = t.file.WriteAt(spill.Bytes([]auxPosition{t.position()}), t.begun*wordSize)
	}
}

func (t *auxTape) flush() {
	if t.err == nil {
		_, t.err = t.file.Write(spill.Bytes(t.words))
	}
	t.words = t.words[:0]
}

// position returns the place of the next record.
func (t *auxTape) position() auxPosition {
	t.at.offset = t.file.Size()/wordSize + int64(len(t.words))
	return t.at
}

// rewind ends the writing, and counts that pass and the reading that follows.
func (t *auxTape) rewind() error {
	t.flush()
	t.job.Stats.Passes += 2
	return t.err
}

// erase makes the tape ready to be written again.
func (t *auxTape) erase() {
	t.words, t.at, t.runs = t.words[:0], auxPosition{}, 0
	if t.err == nil {
		t.err = t.file.Reset()
	}
}

func (t *auxTape) close() error {
	t.words, t.at, t.runs, t.err = t.words[:0], auxPosition{}, 0, nil
	return t.file.Close()
}
