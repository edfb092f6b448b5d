package tapeio

import (
	"io"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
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
// their usual order. It does not check their structure, since the forward pass has.
type Backward struct {
	job      *job.Job
	from     io.ReaderAt
	left     Stored
	buffer   []byte // starts with the size of the next frame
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

const errChanged = damage("it has changed since it was first read")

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

// frame returns the last frame of what is left. A frame ends in its size, so each read also takes
// the word before the frame, and ends where the read before it started: the file is swept once.
func (b *Backward) frame() ([]byte, error) {
	if b.buffer == nil {
		b.buffer = make([]byte, wordSize)
		if err := b.readBefore(b.left.end, b.buffer); err != nil {
			return nil, err
		}
	}
	size := le.Uint32(b.buffer)
	if size < headSize || int64(size) > b.left.end-b.left.start {
		return nil, errChanged
	}
	b.buffer = slices.Grow(b.buffer[:0], int(size)+wordSize)[:size]
	if err := b.readBefore(b.left.end-wordSize, b.buffer); err != nil {
		return nil, err
	}
	b.buffer = le.AppendUint32(b.buffer, size)
	return b.buffer[wordSize:], nil
}

// readBefore fills p with the bytes that end at offset.
func (b *Backward) readBefore(offset int64, p []byte) error {
	got, err := b.from.ReadAt(p, offset-int64(len(p)))
	switch {
	case got == len(p):
		return nil
	case err == nil || err == io.EOF:
		return errChanged
	}
	return err
}

func (b *Backward) read() error {
	if err := b.job.Context.Err(); err != nil {
		return err
	}
	data, err := b.frame()
	if err != nil {
		return err
	}
	size := int64(len(data))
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
	for b.unpackFast(&now); len(u.words) > 0; b.unpackFast(&now) {
		t, err := u.unpack()
		if err != nil {
			return err
		}
		now.setSideAndPass(t, b.left.kind)
	}
	b.part = Part{Step: Block, Kind: b.left.kind, Document: u.doc, Batch: &u.batch, Depth: before.depth, Elements: before.elements}
	return u.close()
}
