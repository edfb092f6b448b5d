package fcns

import (
	"context"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/paper/sortcode"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// Tokenize checks that XML is well-formed and writes its token tape: the tags in document order, with their text.
func (p *Processor) Tokenize(ctx context.Context, w io.Writer, in Input) (Result, error) {
	return p.runEachToTape(ctx, w, in, tapeio.Tokens, func(c *call) error {
		c.filter = true
		return c.readXML(c.tape)
	})
}

// OpeningTape turns a token tape into the opening tape of its FCNS encoding.
func (p *Processor) OpeningTape(ctx context.Context, w io.Writer, in Input) (Result, error) {
	return p.runToTape(ctx, w, in, tapeio.Opening, func(c *call, out *tapeio.Writer) error {
		return c.readTape(sortcode.NewOpener(out), tapeio.Tokens)
	})
}

// DecodingTape turns an FCNS stream into the tape that decoding by [Sort] has to sort.
func (p *Processor) DecodingTape(ctx context.Context, w io.Writer, in Input) (Result, error) {
	return p.runToTape(ctx, w, in, tapeio.Decoding, func(c *call, out *tapeio.Writer) error {
		return c.readTape(c.closeAtEnd(sortcode.NewParentLister(c.job, out)), tapeio.FCNS, tapeio.Annotated)
	})
}

// SortTape sorts a tape as its kind requires. An opening tape becomes the closing tape.
func (p *Processor) SortTape(ctx context.Context, w io.Writer, in Input, o SortOptions) (Result, error) {
	return p.run(ctx, in, func(c *call) error {
		if o.Run < 0 {
			return c.abort(w, negativeRun())
		}
		reader, err := c.reader(c.in, true)
		if err != nil {
			return c.abort(w, err)
		}
		kind, err := sortcode.SortedKind(reader)
		if err != nil {
			return c.abort(w, err)
		}
		return c.writeTape(w, kind, func(out *tapeio.Writer) error {
			return sortcode.Sort(c.job, reader, out, sortcode.Options{Run: int64(o.Run), Pass: o.Pass})
		})
	})
}

// CheckSorted gives the Status [Invalid] unless a tape is sorted. An opening tape never is.
func (p *Processor) CheckSorted(ctx context.Context, in Input) (Result, error) {
	return p.run(ctx, in, func(c *call) error {
		reader, err := c.reader(c.in, true)
		if err != nil {
			return err
		}
		sorted, err := sortcode.Check(reader)
		if err == nil && !sorted && c.job.Report.Status() == diag.OK {
			return diag.New(diag.Invalid, "not-sorted", "the tape is not sorted")
		}
		return err
	})
}

// Merge interleaves an opening tape and its closing tape into the FCNS stream. The two may be pipes
// that are fed from one source; if Merge then fails, it may leave a Read blocked on either, until the
// caller closes it. Report and More are taken from opening.
func (p *Processor) Merge(ctx context.Context, w io.Writer, opening, closing Input) (Result, error) {
	return p.runToTape(ctx, w, opening, tapeio.FCNS, func(c *call, out *tapeio.Writer) error {
		return c.readBoth(closing, func(opening, closing *tapeio.Reader) error {
			return sortcode.Merge(opening, closing, out)
		})
	})
}

// MergeParents is the last stage of decoding by [Sort]. It writes the XML of an FCNS stream, given
// what DecodingTape and then SortTape made of that stream. The two inputs are as for Merge.
func (p *Processor) MergeParents(ctx context.Context, w io.Writer, stream, parents Input) (Result, error) {
	return p.run(ctx, stream, func(c *call) error {
		return c.readBoth(parents, func(stream, parents *tapeio.Reader) error {
			return sortcode.MergeParents(c.job, stream, parents, w)
		})
	})
}

// readBoth gives merge the input of the call, and the sorted tape that was made from it.
func (c *call) readBoth(sorted Input, merge func(origin, sorted *tapeio.Reader) error) error {
	origin, sorted := c.in, named(sorted)
	sorted.Reader = c.countTurns(sorted.Reader)
	piped := randomAccess(origin.Reader) == nil && randomAccess(sorted.Reader) == nil
	if piped {
		pair := sortcode.NewPair(c.job, origin.Reader, sorted.Reader)
		defer pair.Close()
		origin.Reader, sorted.Reader = pair.First(), pair.Second()
	}
	// A pair belongs to one goroutine, so its decompression cannot run ahead.
	originTape, err := c.reader(origin, !piped)
	if err != nil {
		return err
	}
	sortedTape, err := c.reader(sorted, !piped)
	if err != nil {
		return err
	}
	sortedTape.Auxiliary = true
	return merge(originTape, sortedTape)
}

// reader opens a tape for a stage that checks its kind itself.
func (c *call) reader(in Input, overlap bool) (*tapeio.Reader, error) {
	s, err := c.open(in, overlap)
	if err != nil {
		return nil, err
	}
	return c.newTapeReader(s, in.Name), nil
}
