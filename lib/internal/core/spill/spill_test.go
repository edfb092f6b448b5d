package spill

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/spilltest"
)

func newJob(t *testing.T, memory int) *job.Job {
	j := job.New()
	j.Memory, j.TempDir = budget.New(memory), t.TempDir()
	return j
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func randomBytes(r *rand.Rand, n int) []byte {
	p := make([]byte, n)
	for i := range p {
		p[i] = byte(r.Uint32())
	}
	return p
}

func TestFileActsLikeASlice(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, memory := range []int{0, 1 << 10, 8 << 10, 1 << 20} {
		f := NewFile(newJob(t, memory))
		var want []byte
		for range 3000 {
			p, at := randomBytes(r, 1+r.IntN(1<<r.IntN(8))), r.IntN(len(want)+4)
			switch op := r.IntN(100); {
			case op == 0:
				must(t, f.Reset())
				want = nil
			case op == 1:
				must(t, f.Close())
				want = nil
			case op < 40:
				_, err := f.Write(p)
				must(t, err)
				want = append(want, p...)
			case op < 60:
				_, err := f.WriteAt(p, int64(at))
				must(t, err)
				want = append(want, make([]byte, max(at+len(p)-len(want), 0))...)
				copy(want[at:], p)
			default:
				n, err := f.ReadAt(p, int64(at))
				if !bytes.Equal(p[:n], want[min(at, len(want)):min(at+len(p), len(want))]) || (err == io.EOF) != (n < len(p)) {
					t.Fatalf("memory %d: reading %d bytes at %d of %d gave %d, %v", memory, len(p), at, len(want), n, err)
				}
			}
			if f.Size() != int64(len(want)) {
				t.Fatalf("size %d, want %d", f.Size(), len(want))
			}
		}
		must(t, f.Close())
	}
}

func TestFileIsMadeLateAndHasNoName(t *testing.T) {
	j := newJob(t, job.DefaultMemory)
	f := NewFile(j)
	defer f.Close()
	_, err := f.Write(make([]byte, 1000))
	must(t, err)
	if f.OnDisk() || j.Stats.TempBytes != 0 {
		t.Error("a small file reached the disk")
	}
	_, err = f.Write(make([]byte, 1<<20))
	must(t, err)
	if !f.OnDisk() || j.Stats.TempBytes != 1000+1<<20 {
		t.Errorf("counted %d bytes", j.Stats.TempBytes)
	}
	if names, err := os.ReadDir(j.TempDir); err != nil || len(names) > 0 {
		t.Errorf("the folder holds %v (%v)", names, err)
	}
}

func TestFailuresNameTheFolderAndTheFlag(t *testing.T) {
	missing, full := newJob(t, 0), newJob(t, 0)
	missing.TempDir = filepath.Join(missing.TempDir, "missing")
	full.CreateTemp = (&spilltest.Disk{FailAt: 2}).Create
	for j, cause := range map[*job.Job]error{missing: syscall.ENOENT, full: syscall.ENOSPC} {
		_, err := NewFile(j).Write([]byte("x"))
		if !errors.Is(err, cause) {
			t.Fatalf("got %v, want %v", err, cause)
		}
		if d := diag.From(err); d.Status != diag.Failed || !strings.Contains(d.Message, j.TempDir) || !strings.Contains(d.Hint, "-T") {
			t.Errorf("got %+v", d)
		}
	}
}

func TestFileStopsWhenCancelled(t *testing.T) {
	j := newJob(t, 0)
	ctx, cancel := context.WithCancel(j.Context)
	j.Context = ctx
	cancel()
	if _, err := NewFile(j).Write([]byte("x")); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestStackActsLikeASlice(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	const memory = 4 << 10
	j := newJob(t, memory)
	s := NewStack[uint64](j)
	defer s.Close()
	var top, want []uint64
	var err error
	for range 2000 {
		for range r.IntN(100) {
			top = append(top, r.Uint64())
			want = append(want, top[len(top)-1])
		}
		top, err = s.Spill(top)
		must(t, err)
		if len(top)*8 > memory/16 {
			t.Fatalf("%d records stayed in memory", len(top))
		}
		for range min(r.IntN(100), len(want)) {
			if len(top) < 2 {
				top, err = s.Reload(top)
				must(t, err)
			}
			top, want = top[:len(top)-1], want[:len(want)-1]
		}
		cold := make([]uint64, s.Len())
		must(t, s.Peek(cold, 0))
		if !slices.Equal(append(cold, top...), want) {
			t.Fatal("the stack differs from its model")
		}
	}
	if j.Stats.TempBytes == 0 {
		t.Error("nothing spilled")
	}
}

type pair struct {
	key     uint64
	payload string
}

func sortPairs(s *Sorter, pairs []pair) (sorted []pair, err error) {
	for _, p := range pairs {
		if err := s.Add(p.key, []byte(p.payload)); err != nil {
			return nil, err
		}
	}
	m, err := s.Sort()
	if err != nil {
		return nil, err
	}
	for m.Next() {
		sorted = append(sorted, pair{m.Key(), string(m.Payload())})
	}
	return sorted, m.Err()
}

func TestSorterEqualsAStableSort(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	keys := map[string]func() uint64{
		"even":     r.Uint64,
		"few":      func() uint64 { return r.Uint64N(5) },
		"skewed":   func() uint64 { return r.Uint64() >> r.IntN(64) },
		"greatest": func() uint64 { return ^r.Uint64N(2) },
	}
	for _, name := range []string{"even", "few", "skewed", "greatest"} {
		for _, memory := range []int{0, 2 << 10, 48 << 10, 8 << 20} {
			s := NewSorter(newJob(t, memory), 1)
			for _, n := range []int{0, 1, 2, 3000, 50} {
				pairs := make([]pair, n)
				for i := range pairs {
					pairs[i] = pair{keys[name](), string(randomBytes(r, MaxPayload>>r.IntN(9)))}
				}
				got, err := sortPairs(s, pairs)
				must(t, err)
				slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(a.key, b.key) })
				if !slices.Equal(got, pairs) {
					t.Errorf("%d %s keys in %d bytes are not sorted", n, name, memory)
				}
				if n == 3000 && (s.Merges() == 0) != (memory == 8<<20) {
					t.Errorf("%d merges in %d bytes", s.Merges(), memory)
				}
				must(t, s.Close())
			}
		}
	}
}

func TestSorterReportsEveryDiskFailure(t *testing.T) {
	pairs := make([]pair, 60)
	for i := range pairs {
		pairs[i] = pair{uint64(i * 37 % 60), strings.Repeat("x", 50)}
	}
	spilltest.FailEachStep(t, 1<<10, func(j *job.Job) error {
		s := NewSorter(j, 1)
		_, err := sortPairs(s, pairs)
		return cmp.Or(err, s.Close())
	})
}
