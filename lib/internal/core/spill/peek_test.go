package spill

import (
	"bytes"
	"io"
	"math/rand/v2"
	"testing"
	"testing/iotest"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

func TestPeekReaderGivesEachByteOnceHoweverFarOneLooksAhead(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	data := make([]byte, 8<<20)
	for i := range data {
		data[i] = byte(random.Uint32())
	}
	for _, stored := range []io.ReaderAt{nil, bytes.NewReader(data)} {
		j := job.New()
		j.Memory = budget.New(1 << 20)
		b := NewPeekReader(j, iotest.HalfReader(bytes.NewReader(data)), stored)
		for rest := data; len(rest) > 0; {
			for _, r := range []io.Reader{b.Lookahead(), b.Lookahead(), b} {
				got, err := io.ReadAll(io.LimitReader(r, random.Int64N(300_000)))
				if err != nil || !bytes.HasPrefix(rest, got) {
					t.Fatalf("wrong bytes at offset %d: %v", len(data)-len(rest), err)
				}
				if r == b {
					rest = rest[len(got):]
				}
			}
			if b.spool.Size() > 1<<20 {
				t.Fatalf("the spool has grown to %d bytes", b.spool.Size())
			}
		}
		if n, err := b.Read(make([]byte, 1)); n > 0 || err != io.EOF || stored != nil && j.Stats.TempBytes > 0 {
			t.Errorf("at the end: %d bytes and %v, with %d bytes spooled", n, err, j.Stats.TempBytes)
		}
		if err := b.Close(); err != nil {
			t.Error(err)
		}
	}
}
