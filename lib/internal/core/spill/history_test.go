package spill

import (
	"bytes"
	"io"
	"math/rand/v2"
	"testing"
	"testing/iotest"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

func TestHistoryGivesAgainWhatHasNotBeenReleased(t *testing.T) {
	random, j := rand.New(rand.NewPCG(5, 6)), job.New()
	data := make([]byte, 2<<20)
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	h := NewHistory(j, iotest.HalfReader(bytes.NewReader(data)), nil, 5000)
	defer h.Close()
	for released := int64(0); h.Len() < int64(len(data)); {
		from := released + random.Int64N(h.Len()-released+1)
		got := make([]byte, min(random.IntN(1<<random.IntN(16)), len(data)-int(from)))
		if _, err := io.ReadFull(h.From(from), got); err != nil || !bytes.Equal(got, data[from:][:len(got)]) {
			t.Fatalf("%d bytes from %d differ (%v)", len(got), from, err)
		}
		if random.IntN(10) == 0 {
			released = max(from, h.Len()-random.Int64N(10_000))
			h.Release(released)
		}
	}
	if n, err := h.From(h.Len()).Read(make([]byte, 1)); n != 0 || err != io.EOF || j.Stats.TempBytes == 0 {
		t.Errorf("at the end: %d, %v, with %d bytes on disk", n, err, j.Stats.TempBytes)
	}
}

func TestHistoryNeedsNoDiskIfItIsReleasedInTime(t *testing.T) {
	j := job.New()
	h := NewHistory(j, nil, nil, 5000)
	for range 100 {
		if _, err := h.Write(make([]byte, 2000)); err != nil {
			t.Fatal(err)
		}
		h.Release(h.Len() - 3000)
	}
	if j.Stats.TempBytes != 0 {
		t.Errorf("%d bytes went to disk", j.Stats.TempBytes)
	}
}
