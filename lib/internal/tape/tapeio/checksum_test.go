package tapeio

import (
	"hash/crc32"
	"math/rand/v2"
	"testing"
)

func TestChecksumIsTheStandardOne(t *testing.T) {
	data := make([]byte, 200<<10)
	rand.NewChaCha8([32]byte{}).Read(data)
	for size := 0; size < len(data)-64; size += 1 + size/500 {
		part := data[size%64:][:size]
		if got, want := checksum(part), crc32.Checksum(part, castagnoli); got != want {
			t.Fatalf("%d bytes: got %08x, want %08x", size, got, want)
		}
	}
}

func BenchmarkChecksum(b *testing.B) {
	data := make([]byte, 128<<10)
	for name, sum := range map[string]func([]byte) uint32{
		"ours":     checksum,
		"standard": func(data []byte) uint32 { return crc32.Checksum(data, castagnoli) },
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				sum(data)
			}
		})
	}
}
