package unpack

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/tool"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

func inXZ(t *testing.T, text string, flags ...string) string {
	t.Helper()
	command := exec.Command(tool.Need(t, "xz"), append([]string{"-T1"}, flags...)...)
	command.Stdin = strings.NewReader(text)
	packed, err := command.Output()
	if err != nil {
		t.Fatalf("xz %v: %v", flags, err)
	}
	return string(packed)
}

// noise does not compress, so that LZMA2 stores it as it is.
func noise(size int) string {
	data := make([]byte, size)
	rand.NewChaCha8([32]byte{}).Read(data)
	return string(data)
}

func TestWhatXZWrites(t *testing.T) {
	var lines strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&lines, "<a n='%d'/>\n", i*i)
	}
	text := lines.String() + noise(140<<10) + lines.String()
	for _, flags := range []string{
		"-0 --check=none", "-0 --check=crc32", "-0 --check=sha256", "-9", "-0 --block-size=50000", "-0 -T2 --block-size=50000",
		"--lzma2=dict=4KiB,lc=0,lp=4,pb=0", "--delta=dist=256 --delta=dist=3 --lzma2=preset=0",
	} {
		packed := inXZ(t, text, strings.Fields(flags)...)
		if got, _, err := readAll(strings.NewReader(packed), false); got != text || err != nil {
			t.Errorf("xz %s gives %d bytes, %v", flags, len(got), err)
		}
	}
	const padding = "\x00\x00\x00\x00"
	joined := inXZ(t, "a") + padding + inXZ(t, "") + inXZ(t, "b", "--check=crc32") + padding + padding
	if got, _, err := readAll(strings.NewReader(joined), false); got != "ab" || err != nil {
		t.Errorf("joined streams give %q, %v", got, err)
	}
	wantFailure(t, joined[:len(joined)-1], "compression-damaged", "other data follows")
	wantFailure(t, inXZ(t, short, "--x86", "--lzma2=preset=0"), "compression-unsupported", "filter")
}

func TestNoCutOrFlippedBitOfXZPasses(t *testing.T) {
	packed := inXZ(t, strings.Repeat(short, 20), "-T2", "--block-size=100", "-0")
	for n := len(xzMagic); n < len(packed); n++ {
		wantFailure(t, packed[:n], "compression-damaged", "cut short")
		damaged := []byte(packed)
		damaged[n] ^= 1 << (n % 8)
		if got, _, err := readAll(strings.NewReader(string(damaged)), false); err == nil && got != strings.Repeat(short, 20) {
			t.Errorf("damage at byte %d gives %q", n, got)
		}
	}
}

// readXZ returns the sizes that were reserved.
func readXZ(t *testing.T, packed string, window int64) (reserved []int64, err error) {
	in, _ := Open(t.Context(), strings.NewReader(packed), Options{Window: window, Reserve: func(_ context.Context, size int64) error {
		reserved = append(reserved, size)
		return nil
	}})
	defer in.Close()
	_, err = io.Copy(io.Discard, in)
	return reserved, err
}

func TestTheDictionaryOfXZ(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	reserved, err := readXZ(t, shortInEach()["xz"], 128<<20)
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; err != nil || reserved != nil || used > 4<<20 {
		t.Errorf("a small file from xz -9 takes %d bytes, reserves %v, and gives %v", used, reserved, err)
	}
	if _, err := readXZ(t, shortInEach()["xz"], 1<<20); err == nil || diag.From(err).Code != "limit" {
		t.Errorf("under a lowered limit it gives %v", err)
	}
	long := inXZ(t, strings.Repeat(short, 400_000), "--lzma2=preset=0,dict=6MiB")
	if reserved, err := readXZ(t, long, 128<<20); err != nil || !slices.Equal(reserved, []int64{4 << 20, 6 << 20}) {
		t.Errorf("a long file reserves %v, and gives %v", reserved, err)
	}
}

func TestADictionaryOverTheLimitIsRefusedOnlyIfItIsUsed(t *testing.T) {
	if testing.Short() {
		t.Skip("xz takes long to set up so large a dictionary")
	}
	const flag = "--lzma2=preset=0,dict=192MiB"
	if _, err := readXZ(t, inXZ(t, short, flag), 128<<20); err != nil {
		t.Errorf("a small file gives %v", err)
	}
	far := noise(1000) + strings.Repeat(" ", 9<<20) + noise(1000)
	if _, err := readXZ(t, inXZ(t, far, flag), 128<<20); err == nil || diag.From(err).Code != "limit" {
		t.Errorf("a far match gives %v", err)
	}
}
