// Package unpack takes an input and gives its content, decompressed if its first bytes show gzip, zstd,
// bzip2 or xz. It delivers what it has decompressed before it waits for more input. Its memory is fixed, except
// for a window (a dictionary, in xz), which is bounded by a limit and is not part of the memory budget.
package unpack

import (
	"context"
	"io"
	"sync"
	"sync/atomic"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// Options say how to decompress.
type Options struct {
	Overlap bool  // decompression runs ahead, in a goroutine
	Window  int64 // the window limit
	Memory  int   // the working memory, which matters only to data that is over that limit
	// Reserve, if set, is called when a window grows beyond 2 MiB, and may wait until ctx
	// is done. The window replaces any earlier one, and is held until the Reader is dropped.
	Reserve func(ctx context.Context, size int64) error
	// OverlapReserved turns Overlap on once Reserve has been called.
	OverlapReserved bool
}

// Reader delivers the content of an input. Damage shows as a *diag.Diagnostic from Read, after the
// data before it and from then on; errors of the input pass through unchanged. Verify and Close may be
// called while another goroutine is in Read.
type Reader struct {
	Compressed bool

	ctx     context.Context
	cancel  context.CancelCauseFunc
	reading sync.Mutex
	content io.Reader
	overlap atomic.Bool // Read is to start the reading ahead
	ahead   atomic.Pointer[readAhead]
}

// Open returns the content of r, decompressed if need be.
func Open(ctx context.Context, r io.Reader, o Options) (*Reader, error) {
	in := &source{r: r}
	f, err := in.sniff()
	if err != nil {
		return nil, err
	}
	if f != nil && f.open == nil {
		return nil, diag.New(diag.Failed, "compression-unsupported", "the input is "+f.name+" data, which is not supported").
			WithHint("unpack it first, as with " + f.command + " FILE, and pipe the result in; gzip, zstd, bzip2, xz, zip and tar are read directly")
	}
	out := &Reader{content: in}
	out.ctx, out.cancel = context.WithCancelCause(ctx)
	if in.ctx = out.ctx; f == nil {
		return out, nil
	}
	if reserve := o.Reserve; o.OverlapReserved {
		o.Reserve = func(ctx context.Context, size int64) error {
			out.overlap.Store(true)
			return reserve(ctx, size)
		}
	}
	out.content, out.Compressed = newDecompressor(f, in, o), true
	out.overlap.Store(o.Overlap)
	return out, nil
}

func (r *Reader) Read(p []byte) (int, error) {
	r.reading.Lock()
	defer r.reading.Unlock()
	if r.overlap.Load() && r.ahead.Load() == nil {
		ahead := startReadAhead(r.ctx, r.content)
		r.ahead.Store(ahead)
		r.content = ahead
	}
	return r.content.Read(p)
}

// Verify reads on to the last checksum of compressed input, and returns any damage on the way.
// Until then, what was read may be garbage.
func (r *Reader) Verify(ctx context.Context) error {
	if !r.Compressed {
		return nil
	}
	rest := make([]byte, aheadBlockSize)
	for ctx.Err() == nil {
		if _, err := r.Read(rest); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// Close leaves the input open, and starts no further read of it. A read that is blocked, as on a pipe
// whose writer is idle, is left behind.
func (r *Reader) Close() error {
	r.cancel(io.ErrClosedPipe)
	if ahead := r.ahead.Load(); ahead != nil {
		ahead.wait()
	}
	return nil
}
