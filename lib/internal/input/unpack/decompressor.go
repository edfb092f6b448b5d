package unpack

import (
	"bufio"
	"context"
	"errors"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// errTrailing is what a format's reader returns if its data is whole, but is not all of the input.
var errTrailing = errors.New("other data follows the end")

// errZeros is errTrailing if the rest of the input is zeros. That is no error if they fill up a block
// of a tar, as they do when bsdtar writes to a pipe.
var errZeros = errors.New("zeros follow the end")

const tarBlock = 512

// skipZeros reads the rest of the input, and returns errZeros or errTrailing.
func skipZeros(in *bufio.Reader) error {
	for {
		if c, err := in.ReadByte(); err != nil {
			return errZeros // the decompressor knows if the input has failed
		} else if c != 0 {
			return errTrailing
		}
	}
}

// decompressor turns the failures of a format's reader into findings.
type decompressor struct {
	format *format
	in     *source
	out    io.Reader
	err    error
}

func newDecompressor(f *format, in *source, o Options) *decompressor {
	return &decompressor{format: f, in: in, out: f.open(in.ctx, bufio.NewReaderSize(in, 64<<10), o)}
}

func (d *decompressor) Read(p []byte) (n int, err error) {
	if d.err != nil || len(p) == 0 {
		return 0, d.err
	}
	if n, err = d.out.Read(p); err != nil {
		d.err = d.explain(err)
	}
	return n, d.err
}

func (d *decompressor) explain(err error) error {
	name := d.format.name
	_, worded := errors.AsType[*diag.Diagnostic](err)
	switch {
	case d.in.err != nil && d.in.err != io.EOF:
		return d.in.err
	case err == io.EOF, worded:
		return err
	case d.in.ctx.Err() != nil:
		return context.Cause(d.in.ctx)
	case err == errZeros && d.in.size%tarBlock == 0:
		return io.EOF
	case err == errTrailing || err == errZeros:
		return failure("compression-damaged", "other data follows the end of the "+name+" data", err).
			WithHint("remove it, or compress it too if it belongs to the content; " + d.format.command + " FILE recovers what comes before it")
	case errors.Is(err, io.ErrUnexpectedEOF):
		return failure("compression-damaged", "the "+name+" data is cut short", err).
			WithHint("the file is incomplete; fetch or compress it again")
	}
	return failure("compression-damaged", "the "+name+" data is damaged", err).Note(err.Error()).
		WithHint("fetch or compress the file again; " + d.format.command + " FILE recovers what comes before the damage")
}

func failure(code, message string, cause error) *diag.Diagnostic {
	return &diag.Diagnostic{Status: diag.Failed, Code: code, Message: message, Cause: cause}
}

// noEOF is for an error from a read that the format requires to succeed.
func noEOF(err error) error {
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}
