package xinclude

import (
	"io"
	"math"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// input lets the current document be read again, for a pointer into the document itself. An input that is
// not stored is copied to a spool as it is read. A pointer that looks ahead fills the spool for the parser.
type input struct {
	job    *job.Job
	stored io.ReaderAt // or nil

	source     io.Reader
	sourceErr  error
	spool      *spill.File
	spoolStart int64 // the offset in the input of the spool's first byte
	spoolErr   error // it is the failure only of a document that needs the spool
	parsed     int64 // bytes that the parser has taken
	origin     int64 // the offset of the current document
}

func newInput(j *job.Job, source io.Reader, o parse.Options) *input {
	return &input{job: j, stored: o.Stored, source: source, spool: spill.NewBufferedFile(j, j.StackShare())}
}

// begin notes where the next document starts.
func (in *input) begin(origin int64) {
	in.origin = origin
	// Earlier documents are dropped when that frees more than it copies.
	const worthwhile = 1 << 20
	dead := in.origin - in.spoolStart
	if live := in.spool.Size() - dead; in.stored == nil && in.spoolErr == nil && dead > max(live, worthwhile) {
		rest := spill.NewBufferedFile(in.job, in.job.StackShare())
		if _, err := io.Copy(rest, io.NewSectionReader(in.spool, dead, live)); err == nil {
			in.spool, rest, in.spoolStart = rest, in.spool, in.origin
		}
		_ = rest.Close() // either spool serves
	}
}

// again returns the input from the current document on.
func (in *input) again() io.Reader {
	var from io.ReaderAt = lookahead{in}
	if in.stored != nil {
		from = in.stored
	}
	return io.NewSectionReader(from, in.origin, math.MaxInt64-in.origin)
}

func (in *input) spooled(offset int64) bool { return offset < in.spoolStart+in.spool.Size() }

// Read serves the parser of the input.
func (in *input) Read(p []byte) (int, error) {
	n, err := in.readSome(p, in.parsed)
	in.parsed += int64(n)
	return n, err
}

// readSome reads at an offset that is in the spool, or is that of the source's next byte.
func (in *input) readSome(p []byte, offset int64) (n int, err error) {
	if in.spooled(offset) {
		if n, err = in.spool.ReadAt(p, offset-in.spoolStart); err == io.EOF {
			err = nil
		}
		return n, err
	}
	if in.sourceErr == nil {
		n, in.sourceErr = in.source.Read(p)
	}
	if n == 0 {
		return 0, in.sourceErr
	}
	if in.spoolErr == nil {
		_, in.spoolErr = in.spool.Write(p[:n])
	}
	return n, nil
}

// readiness adapts parse.Options.Ready, which may be nil, to Read.
func (in *input) readiness(ready func() bool) func() bool {
	if ready == nil {
		return nil
	}
	return func() bool { return in.spooled(in.parsed) || in.sourceErr != nil || ready() }
}

// lookahead reads the input a second time, in order. Like Read, it waits for no more than one byte.
type lookahead struct{ *input }

func (l lookahead) ReadAt(p []byte, offset int64) (int, error) {
	if l.spoolErr != nil {
		return 0, l.spoolErr
	}
	n, err := l.readSome(p, offset)
	if l.spoolErr != nil {
		l.sourceErr = l.spoolErr // the parser will never get these bytes
	}
	return n, err
}
