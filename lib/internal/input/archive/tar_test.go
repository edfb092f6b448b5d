package archive

import (
	"archive/tar"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/input/unpack"
)

var three = []file{{"a", "first"}, {"b", "second"}, {"c", "third"}}

func TestDetect(t *testing.T) {
	text := []byte(strings.Repeat(" ", blockSize))
	copy(text[148:], fmt.Sprintf("%06o", blockSize*' '))
	for _, c := range []struct {
		head []byte
		want Kind
	}{
		{tarOf(three...), Tar}, {tarOf(file{"PK\x03\x04", ""}), Tar}, {zipOf(0, three...), Zip}, {zipOf(0), Zip},
		{nil, None}, {[]byte("PK"), None}, {tarOf(), None}, {tarOf(three...)[:blockSize-1], None}, {text, None},
	} {
		if got := Detect(c.head[:min(len(c.head), HeadSize)]); got != c.want {
			t.Errorf("%.20q is of kind %d, want %d", c.head, got, c.want)
		}
	}
}

// patched returns a copy of data with text at offset.
func patched(data []byte, offset int, text string) []byte {
	data = bytes.Clone(data)
	copy(data[offset:], text)
	return data
}

// patchedHeader changes a field of the first header of a tar, and mends its checksum.
func patchedHeader(data []byte, offset int, text string) []byte {
	data, sum := patched(patched(data, offset, text), 148, "        "), 0
	for _, c := range data[:blockSize] {
		sum += int(c)
	}
	return patched(data, 148, fmt.Sprintf("%06o\x00", sum))
}

func TestHeadersOfATar(t *testing.T) {
	data := tarOf(three[0])
	expect(t, patchedHeader(data, 124, "\x80"+strings.Repeat("\x00", 10)+"\x05"), three[0])
	expect(t, patchedHeader(data, 0, "caf\xE9"), file{"café", "first"})
	expect(t, patchedHeader(data, 156, "M"), file{"a", "!archive-unsupported"})

	var out bytes.Buffer
	w := tar.NewWriter(&out)
	must(0, w.WriteHeader(&tar.Header{Name: "é", PAXRecords: map[string]string{"A.attribute": strings.Repeat("\n9 path=x", 9000)}}))
	must(0, w.Close())
	expect(t, out.Bytes(), file{"é", ""})
	expect(t, patched(out.Bytes(), blockSize, "x"), file{"", ""}, file{"", "!archive-damaged: an extended header"})
}

func TestNoCutOfATarPasses(t *testing.T) {
	data := tarOf(three[0], file{strings.Repeat("long", 30), strings.Repeat("x", 600)})
	for n := blockSize; n <= len(data); n += 64 {
		for name, way := range ways {
			got := members(must(Open(Tar, way(data[:n], options(t)), options(t))))
			// One block of the end marker shows that no member is missing.
			if cut := n < len(data)-blockSize; cut != strings.HasSuffix(got[len(got)-1].content, "the tar archive is cut short") {
				t.Errorf("%s, cut at %d of %d: %.50q", name, n, len(data), got)
			}
		}
	}
	expect(t, data[:blockSize+2], file{"a", "!archive-damaged: this member is cut short"}, file{"", "!archive-damaged"})
}

func TestATarIsReadOnAfterDamage(t *testing.T) {
	data := tarOf(three...)
	expect(t, patched(data, 2*blockSize, "B"), three[0], three[2], file{"", "!archive-damaged: a header of the tar archive is damaged, at byte 1024"})
	expect(t, patched(data, 2*blockSize, string(make([]byte, blockSize))), three[0], three[2], file{"", "!archive-damaged: a header of the tar archive is damaged, at byte 1024"})
	expect(t, slices.Concat(data[:2*blockSize], make([]byte, blockSize), data[2*blockSize:]), append(three, file{"", "!archive-damaged: a header of the tar archive is blank"})...)
}

func TestWhatFollowsTheEndOfATar(t *testing.T) {
	data := tarOf(three[0])
	expect(t, slices.Concat(data, make([]byte, 5000)), three[0])
	expect(t, slices.Concat(data, tarOf(three[1])), three[0], three[1])
	for _, other := range []string{"<a/>", strings.Repeat("x", 2*blockSize)} {
		expect(t, slices.Concat(data, []byte(other)), three[0], file{"", "!archive-damaged: other data follows"})
	}
}

func TestTheChecksumOfACompressedTarIsReached(t *testing.T) {
	packed := gzipped(slices.Concat(tarOf(three[0]), make([]byte, 200<<10)))
	packed[len(packed)-6] ^= 1
	content := must(unpack.Open(t.Context(), bytes.NewReader(packed), unpack.Options{}))
	got := members(must(Open(Tar, Source{Content: content, Compressed: true}, options(t))))
	if len(got) != 2 || !strings.HasPrefix(got[1].content, "!compression-damaged") {
		t.Errorf("got %q", got)
	}
}

func TestWhenAMemberCanBeRead(t *testing.T) {
	for name, way := range ways {
		r := must(Open(Tar, way(tarOf(three...), options(t)), options(t)))
		first := must(r.Next())
		must(r.Next())
		content := must(first.Open())
		_, seeks := content.(io.ReadSeeker)
		if got := readAll(content, nil); first.Sequential != (name != "file") || first.Sequential == seeks || (got == "first") != seeks {
			t.Errorf("%s: Sequential is %v, and a late read gives %q", name, first.Sequential, got)
		}
	}
}
