package process

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
)

// The first frame has a small window, so nothing can be told from the start of the file.
func TestFilesTakeALargeWindowInTurn(t *testing.T) {
	t.Parallel()
	const window = 32 * mebibyte
	encoder, err := zstd.NewWriter(nil, zstd.WithWindowSize(window), zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	check(t, err)
	compressed := encoder.EncodeAll([]byte("<a>"), nil)
	compressed = encoder.EncodeAll([]byte(strings.Repeat("x", window)+"</a>"), compressed)
	name := filepath.Join(t.TempDir(), "a.zst")
	check(t, os.WriteFile(name, compressed, 0o666))
	for _, line := range []string{"xmlvalid --well-formed -j 3 F", "xml2fcns -j 3 F | tapecat --to paper"} {
		got := run(t, binaries.Pipeline{Stages: binaries.Parse(line, name, name, name, name)})
		if got.Err() != nil || got.Peak > binaries.FlatPeak+window {
			t.Errorf("%s: peak of %.1f MiB, error %v", line, float64(got.Peak)/mebibyte, got.Err())
		}
	}
}
