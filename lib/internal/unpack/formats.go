package unpack

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
)

type format struct {
	name    string
	magic   string
	command string                                              // unpacks a file to standard output
	open    func(*bufio.Reader, Options) (io.ReadCloser, error) // nil if the format is only recognised
}

const (
	longestMagic = 6
	zstdMagic    = "\x28\xB5\x2F\xFD"
)

// No magic number can start XML or a tape.
var formats = [...]format{
	{"gzip", "\x1F\x8B", "gzip -dc", openGzip},
	{"zstd", zstdMagic, "zstd -dc", openZstd},
	{"zstd", "\x50\x2A\x4D\x18", "zstd -dc", openZstd},
	{"bzip2", "BZh", "bzip2 -dc", openBzip2},
	{"xz", "\xFD7zXZ\x00", "xz -dc", nil},
	{"zip", "PK\x03\x04", "unzip -p", nil},
	{"7z", "7z\xBC\xAF\x27\x1C", "7z x -so", nil},
	{"lz4", "\x04\x22\x4D\x18", "lz4 -dc", nil},
	{"compress (.Z)", "\x1F\x9D", "gzip -dc", nil},
}

func openBzip2(in *bufio.Reader, _ Options) (io.ReadCloser, error) {
	return io.NopCloser(bzip2.NewReader(in)), nil
}

var errTrailing = errors.New("other data follows the last member")

// members reads a gzip file member by member, to tell a clean end from a cut or stray data.
type members struct {
	in     *bufio.Reader
	member gzip.Reader
}

func openGzip(in *bufio.Reader, _ Options) (io.ReadCloser, error) {
	m := &members{in: in}
	return io.NopCloser(m), m.start()
}

func (m *members) start() error {
	err := m.member.Reset(m.in)
	m.member.Multistream(false)
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (m *members) Read(p []byte) (int, error) {
	for {
		n, err := m.member.Read(p)
		if err == io.EOF {
			err = m.next()
		}
		if n > 0 || err != nil {
			return n, err
		}
	}
}

// next starts the next member. Zeros may pad the file to a block, as the gzip command allows.
func (m *members) next() error {
	for padded := false; ; padded = true {
		c, err := m.in.ReadByte()
		switch {
		case err != nil:
			return err
		case c == 0x1F && !padded:
			_ = m.in.UnreadByte() // cannot fail after ReadByte
			return m.start()
		case c != 0:
			return errTrailing
		}
	}
}

// decompressor words the failures of a format's reader, which it opens on the first Read.
type decompressor struct {
	format  *format
	options Options
	in      *source
	out     io.ReadCloser
	err     error
}

func (d *decompressor) Read(p []byte) (n int, err error) {
	if d.err != nil || len(p) == 0 {
		return 0, d.err
	}
	if d.out == nil {
		d.out, err = d.format.open(bufio.NewReaderSize(d.in, 64<<10), d.options)
	}
	if err == nil {
		n, err = d.out.Read(p)
	}
	if err != nil {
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

func (d *decompressor) Close() error {
	d.err = io.ErrClosedPipe
	if d.out == nil {
		return nil
	}
	return d.out.Close()
}
