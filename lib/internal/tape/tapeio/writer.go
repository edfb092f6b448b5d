package tapeio

import (
	"io"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

// minWrite is how many bytes of small frames are gathered for one write.
const minWrite = 32 << 10

// Writer writes one tape. It is an event.Sink, and trusts its tokens to suit the kind of tape. It
// leaves out what a reader works out again, and makes each End Nameless unless the kind is Tokens.
type Writer struct {
	// More makes Finish promise that another tape follows, so that a cut between the two is seen.
	More bool

	job     *job.Job
	to      io.Writer
	kind    Kind
	err     error  // of the first write that failed
	out     []byte // whole frames not yet written, then the frame being made
	start   int    // of that frame in out
	written int64
	frames  uint32
	stored  Stored
	blockBuilder
}

// NewWriter returns a writer of a tape of the given kind.
func NewWriter(j *job.Job, w io.Writer, kind Kind) *Writer {
	return &Writer{job: j, to: w, kind: kind, out: appendHeader(nil, kind)}
}

// Kind returns the kind of tape that w writes.
func (w *Writer) Kind() Kind { return w.kind }

// Begin starts a document.
func (w *Writer) Begin(doc *event.Document) error {
	w.blockBuilder.begin(doc)
	w.openFrame()
	w.out = appendDocument(w.out, doc)
	err := w.closeFrame(frameDocument, 0)
	w.stored = Stored{kind: w.kind, document: doc, start: w.offset()}
	return err
}

// Batch writes b as one block, or as several if it has very many tokens.
func (w *Writer) Batch(b *event.Batch) error {
	if len(b.Tokens) == 0 {
		return w.err
	}
	w.openBatch(b)
	for w.packFast(); w.next < len(b.Tokens); w.packFast() {
		if err := w.pack(); err != nil {
			return err
		}
	}
	return w.closeBlock()
}

// End ends the document, with an abort marker if it failed.
func (w *Writer) End(failure *diag.Diagnostic) error {
	w.stored.end, w.stored.lastFrame = w.offset(), w.frames-1
	if failure != nil {
		return w.Abort(failure)
	}
	w.openFrame()
	return w.finishFrame(frameWhole)
}

// Abort records a failure outside any document.
func (w *Writer) Abort(failure *diag.Diagnostic) error {
	w.openFrame()
	w.out = appendFailure(w.out, failure)
	return w.finishFrame(frameAbort)
}

// Close does nothing, since a Writer has no temporary files. It is Finish that ends the tape.
func (w *Writer) Close() error { return nil }

// Finish writes the end marker, without which a reader takes the tape for cut off.
func (w *Writer) Finish() error {
	w.job.Stats.Passes++
	w.openFrame()
	w.out = le.AppendUint32(w.out, bit(w.More))
	return w.finishFrame(frameEnd)
}

// Flush writes the complete frames that are buffered. If that fails, the next call returns the error.
func (w *Writer) Flush() { _ = w.flush() }

// Stored says where the document that has just ended lies in what w has written.
func (w *Writer) Stored() Stored { return w.stored }

func (w *Writer) offset() int64 { return w.written + int64(len(w.out)) }

func (w *Writer) openFrame() {
	w.start = len(w.out)
	w.out = slices.Grow(w.out, headSize)[:w.start+headSize]
}

// closeFrame seals the frame being made, whose first text bytes are its text.
func (w *Writer) closeFrame(typ frameType, text int) error {
	body := len(w.out) - w.start - headSize - text
	var sum uint32
	w.out, sum = seal(w.out, w.start, head{typ, w.frames, uint32(text), uint32(body)})
	w.frames++
	if typ == frameBlock {
		w.stored.sum += sum
	}
	if len(w.out) < minWrite {
		return w.err
	}
	return w.flush()
}

// finishFrame closes a frame that the next stage should see at once.
func (w *Writer) finishFrame(typ frameType) error {
	if err := w.closeFrame(typ, 0); err != nil {
		return err
	}
	return w.flush()
}

func (w *Writer) flush() error {
	if w.err == nil && len(w.out) > 0 {
		_, w.err = w.to.Write(w.out)
	}
	w.written += int64(len(w.out))
	w.out = w.out[:0]
	return w.err
}
