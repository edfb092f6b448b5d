package archive

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"sync"

	"github.com/klauspost/compress/flate"
	"github.com/ulikunitz/xz/lzma"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/unpack"
)

// The compression methods of a zip, from APPNOTE 4.4.5.
const (
	methodStore   = 0
	methodDeflate = 8
	methodBzip2   = 12
	methodLZMA    = 14
	methodOldZstd = 20
	methodZstd    = 93
	methodXZ      = 95
	methodAES     = 99
)

func (h *zipHeader) checkMethod() error {
	const encrypted = 1 << 0
	if h.flags&encrypted != 0 || h.method == methodAES {
		return diag.New(diag.Failed, "archive-encrypted", "this member is encrypted").
			WithHint("unpack the archive with its password, and give the folder")
	}
	name := fmt.Sprintf("method %d", h.method)
	switch h.method {
	case methodStore, methodDeflate, methodBzip2, methodLZMA, methodOldZstd, methodZstd, methodXZ:
		return nil
	case 1:
		name = "Shrink"
	case 6:
		name = "Implode"
	case 9:
		name = "Deflate64"
	case 98:
		name = "PPMd"
	}
	return unsupported("this member is compressed with "+name+", which is not supported",
		"unpack the archive, as with 7z x FILE, and give the folder; or make it again with Deflate")
}

// decoder holds the buffers for reading one member, which cost more to make than a small member to read.
type decoder struct {
	in       *bufio.Reader
	inflater io.Reader // nil until needed
	other    io.Closer
}

var decoders = sync.Pool{New: func() any { return &decoder{in: bufio.NewReaderSize(nil, bufferSize)} }}

// open returns the content of a member at whose data d.in stands.
func (d *decoder) open(h zipHeader, o Options) (io.Reader, error) {
	data := io.LimitReader(d.in, h.stored)
	switch {
	case h.method == methodStore || h.stored == 0:
		return data, nil
	case h.method == methodLZMA:
		return openLZMA(data, h.size, &o.Limits)
	case h.method != methodDeflate:
		content, err := unpack.Open(o.Context, data, o.Unpack)
		if err == nil {
			d.other = content
		}
		return content, err
	case d.inflater == nil:
		d.inflater = flate.NewReader(d.in) // it is fastest on a bufio.Reader, and finds its own end
		return d.inflater, nil
	}
	return d.inflater, d.inflater.(flate.Resetter).Reset(d.in, nil)
}

// openLZMA turns the header that LZMA has in a zip (APPNOTE 5.8.8) into that of a .lzma file.
func openLZMA(data io.Reader, size int64, limits *limit.Set) (io.Reader, error) {
	var header [9]byte // a version, a length, the properties, and the size of the dictionary
	if _, err := io.ReadFull(data, header[:]); err != nil {
		return nil, err
	}
	dictionary := min(int64(le32(header[5:])), size)
	if dictionary > limits[limit.Window] {
		return nil, limits.Refuse(limit.Window, fmt.Sprintf("the LZMA dictionary of %d bytes", dictionary))
	}
	start := binary.LittleEndian.AppendUint32(header[4:5], uint32(dictionary))
	start = binary.LittleEndian.AppendUint64(start, uint64(size))
	return lzma.NewReader(bufio.NewReader(io.MultiReader(bytes.NewReader(start), data)))
}

func (d *decoder) release() {
	if d.other != nil {
		d.other.Close()
	}
	d.other = nil
	d.in.Reset(nil)
	decoders.Put(d)
}
