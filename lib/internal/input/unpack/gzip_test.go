package unpack

import (
	"encoding/binary"
	"hash/crc32"
	"runtime"
	"strings"
	"testing"
)

// withEveryField returns a member that holds short, and whose name and comment have n bytes each.
func withEveryField(n int) string {
	extra := min(n, 1<<16-1)
	header := binary.LittleEndian.AppendUint16([]byte(gzipMagic+"\x08\x1E\x00\x00\x00\x00\x00\x03"), uint16(extra))
	header = append(header, make([]byte, extra)...)
	header = append(header, strings.Repeat("n", n)+"\x00"+strings.Repeat("\xE9", n)+"\x00"...)
	header = binary.LittleEndian.AppendUint16(header, uint16(crc32.ChecksumIEEE(header)))
	return string(header) + inGzip(short)[10:]
}

// allocated returns how many bytes f allocates.
func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestGzipFieldsOfAnyLength(t *testing.T) {
	for _, n := range []int{0, 511, 512, 1<<16 - 1, 1 << 16, 4 << 20} {
		packed := withEveryField(n) + inGzip(short) + withEveryField(n)
		spent := allocated(func() {
			if got, _, err := readAll(strings.NewReader(packed), false); got != strings.Repeat(short, 3) || err != nil {
				t.Errorf("fields of %d bytes give %q, %v", n, got, err)
			}
		})
		if spent > 1<<20 {
			t.Errorf("fields of %d bytes take %d", n, spent)
		}
	}
}

func TestGzipHeaderIsChecked(t *testing.T) {
	packed := withEveryField(20)
	for n := len(gzipMagic); n < len(packed); n++ {
		wantFailure(t, packed[:n], "compression-damaged", "gzip data is cut short")
	}
	wantFailure(t, strings.Replace(packed, "nn", "nm", 1), "compression-damaged", "gzip data is damaged")
}
