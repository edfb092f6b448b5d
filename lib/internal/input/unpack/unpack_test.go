package unpack

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"

	"github.com/klauspost/compress/zstd"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

const short = "<a>first</a>\n"

// shortInBzip2 is what the bzip2 command makes of short. Go has no compressor for it.
const shortInBzip2 = "425a6839314159265359a7cb388e000001d98000100000800521201c00200031003020621a00c284566f3f177245385090a7cb388e"

// shortInXZ is from xz -9.
const shortInXZ = "fd377a585a000004e6d6b446020021011c00000010cf58cc01000c3c613e66697273743c" +
	"2f613e0a0000000036fd6bf4de57a1f40001250d7119c4b61fb6f37d010000000004595a"

func inGzip(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	io.WriteString(w, text)
	w.Close()
	return out.String()
}

func inZstd(text string) string {
	w, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))
	return string(w.EncodeAll([]byte(text), nil))
}

func shortInEach() map[string]string {
	inBzip2, _ := hex.DecodeString(shortInBzip2)
	inXZ, _ := hex.DecodeString(shortInXZ)
	return map[string]string{"gzip": inGzip(short), "zstd": inZstd(short), "bzip2": string(inBzip2), "xz": string(inXZ)}
}

func options(overlap bool) Options { return Options{Overlap: overlap, Window: 128 << 20} }

func readAll(r io.Reader, overlap bool) (text string, compressed bool, err error) {
	in, err := Open(context.Background(), r, options(overlap))
	if err != nil {
		return "", false, err
	}
	defer in.Close()
	data, err := io.ReadAll(in)
	return string(data), in.Compressed, err
}

func TestContent(t *testing.T) {
	long := strings.Repeat(short, 100_000)
	cases := map[string]string{
		inGzip(long) + inGzip("") + inGzip(short):          long + short,
		inGzip(short) + strings.Repeat("\x00", 600):        short,
		inZstd(long) + inZstd(short):                       long + short,
		"\x5E\x2A\x4D\x18\x01\x00\x00\x00!" + inZstd(long): long,
	}
	for _, packed := range shortInEach() {
		cases[packed+packed] = short + short
		cases[packed+strings.Repeat("\x00", 10240-len(packed))] = short // as from bsdtar
	}
	for _, plain := range []string{"", "<", "\x1F", "BZ", "PK\x03\x04....", "Plain", short, long[:5000]} {
		cases[plain] = plain
	}
	for packed, want := range cases {
		for _, overlap := range []bool{false, true} {
			for _, r := range []io.Reader{iotest.OneByteReader(strings.NewReader(packed)), iotest.DataErrReader(strings.NewReader(packed))} {
				if got, compressed, err := readAll(r, overlap); got != want || compressed != (packed != want) || err != nil {
					t.Errorf("%.20q gives %d bytes, %v, %v; want %d", packed, len(got), compressed, err, len(want))
				}
			}
		}
	}
}

func wantFailure(t *testing.T, packed, code, words string) {
	t.Helper()
	for _, overlap := range []bool{false, true} {
		_, _, err := readAll(strings.NewReader(packed), overlap)
		d, ok := errors.AsType[*diag.Diagnostic](err)
		if !ok || d.Status != diag.Failed || d.Code != code || !strings.Contains(d.Message, words) {
			t.Errorf("%q gives %v, want %s: %s", packed, err, code, words)
		}
	}
}

func TestEveryCutFails(t *testing.T) {
	for name, packed := range shortInEach() {
		for n := longestMagic; n < 2*len(packed); n++ {
			if n != len(packed) {
				wantFailure(t, (packed + packed)[:n], "compression-damaged", name+" data is cut short")
			}
		}
	}
}

func TestOtherDataAfterTheEndIsCalledThat(t *testing.T) {
	for name, packed := range shortInEach() {
		for _, other := range []string{"\n", "\r\n", "abc", "<b>left out</b>", packed[:1] + "!", "\x00\x00!", "BZ!"} {
			wantFailure(t, packed+other, "compression-damaged", "other data follows the end of the "+name+" data")
			wantFailure(t, packed+packed+other, "compression-damaged", "other data follows the end of the "+name+" data")
		}
	}
}

func TestNoFlippedBitChangesTheContentUnnoticed(t *testing.T) {
	for name, packed := range shortInEach() {
		for bit := longestMagic * 8; bit < 8*len(packed); bit++ {
			damaged := []byte(packed)
			damaged[bit/8] ^= 1 << (bit % 8)
			if got, _, err := readAll(bytes.NewReader(damaged), false); err == nil && got != short {
				t.Errorf("%s with bit %d flipped gives %q", name, bit, got)
			}
		}
	}
}

func TestUnsupported(t *testing.T) {
	wantFailure(t, "7z\xBC\xAF\x27\x1C....", "compression-unsupported", "7z")
	wantFailure(t, zstdMagic+"\x01\x00\x07\x01\x00\x00", "compression-unsupported", "dictionary")
}

func TestVerifyReadsOnlyCompressedInputToItsEnd(t *testing.T) {
	packed := inGzip(short)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		ctx  context.Context
		in   io.Reader
		want string
	}{
		{t.Context(), strings.NewReader(packed), "<nil>"},
		{t.Context(), strings.NewReader(packed[:len(packed)-1]), "the gzip data is cut short"},
		{t.Context(), io.MultiReader(strings.NewReader(short), iotest.ErrReader(io.ErrClosedPipe)), "<nil>"},
		{cancelled, strings.NewReader(packed), "context canceled"},
	} {
		in, _ := Open(t.Context(), c.in, options(false))
		if got := fmt.Sprint(in.Verify(c.ctx)); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestReadErrorsPassThrough(t *testing.T) {
	broken := errors.New("broken")
	for name, packed := range shortInEach() {
		for n := range len(packed) + 1 {
			if _, _, err := readAll(io.MultiReader(strings.NewReader(packed[:n]), iotest.ErrReader(broken)), n%2 == 0); err != broken {
				t.Errorf("%s that fails after %d bytes gives %v", name, n, err)
			}
		}
	}
}

// The bubble fails if Close hangs, or if the goroutine outlives it.
func TestCloseWaitsForTheReadUnderWay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		blocked, release := io.Pipe()
		in, _ := Open(t.Context(), io.MultiReader(strings.NewReader(inGzip(short)), blocked), options(true))
		in.Read(make([]byte, 1))
		synctest.Wait()
		closed := make(chan error, 1)
		go func() { closed <- in.Close() }()
		if synctest.Wait(); len(closed) > 0 {
			t.Error("Close returned while the input was being read")
		}
		release.Close()
		<-closed
	})
}
