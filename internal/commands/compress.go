package commands

import (
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// compressor returns the cli.Parts.Compress for a format. All parts share one encoder, since making one is slow.
func compressor(format *string) func() (string, func(io.Writer) io.WriteCloser) {
	var encoder interface {
		io.WriteCloser
		Reset(io.Writer)
	}
	wrap := func(w io.Writer) io.WriteCloser {
		encoder.Reset(w)
		return encoder
	}
	return func() (string, func(io.Writer) io.WriteCloser) {
		switch *format {
		case "gzip":
			if encoder == nil {
				encoder = gzip.NewWriter(nil)
			}
			return ".gz", wrap
		case "zstd":
			if encoder == nil {
				// The default window and workers would break the bound on memory. These options cannot fail.
				encoder, _ = zstd.NewWriter(nil, zstd.WithWindowSize(1<<20), zstd.WithEncoderConcurrency(1), zstd.WithLowerEncoderMem(true))
			}
			return ".zst", wrap
		}
		return "", nil
	}
}
