package unpack

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/bits"

	"github.com/klauspost/compress/zstd"
)

// leastWindow is the most history that zstd refers back to without --long or --ultra.
const leastWindow = 8 << 20

// frames reads zstd data within a window of history.
type frames struct {
	io.ReadCloser
	window   int
	narrowed bool // the first frame asked for more
}

func openZstd(in *bufio.Reader, o Options) (io.ReadCloser, error) {
	log := bits.Len(uint(min(max(o.Window, leastWindow), 1<<30))) - 1
	f := &frames{window: 1 << log, narrowed: narrow(in, log)}
	d, err := zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(uint64(f.window)))
	if err != nil {
		return nil, err
	}
	f.ReadCloser = d.IOReadCloser()
	return f, nil
}

// narrow lowers the window in the buffered header of the first frame (RFC 8878, 3.1.1.1) to 2^log
// bytes. A compressor that reads a pipe asks for its full window however little data follows, and
// the decoder refuses a match that does reach too far.
func narrow(in *bufio.Reader, log int) bool {
	const flags, descriptor, singleSegment = 4, 5, 1 << 5
	most := byte(log-10) << 3
	header, err := in.Peek(descriptor + 1)
	if err != nil || string(header[:flags]) != zstdMagic || header[flags]&singleSegment != 0 || header[descriptor] <= most {
		return false
	}
	header[descriptor] = most
	return true
}

func (f *frames) Read(p []byte) (int, error) {
	n, err := f.ReadCloser.Read(p)
	switch {
	case err == nil, err == io.EOF, errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, zstd.ErrCRCMismatch):
	case errors.Is(err, zstd.ErrUnknownDictionary):
		err = failure("compression-unsupported", "the zstd data needs a dictionary", err).
			WithHint("unpack it first, as with zstd -dc -D DICTIONARY FILE, and pipe the result in")
	case f.narrowed, errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		err = failure("compression-unsupported", fmt.Sprintf("the zstd data needs a window of more than %d MiB, or is damaged", f.window>>20), err).
			Note("zstd --long and --ultra make such data").
			WithHint("give -S with twice the window, which is usually -S 256M, or pipe in the output of zstd -dc --long=31 FILE")
	}
	return n, err
}
