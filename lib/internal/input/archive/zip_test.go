package archive

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

// rawZip returns a zip of one member, whose data is compressed already.
func rawZip(h zip.FileHeader, data []byte, content string) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	h.CRC32, h.CompressedSize64, h.UncompressedSize64 = crc32.ChecksumIEEE([]byte(content)), uint64(len(data)), uint64(len(content))
	must(must(w.CreateRaw(&h)).Write(data))
	must(0, w.Close())
	return out.Bytes()
}

func TestNamesInAZip(t *testing.T) {
	expect(t, zipOf(zip.Store, file{"caf\x82", "1"}, file{"café", "2"}, file{`a\b`, "3"}, file{`folder\`, ""}, file{"./../c", "4"}),
		file{"café", "1"}, file{"café", "2"}, file{"a/b", "3"}, file{"../c", "4"})
	for original, want := range map[string]string{"?": "ж", "renamed since": "?"} {
		extra := binary.LittleEndian.AppendUint32([]byte("up\x07\x00\x01"), crc32.ChecksumIEEE([]byte(original)))
		expect(t, rawZip(zip.FileHeader{Name: "?", Extra: append(extra, "ж"...)}, nil, ""), file{want, ""})
	}
}

func TestMethods(t *testing.T) {
	const content = "<a/>"
	inZstd := must(zstd.NewWriter(nil)).EncodeAll([]byte(content), nil)
	expect(t, rawZip(zip.FileHeader{Name: "a", Method: 93}, inZstd, content), file{"a", content})
	expect(t, rawZip(zip.FileHeader{Name: "a", Method: 9}, inZstd, content), file{"a", "!archive-unsupported: this member is compressed with Deflate64"})
	expect(t, rawZip(zip.FileHeader{Name: "a", Method: 95}, shell(t, "xz", "", "printf '<a/>' | xz -0"), content), file{"a", content})
}

func TestADamagedMemberSpoilsNoOther(t *testing.T) {
	data := zipOf(zip.Store, three...)
	at := bytes.Index(data, []byte("second"))
	entry := bytes.LastIndex(data, []byte(centralMagic)) - centralSize - len("b")
	for message, damaged := range map[string][]byte{
		"this member is damaged: its content": patched(data, at, "S"),
		"the header of this member":           patched(data, at-localSize-len("b"), "X"),
		"this member is longer":               patched(data, entry+24, "\x05"),
		"this member has 6 bytes":             patched(data, entry+24, "\x07"),
		"this member overlaps":                patched(data, entry+20, "\x70"),
		"the compressed data":                 patched(data, entry+10, "\x08"),
	} {
		got := members(must(Open(Zip, ways["file"](damaged, options(t)), options(t))))
		if len(got) != 3 || got[0] != three[0] || got[2] != three[2] || !strings.HasPrefix(got[1].content, "!archive-damaged: ") {
			t.Errorf("%s: got %q", message, got)
		} else if message != "the compressed data" && !strings.Contains(got[1].content, message) {
			t.Errorf("got %q, want %q", got[1].content, message)
		}
	}
}

func TestMembersCannotShareData(t *testing.T) {
	data := zipOf(zip.Deflate, three...)
	last := bytes.LastIndex(data, []byte(centralMagic))
	expect(t, patched(data, last+42, "\x00\x00"), file{"a", "!archive-damaged: this member overlaps"}, three[1], file{"c", "!archive-damaged: this member overlaps"})
}

func TestDamageToAZipAsAWhole(t *testing.T) {
	const truncated = "!archive-damaged: the zip archive has no directory"
	data := zipOf(zip.Store, three[0], file{"inner.zip", string(zipOf(zip.Store, three[1]))})
	for n := len(localMagic); n < len(data); n++ {
		if _, err := Open(Zip, ways["file"](data[:n], options(t)), options(t)); err == nil || !strings.HasPrefix(describe(err), truncated) {
			t.Errorf("cut at %d: %v", n, err)
		}
	}
	data = zipOf(zip.Store, three[:2]...)
	expect(t, patched(data, bytes.LastIndex(data, []byte(centralMagic)), "X"), three[0], file{"", "!archive-damaged: the directory of the zip archive is damaged"})
	expect(t, patched(data, len(data)-12, "\x03"), three[0], three[1], file{"", "!archive-damaged: the directory of the zip archive has 2 entries"})
	expect(t, patched(data, len(data)-18, "\x01"), file{"", "!archive-unsupported: this is one part"})
	expect(t, slices.Concat(data, data), three[0], three[1], file{"", "!archive-damaged: another zip"})
	expect(t, slices.Concat([]byte(splitMagic), data), three[:2]...)
	expect(t, zipOf(zip.Store))
}

// countingFile counts reads, and fails the one with the number failAt.
type countingFile struct {
	data          []byte
	reads, failAt int
}

var errDisk = errors.New("the disk has failed")

func (c *countingFile) ReadAt(p []byte, offset int64) (int, error) {
	if c.reads++; c.reads == c.failAt {
		return 0, errDisk
	}
	return bytes.NewReader(c.data).ReadAt(p, offset)
}

func TestAFailedReadIsNeitherLostNorTakenForDamage(t *testing.T) {
	for _, data := range [][]byte{zipOf(zip.Deflate, three...), tarOf(three...)} {
		for n := 1; ; n++ {
			in := &countingFile{data: data, failAt: n}
			r, err := Open(Detect(data), Source{Raw: in}, options(t))
			if errors.Is(err, errDisk) {
				continue
			}
			got := members(must(r, err))
			if in.reads < n {
				break
			}
			if !slices.ContainsFunc(got, func(f file) bool { return f.content == "!io: "+errDisk.Error() }) {
				t.Errorf("if read %d fails: %q", n, got)
			}
		}
	}
}

func TestASmallMemberTakesOneRead(t *testing.T) {
	in := &countingFile{data: zipOf(zip.Deflate, three...)}
	m := must(must(Open(Zip, Source{Raw: in}, options(t))).Next())
	in.reads = 0
	if must(io.Copy(io.Discard, must(m.Open()))); in.reads != 1 {
		t.Errorf("%d reads", in.reads)
	}
}

func TestTheLimitOnTheDirectory(t *testing.T) {
	o := options(t)
	for size, refused := range map[int64]bool{3 * (centralSize + 1): false, 3*(centralSize+1) - 1: true} {
		o.Limits[limit.ZipDirectory] = size
		if _, err := Open(Zip, ways["file"](zipOf(zip.Store, three...), o), o); (err != nil) != refused || refused && !strings.HasPrefix(describe(err), "!limit") {
			t.Errorf("a limit of %d gives %v", size, err)
		}
	}
}
