package tapeio

import (
	"hash/crc32"
	"math/rand/v2"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/guardpage"
)

func TestChecksumBesideGuardPages(t *testing.T) {
	data := make([]byte, 4<<10)
	rand.NewChaCha8([32]byte{}).Read(data)
	for _, side := range guardpage.Sides {
		region := guardpage.New(t, len(data), side)
		for size := range len(data) + 1 {
			if got, want := checksum(exactly(region, data[:size])), crc32.Checksum(data[:size], castagnoli); got != want {
				t.Fatalf("%d bytes: got %08x, want %08x", size, got, want)
			}
		}
	}
}
