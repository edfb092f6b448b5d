package tapeio

import (
	"io"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/job"
)

// Stored locates the blocks of a document that has been written, or read and checked.
type Stored struct {
	kind       Kind
	document   *event.Document
	name       string
	start, end int64
	lastFrame  uint32
	sum        uint32 // of the blocks' checksums, to tell if the file has changed since
}

// Backward reads the blocks of a stored document from last to first. The tokens of each are in
// their usual order. It relies on the forward pass for the grammar.
type Backward struct {
	job      *job.Job
	from     io.ReaderAt
	left     Stored
	buffer   []byte
	unpacker unpacker
	part     Part
}

// NewBackward returns a reader of the document that s locates in from, and counts a pass.
func NewBackward(j *job.Job, from io.ReaderAt, s Stored) *Backward {
	j.Stats.Passes++
	b := &Backward{job: j, from: from, left: s, unpacker: unpacker{limits: &j.Limits}}
	b.unpacker.begin(s.kind, s.document)
	return b
}

const errChanged = flaw("it has changed since it was first read")

// Previous returns the block before the last one returned, or io.EOF after the first.
func (b *Backward) Previous() (*Part, error) {
	if b.left.end == b.left.start && b.left.sum == 0 {
		return nil, io.EOF
	}
	if err := b.read(); err != nil {
		return nil, describe(err, b.left.name, b.left.end)
	}
	return &b.part, nil
}

// last returns the final n bytes of what is left.
func (b *Backward) last(n int64) ([]byte, error) {
	if n > b.left.end-b.left.start {
		return nil, errChanged
	}
	b.buffer = slices.Grow(b.buffer[:0], int(n))[:n]
	if got, err := b.from.ReadAt(b.buffer, b.left.end-n); got < len(b.buffer) {
		if err == io.EOF {
			return nil, errChanged
		}
		return nil, err
	}
	return b.buffer, nil
}

func (b *Backward) read() error {
	if err := b.job.Context.Err(); err != nil {
		return err
	}
	tail, err := b.last(wordSize)
	if err != nil {
		return err
	}
	size := max(int64(le.Uint32(tail)), headSize)
	data, err := b.last(size)
	if err != nil {
		return err
	}
	h, ok := parseHead(data)
	if !ok || h.typ != frameBlock || h.sequence != b.left.lastFrame || h.size() != size {
		return errChanged
	}
	f, ok := unseal(data, h)
	if !ok {
		return errChanged
	}
	b.left.end -= size
	b.left.lastFrame--
	b.left.sum -= f.sum
	return b.decode(&f)
}

func (b *Backward) decode(f *frame) error {
	body := fields{rest: f.body}
	for names := body.word(); names > 0 && !body.bad; names-- {
		body.bytes()
	}
	u := &b.unpacker
	before, err := u.open(&body, f.text)
	if err != nil {
		return err
	}
	u.batch.Source = link(nil, u.chain)
	now := before
	for b.skim(&now); len(u.words) > 0; b.skim(&now) {
		t, err := u.unpack()
		if err != nil {
			return err
		}
		now.mark(t, b.left.kind)
	}
	b.part = Part{Step: Block, Kind: b.left.kind, Document: u.doc, Batch: &u.batch, Depth: before.depth, Elements: before.elements}
	return u.close()
}
