package spill

import (
	"errors"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

func TestTableAgreesWithAMap(t *testing.T) {
	for _, memory := range []int{0, 20 << 10, 16 << 20} {
		j := job.New()
		j.Memory, j.TempDir = budget.New(memory), t.TempDir()
		table, model := NewTable(j, j.Memory.Share(1)), map[string][2]uint64{}
		random := rand.New(rand.NewPCG(1, 2))
		for range 8000 {
			key := strconv.Itoa(random.IntN(5000))[1:]
			want, has := model[key]
			if got, found, err := table.Get(key); got != want || found != has || err != nil {
				t.Fatalf("memory %d: Get(%q) = %v, %v, %v; want %v, %v", memory, key, got, found, err, want, has)
			}
			model[key] = [2]uint64{random.Uint64N(2), random.Uint64N(2)}
			if err := table.Put(key, model[key]); err != nil {
				t.Fatal(err)
			}
		}
		if onDisk := j.Stats.TempBytes > 0; onDisk != (memory < 1<<20) {
			t.Errorf("memory %d: %d bytes went to disk", memory, j.Stats.TempBytes)
		}
		if err := table.Close(); err != nil || j.Memory.Taken() != 0 {
			t.Errorf("Close gives %v, and leaves %d bytes taken", err, j.Memory.Taken())
		}
		if _, found, err := table.Get("1"); found || err != nil {
			t.Errorf("a closed table gives %v, %v", found, err)
		}
	}
}

func TestTableStaysFailed(t *testing.T) {
	j, full := job.New(), errors.New("full")
	j.CreateTemp = func() (job.File, error) { return nil, full }
	table := NewTable(j, j.Memory.Buffer(8<<10))
	var err error
	for i := 0; err == nil && i < 1000; i++ {
		err = table.Put(strconv.Itoa(i), [2]uint64{})
	}
	if _, _, again := table.Get("0"); !errors.Is(err, full) || !errors.Is(again, full) {
		t.Errorf("Put gives %v, and then Get %v", err, again)
	}
}
