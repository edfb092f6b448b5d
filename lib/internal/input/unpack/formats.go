package unpack

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"strings"
)

type format struct {
	name    string
	magic   string
	command string                                                  // unpacks a file to standard output
	open    func(context.Context, *bufio.Reader, Options) io.Reader // nil if the format is only recognised
}

const (
	longestMagic = 6
	gzipMagic    = "\x1F\x8B"
	bzip2Magic   = "BZh"
	zstdMagic    = "\x28\xB5\x2F\xFD"
	// The sixteen skippable frames of zstd differ in the low four bits of the first byte.
	skippableMagic = "\x50\x2A\x4D\x18"
)

// No magic number can start XML or a tape.
var formats = [...]format{
	{"gzip", gzipMagic, "gzip -dc", openGzip},
	{"zstd", zstdMagic, "zstd -dc", openZstd},
	{"zstd", skippableMagic, "zstd -dc", openZstd},
	{"bzip2", bzip2Magic, "bzip2 -dc", openBzip2},
	{"xz", xzMagic, "xz -dc", openXZ},
	{"7z", "7z\xBC\xAF\x27\x1C", "7z x -so", nil},
	{"lz4", "\x04\x22\x4D\x18", "lz4 -dc", nil},
	{"compress (.Z)", "\x1F\x9D", "gzip -dc", nil},
}

// match returns the format whose magic number starts head, or says that more bytes may show one.
func match(head []byte) (f *format, undecided bool) {
	head = foldSkippable(head)
	for i := range formats {
		if bytes.HasPrefix(head, []byte(formats[i].magic)) {
			return &formats[i], false
		}
		undecided = undecided || strings.HasPrefix(formats[i].magic, string(head))
	}
	return nil, undecided
}

// foldSkippable returns head as it would be if all skippable frames had the magic number of the first.
func foldSkippable(head []byte) []byte {
	if len(head) > 0 && head[0]&0xF0 == skippableMagic[0] {
		return append([]byte{skippableMagic[0]}, head[1:]...)
	}
	return head
}
