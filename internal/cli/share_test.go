package cli

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func writeFile(t *testing.T, content []byte) string {
	t.Helper()
	name := filepath.Join(t.TempDir(), "input")
	if err := os.WriteFile(name, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return name
}

func TestSharesAddUpToNoMoreThanWasGiven(t *testing.T) {
	name := writeFile(t, []byte("<r/>"))
	for _, memory := range []int{1, 1 << 20, 10 << 20, 16 << 20, 1 << 30} {
		for _, jobs := range []int{1, 2, 3, 64} {
			for _, files := range []int{1, 2, 100} {
				each := new(Command).divide(memory, jobs, newOperands(slices.Repeat([]string{name}, files)))
				if each.calls*(each.memory+callsAhead*each.room) > memory || each.calls*each.workers > jobs || each.workers < 1 {
					t.Errorf("-S %d -j %d over %d files gives %+v", memory, jobs, files, each)
				}
				if parallel := memory >= 10<<20 && jobs > 1 && files > 1; parallel != (each.calls > 1) {
					t.Errorf("-S %d -j %d takes %d of %d files at once", memory, jobs, each.calls, files)
				}
			}
		}
	}
}

func TestStreamsRunAlone(t *testing.T) {
	plain := writeFile(t, []byte("<r/>"))
	for what, c := range map[string]struct {
		name  string
		calls int
	}{
		"plain":          {plain, 2},
		"missing":        {plain + ".absent", 2},
		"standard input": {standardStream, 1},
		"not regular":    {os.DevNull, 1},
	} {
		if each := new(Command).divide(256<<20, 2, newOperands([]string{plain, c.name})); each.calls != c.calls {
			t.Errorf("%s: %d calls at once, want %d", what, each.calls, c.calls)
		}
	}
}
