package walk

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

func TestRunsMergeIntoOneOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	stored := runs{file: spill.NewFile(job.New())}
	defer stored.file.Close()
	var want, got []entry
	for _, length := range []int{runLength, 1, 0, runLength, 300} {
		var run []entry
		for range length {
			run = append(run, entry{"\xFF\n" + strconv.FormatUint(random.Uint64(), 36), fileEntry + entryKind(random.IntN(3))})
		}
		slices.SortFunc(run, byName)
		if want = append(want, run...); stored.store(run) != nil {
			t.Fatal("cannot store a run")
		}
	}
	slices.SortFunc(want, byName)
	err := stored.merge(func(e entry) bool {
		got = append(got, e)
		return true
	})
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("%v; %d entries came back, want %d in order", err, len(got), len(want))
	}
}
