package spill

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

func TestArrayBehavesAsASlice(t *testing.T) {
	random, j := rand.New(rand.NewPCG(3, 4)), job.New()
	j.Memory = budget.New(64 << 10)
	a := NewArray[uint32](j, j.StackShare())
	defer a.Close()
	var want []uint32
	for range 3000 {
		switch n := int64(len(want)); random.IntN(8) {
		case 0:
			if random.IntN(20) == 0 {
				want = want[:random.Int64N(n+1)>>random.IntN(8)]
				a.Truncate(int64(len(want)))
			}
		case 1, 2:
			more := make([]uint32, random.IntN(1<<random.IntN(14)))
			for i := range more {
				more[i] = random.Uint32()
			}
			want = append(want, more...)
			a.Append(more)
		case 3:
			want = append(want, uint32(n))
			a.Push(uint32(n))
		case 4:
			if i := random.Int64N(n + 1); i < n {
				want[i]++
				*a.At(i)++
			}
		default:
			from := random.Int64N(n + 1)
			to := min(from+random.Int64N(20_000), n)
			var got []uint32
			for span := range a.Spans(from, to) {
				got = append(got, span...)
			}
			if !slices.Equal(got, want[from:to]) || a.Len() != n || a.Err() != nil {
				t.Fatalf("records %d to %d of %d differ (%v)", from, to, n, a.Err())
			}
		}
	}
	if j.Stats.TempBytes == 0 {
		t.Error("nothing went to disk")
	}
}
