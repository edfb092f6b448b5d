package unpack

// A zstd frame declares a window: how far back its matches may reach. The decoder allocates all of
// it at once, but a compressor that reads a pipe declares its full window however little data follows.
// So the decoder gets one frame at a time, under a header with a window chosen here. A frame that
// declares a large window starts in a small one, and its blocks are kept. If it outgrows that, it is
// decoded again from its start in a wider one, and what has been delivered already is dropped.

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/klauspost/compress/zstd"
)

// smallWindow is the window of zstd's default level. Up to this, one is taken without Options.Reserve.
const smallWindow = 2 << 20

type zstdReader struct {
	ctx     context.Context
	options Options
	decoder *zstd.Decoder
	held    uint64 // the largest window that the decoder may take

	inFrame bool
	header  zstd.Header
	window  uint64 // what the frame is allowed, which may be less than it needs
	blocks  frameBlocks
}

func openZstd(ctx context.Context, in *bufio.Reader, o Options) io.Reader {
	return &zstdReader{ctx: ctx, options: o, held: smallWindow, blocks: frameBlocks{in: in}}
}

func (z *zstdReader) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil {
		if !z.inFrame {
			err = z.startFrame()
			continue
		}
		n, err = z.decoder.Read(p)
		z.blocks.content += uint64(n)
		switch {
		case err == io.EOF:
			z.inFrame, err = false, nil
		case err == errWindowTooSmall:
			err = z.widen()
		case err != nil && z.mayHaveReachedTooFar(err):
			err = z.options.refuseWindow("zstd window", neededWindow(z.header)).Note(reachesTooFar)
		}
	}
	return n, err
}

func (z *zstdReader) startFrame() (err error) {
	if z.header, err = readFrameHeader(z.blocks.in); err != nil {
		return err
	}
	if z.header.DictionaryID != 0 {
		return failure("compression-unsupported", "the zstd data needs a dictionary", zstd.ErrUnknownDictionary).
			WithHint("unpack it first, as with zstd -dc -D DICTIONARY FILE, and pipe the result in")
	}
	if z.window, err = z.options.allowedWindow("zstd window", neededWindow(z.header), z.header.SingleSegment); err != nil {
		return err
	}
	z.inFrame = true
	z.blocks = frameBlocks{in: z.blocks.in, checksum: z.header.HasCheckSum, kept: z.blocks.kept[:0]}
	return z.rewind()
}

// rewind puts the decoder at the start of the frame, with as much of its window as is held.
func (z *zstdReader) rewind() (err error) {
	// A block may be larger than the content, but not larger than the window.
	window := max(min(z.window, z.held), min(z.header.WindowSize, largestBlock))
	kept := z.blocks.kept
	if z.blocks.room = z.held; z.held >= z.window {
		z.blocks.room, z.blocks.kept = 0, nil
	}
	frame := io.MultiReader(bytes.NewReader(headerWithWindow(z.header, window)), bytes.NewReader(kept), &z.blocks)
	if z.decoder != nil {
		return z.decoder.Reset(frame)
	}
	// A decoder without concurrency has no goroutines, and needs no Close.
	z.decoder, err = zstd.NewReader(frame, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(highestWindow))
	return err
}

// widen brings the frame to where it was, in a wider window. That is the whole one if the frame
// gives its size, or cannot be kept any further.
func (z *zstdReader) widen() error {
	const growth = 4
	if z.held = min(z.held*growth, z.window); z.header.HasFCS || len(z.blocks.kept) >= maxKept {
		z.held = z.window
	}
	z.decoder = nil // so that the old window can be freed first
	if reserve := z.options.Reserve; reserve != nil {
		if err := reserve(z.ctx, int64(z.held)); err != nil {
			return err
		}
	}
	if err := z.rewind(); err != nil {
		return err
	}
	_, err := io.CopyN(io.Discard, z.decoder, int64(z.blocks.content))
	return err
}

// mayHaveReachedTooFar reports whether err can be due to a window that is less than the frame needs.
func (z *zstdReader) mayHaveReachedTooFar(err error) bool {
	return z.window < neededWindow(z.header) && z.blocks.content+largestBlock > z.window &&
		!errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, zstd.ErrCRCMismatch)
}
