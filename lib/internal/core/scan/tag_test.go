package scan

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/guardpage"
)

func TestFindTagMissesNoneBesideAGuardPage(t *testing.T) {
	region := guardpage.New(t, 4<<10, guardpage.End)
	forEachKernel(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(7, 8))
		for range 3000 {
			name := []string{"a", "ab", "record", strings.Repeat("long", 10)}[r.IntN(4)]
			filler := strings.Repeat("<z>text</z>", 20)[:r.IntN(200)]
			text := filler + []string{"<", "</"}[r.IntN(2)] + name + "/>" + filler
			text = text[:r.IntN(len(text)+1)]
			want := len(text)
			if i := strings.Index(text[min(len(filler), len(text)):], name[:1]); i > 0 {
				want = len(filler) + i - 1
			}
			got := FindTag(guardpage.Place(region, []byte(text), len(text)), name)
			if got != want && (got > want || text[got+1] != name[0]) {
				t.Fatalf("%s in %q: got %d, want %d", name, text, got, want)
			}
		}
	})
}
