package corpus

import (
	"maps"
	"os"
	"slices"
	"testing"
)

func TestEveryListedFileExists(t *testing.T) {
	for _, c := range slices.Concat(W3C(t), W3CErrors(t), Real(t)) {
		for _, path := range []string{c.Path, c.DTD, c.Catalog} {
			if _, err := os.Stat(path); path != "" && err != nil {
				t.Errorf("%s: %v", c.Name, err)
			}
		}
	}
}

func TestW3CVerdicts(t *testing.T) {
	got := map[int]int{}
	for _, c := range W3C(t) {
		got[c.Exit]++
	}
	if want := map[int]int{0: 721, 1: 212, 3: 993}; !maps.Equal(got, want) {
		t.Errorf("cases by exit code: %v, want %v", got, want)
	}
}
