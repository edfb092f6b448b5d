package tapeio

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

// Reader reads a tape, or several joined. Its own errors are *diag.Diagnostic with status Failed.
type Reader struct {
	// DocumentOnly leaves out of batches the kinds of token that only tapes have. They are checked all the same.
	DocumentOnly bool
	// Auxiliary says that the tape is not the job's input, so its elements are not counted again.
	Auxiliary bool
	// Names, if set, is the table of the one document that this process wrote to the tape.
	// Sharing it saves building a second one.
	Names *event.Names

	job  *job.Job
	name string
	in   inputBuffer
	err  error // ends the reading: io.EOF or a failure

	tape     Kind // of the tape being read; 0 between tapes
	frames   uint32
	promised bool // the last end marker said that another tape follows
	wanted   []Kind
	ahead    []Part // read by Expect, and not yet returned
	part     Part
	document *event.Document // nil between documents
	stored   Stored
	checker  checker
}

// NewReader returns a reader of r, which messages call name.
func NewReader(j *job.Job, r io.Reader, name string) *Reader {
	reader := &Reader{job: j, name: name, in: inputBuffer{from: r}}
	reader.checker.limits = &j.Limits
	return reader
}

// Close gives the memory of the latest document back to the job's budget. It leaves the input open.
func (r *Reader) Close() error {
	r.checker.Release()
	if doc := r.stored.document; doc != nil && r.Names == nil {
		doc.Names.Release()
	}
	return nil
}

// Name returns the name of the input, as messages show it.
func (r *Reader) Name() string { return r.name }

// Expect returns the kind of the first document, which must be among wanted, and from then on
// refuses documents of any other kind. A tape that holds only failures passes for any kind.
// The first of wanted is the one that a refusal tells how to make. Call it before Next or Run.
func (r *Reader) Expect(wanted ...Kind) (Kind, error) {
	const maxAhead = 1 << 10
	if r.document != nil && len(wanted) > 0 && !accepts(wanted, r.tape) {
		r.err = r.refuse(r.tape.Title(), wanted)
	}
	if r.document == nil {
		r.wanted = wanted
	}
	for r.document == nil && r.err == nil && len(r.ahead) < maxAhead {
		if r.err = r.read(); r.err == nil {
			r.ahead = append(r.ahead, r.part)
		}
	}
	if r.err != nil && r.err != io.EOF {
		return 0, r.err
	}
	kind := r.tape
	if r.document == nil {
		if kind = r.part.Kind; len(wanted) > 0 {
			kind = wanted[0]
		}
	}
	r.wanted = []Kind{kind}
	return kind, nil
}

// Next returns the next part, or io.EOF after the last end marker. An error is final.
func (r *Reader) Next() (*Part, error) {
	if len(r.ahead) > 0 {
		part := &r.ahead[0]
		r.ahead = r.ahead[1:]
		return part, nil
	}
	if r.err == nil {
		r.err = r.read()
	}
	if r.err != nil {
		return nil, r.err
	}
	return &r.part, nil
}

// Stored says where in the input the document lies that has just ended.
func (r *Reader) Stored() Stored { return r.stored }

// read puts the next part in r.part.
func (r *Reader) read() error {
	start := r.in.offset
	err := r.job.Context.Err()
	if err == nil && r.tape == 0 {
		err = r.readHeader()
	} else if err == nil {
		err = r.readFrame()
	}
	if err == nil || err == io.EOF {
		return err
	}
	return describe(err, r.name, start)
}

func (r *Reader) readHeader() error {
	header, err := r.in.peek(headerSize)
	if err != nil && err != io.EOF {
		return err
	}
	switch {
	case len(header) == 0 && r.in.offset > 0 && !r.promised:
		return io.EOF
	case r.in.offset == 0 && !startsLikeTape(header):
		return r.refuseOther(identify(header))
	case len(header) > 0 && !startsLikeTape(header):
		return damage("what follows the end marker is not a tape")
	case err != nil:
		return r.cutOff()
	case !sealed(header):
		return errChecksum
	}
	if v := le.Uint16(header[len(magic):]); v != version {
		message := fmt.Sprintf("the tape is of version %d, and this program reads version %d", v, version)
		return diag.New(diag.Failed, "tape-version", message).WithHint("use a newer fcnstools, or make the tape again")
	}
	kind := le.Uint16(header[len(magic)+2:])
	if kind < uint16(Tokens) || kind >= uint16(kindLimit) {
		return damage("its kind is unknown")
	}
	if r.in.offset == 0 {
		r.job.Stats.Passes++
	}
	r.in.skip(headerSize)
	r.tape, r.frames = Kind(kind), 0
	r.part = Part{Step: BeginTape, Kind: r.tape}
	return nil
}

const errChecksum = damage("a checksum is wrong")

// need returns the next n bytes.
func (r *Reader) need(n int) ([]byte, error) {
	data, err := r.in.peek(n)
	if err == io.EOF {
		return nil, r.cutOff()
	}
	return data, err
}

func (r *Reader) readFrame() error {
	data, err := r.need(headSize)
	if err != nil {
		return err
	}
	h, ok := parseHead(data)
	switch {
	case !ok && Sniff(data):
		return r.cutOff()
	case !ok:
		return errChecksum
	case h.sequence != r.frames:
		return damage("a frame is missing or out of order")
	}
	if err := checkFrameSize(h, &r.job.Limits); err != nil {
		return err
	}
	if h.size() > math.MaxInt/4 {
		return diag.New(diag.Failed, "limit", "a block of the tape is too large for a 32-bit program")
	}
	if r.isLongRecordFrame(h) {
		return r.readLongRecordFrame(h)
	}
	if data, err = r.need(int(h.size())); err != nil {
		return err
	}
	f, ok := unseal(data, h)
	if !ok {
		return errChecksum
	}
	r.part = Part{Kind: r.tape, Document: r.document}
	if err := r.decode(&f); err != nil {
		return err
	}
	r.in.skip(len(data))
	r.frames++
	return nil
}

// decode fills in r.part from a frame.
func (r *Reader) decode(f *frame) error {
	body := fields{rest: f.body}
	inside := r.document != nil
	switch {
	case f.typ == frameBlock && inside && !r.tape.HasRecords():
		return r.decodeBlock(f, &body)
	case len(f.text) > 0:
		return errMisplaced
	case f.typ == frameRecords && inside && r.tape.HasRecords():
		return r.decodeRecords(&body)
	case f.typ == frameDocument && !inside:
		return r.beginDocument(&body, f.size())
	case f.typ == frameWhole && inside:
		if err := r.checker.End(); err != nil {
			return err
		}
		r.part.Step = EndDocument
	case f.typ == frameAbort && inside:
		r.part.Step, r.part.Failure = EndDocument, body.failure()
	case f.typ == frameAbort:
		r.part.Step, r.part.Failure = Abort, body.failure()
	case f.typ == frameEnd && !inside:
		r.promised = body.below(2) == 1
		r.part.Step, r.part.More, r.tape = EndTape, r.promised, 0
	default:
		return errMisplaced
	}
	if !body.done() {
		return errFields
	}
	if r.part.Failure != nil && r.job.SawAbort != nil {
		r.job.SawAbort(f.sum, r.part.Failure)
	}
	if inside {
		r.document, r.stored.end, r.stored.lastFrame = nil, r.in.offset, r.frames-1
	}
	return nil
}

const errMisplaced = damage("a frame is out of place")

func (r *Reader) beginDocument(body *fields, size int64) error {
	if len(r.wanted) > 0 && !accepts(r.wanted, r.tape) {
		refusal := r.refuse(r.tape.Title(), r.wanted)
		if r.stored.document != nil {
			refusal.Note("an earlier tape in this input is of that kind, and joined tapes must all be of one")
		}
		return refusal
	}
	doc := body.document()
	if !body.done() {
		return errFields
	}
	if err := CheckEncoding(doc); err != nil {
		return err
	}
	_ = r.Close() // the stages are done with the previous document
	if doc.Names, r.checker.namesKnown = r.Names, r.Names != nil; r.Names == nil {
		doc.Names = event.NewSpillingNames(r.job)
	}
	r.checker.begin(r.tape, doc)
	r.checker.Begin(r.job, r.tape, doc)
	r.stored = Stored{kind: r.tape, document: doc, name: r.name, start: r.in.offset + size}
	r.document, r.part.Step, r.part.Document = doc, BeginDocument, doc
	return nil
}

func (r *Reader) decodeBlock(f *frame, body *fields) error {
	if err := r.checker.define(body); err != nil {
		return err
	}
	if err := r.checker.block(body, f.text, &r.part, r.DocumentOnly); err != nil {
		return err
	}
	r.stored.sum += f.sum
	r.count(r.checker.now.elements - r.part.Elements)
	return nil
}

func (r *Reader) decodeRecords(body *fields) error {
	if err := r.checker.define(body); err != nil {
		return err
	}
	if err := r.checker.unpackRecords(body, &r.part); err != nil {
		return err
	}
	r.count(r.tape.Elements(r.part.Records))
	return nil
}

func (r *Reader) count(elements int64) {
	if !r.Auxiliary {
		r.job.Stats.Elements += elements
	}
}

// describe makes the message for an error met in the frame at offset.
func describe(err error, name string, offset int64) *diag.Diagnostic {
	d := diag.From(err)
	if f, ok := errors.AsType[damage](err); ok {
		d = diag.New(diag.Failed, "tape-damaged", fmt.Sprintf("the tape is damaged at byte %d: %s", offset, f)).
			WithHint("make the tape again from the XML")
	}
	if d.Place.File == "" {
		d = d.At(diag.Place{File: name})
	}
	return d
}

func (r *Reader) cutOff() error {
	return diag.New(diag.Failed, "tape-cut", "the tape is cut off before its end marker").
		WithHint("the command that wrote it did not finish, or the copy is incomplete")
}
