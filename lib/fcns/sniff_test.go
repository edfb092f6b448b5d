package fcns

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/fcnstools/fcnstools/lib/internal/input/archive"
)

func TestHeadWaitsOnlyForWhatMayBeATapeOrAnArchive(t *testing.T) {
	tar := "a.xml" + strings.Repeat("\x00", 2*archive.HeadSize)
	for input, want := range map[string]string{
		"<r><a></b>":           "<r",
		"\xFF\xFE<\x00r\x00":   "\xFF\xFE",
		"\n\n<r/>":             "\n\n",
		"<FCNS\r\n\x1a...":     "<FCNS\r\n\x1a",
		"\x89FCNS\r\n\x1a...":  "\x89FCNS\r\n\x1a",
		"some words\nand more": "some words\n",
		"\x89F":                "\x89F",
		tar:                    tar[:archive.HeadSize],
	} {
		stream := iotest.OneByteReader(strings.NewReader(input))
		s := source{Reader: stream}
		if s.readHead(stream); string(s.head) != want {
			t.Errorf("%q: waited for %q, want %q", input, s.head, want)
		}
		if all, err := io.ReadAll(s); string(all) != input || err != nil {
			t.Errorf("%q is then read as %q, %v", input, all, err)
		}
	}
}
