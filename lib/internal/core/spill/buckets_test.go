package spill

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/spilltest"
)

// addAndRead adds n items, most of them to the first buckets, and compares what comes back.
// An item starts with its size less one, so that one cut in two is seen.
func addAndRead(t *testing.T, r *rand.Rand, b *Buckets, n int) error {
	want := make([][][]byte, len(b.buckets))
	for range n {
		i, item := r.IntN(1+r.IntN(len(want))), randomBytes(r, 1+r.IntN(MaxItem))
		item[0] = byte(len(item) - 1)
		want[i] = append(want[i], item)
		if err := b.Add(i, copy(b.NextItem()[:], item)); err != nil {
			return err
		}
	}
	if err := b.Flush(); err != nil {
		return err
	}
	for i := range want {
		var got [][]byte
		err := b.Each(i, func(items []byte) error {
			for ; len(items) > 0; items = items[int(items[0])+1:] {
				if int(items[0]) >= len(items) {
					t.Fatalf("an item of bucket %d is cut", i)
				}
				got = append(got, bytes.Clone(items[:int(items[0])+1]))
			}
			return nil
		})
		if err != nil {
			return err
		}
		slices.SortFunc(got, bytes.Compare)
		slices.SortFunc(want[i], bytes.Compare)
		if !slices.EqualFunc(got, want[i], bytes.Equal) || b.Len(i) != int64(len(got)) {
			t.Fatalf("bucket %d counts %d items and gives %d, want the %d that it got", i, b.Len(i), len(got), len(want[i]))
		}
	}
	return nil
}

func TestBucketsKeepTheirItems(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for _, memory := range []int{0, 10 << 10, 100 << 10, 4 << 20} {
		var disk spilltest.Disk
		b := NewBuckets(disk.Job(memory), 7, 1)
		for _, n := range []int{3, 2000, 0, 100} {
			must(t, cmp.Or(addAndRead(t, r, b, n), b.Close()))
		}
		if fits := memory > 1<<20; disk.Open != 0 || fits != (disk.Steps == 0) {
			t.Errorf("memory %d: %d disk operations, %d files open", memory, disk.Steps, disk.Open)
		}
	}
}

func TestBucketsReportEveryDiskFailure(t *testing.T) {
	spilltest.FailEachStep(t, 2<<10, func(j *job.Job) error {
		b := NewBuckets(j, 3, 1)
		return cmp.Or(addAndRead(t, rand.New(rand.NewPCG(6, 6)), b, 60), b.Close())
	})
}
