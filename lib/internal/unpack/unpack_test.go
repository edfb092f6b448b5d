package unpack

import (
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"

	"github.com/klauspost/compress/zstd"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
)

const short = "<a>first</a>\n"

// shortInBzip2 is what the bzip2 command makes of short. Go has no compressor for it.
const shortInBzip2 = "425a6839314159265359a7cb388e000001d98000100000800521201c00200031003020621a00c284566f3f177245385090a7cb388e"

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
	return map[string]string{"gzip": inGzip(short), "zstd": inZstd(short), "bzip2": string(inBzip2)}
}

func readAll(r io.Reader, overlap bool) (text string, compressed bool, err error) {
	in, compressed, err := Open(r, overlap)
	if err != nil {
		return "", false, err
	}
	defer in.Close()
	data, err := io.ReadAll(in)
	return string(data), compressed, err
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
	}
	for _, plain := range []string{"", "<", "\x1F", "BZ", "PK", "Plain", short, long[:5000]} {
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
		for n := 4; n < 2*len(packed); n++ {
			if n != len(packed) {
				wantFailure(t, (packed + packed)[:n], "compression-damaged", name+" data is cut short")
			}
		}
		wantFailure(t, packed+"<b>left out</b>", "compression-damaged", name+" data is damaged")
	}
}

func TestNoFlippedBitChangesTheContentUnnoticed(t *testing.T) {
	for name, packed := range shortInEach() {
		for bit := 4 * 8; bit < 8*len(packed); bit++ {
			damaged := []byte(packed)
			damaged[bit/8] ^= 1 << (bit % 8)
			if got, _, err := readAll(bytes.NewReader(damaged), false); err == nil && got != short {
				t.Errorf("%s with bit %d flipped gives %q", name, bit, got)
			}
		}
	}
}

func TestUnsupported(t *testing.T) {
	wantFailure(t, "\xFD7zXZ\x00\x00", "compression-unsupported", "xz")
	wantFailure(t, "PK\x03\x04....", "compression-unsupported", "zip")
	wantFailure(t, "\x28\xB5\x2F\xFD\x00\xA0\x01\x00\x00", "compression-unsupported", "window") // asks for 1 GiB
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

// The bubble fails if Close or Read hangs, or if the goroutine outlives the blocked Read.
func TestCloseDoesNotWaitForABlockedReader(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		blocked, release := io.Pipe()
		in, _, _ := Open(io.MultiReader(strings.NewReader(inGzip(short)[:12]), blocked), true)
		result := make(chan error)
		go func() {
			_, err := io.ReadAll(in)
			result <- err
		}()
		synctest.Wait()
		in.Close()
		if err := <-result; err != io.ErrClosedPipe {
			t.Errorf("the waiting Read gives %v", err)
		}
		release.Close()
	})
}
