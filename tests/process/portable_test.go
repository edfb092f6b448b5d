package process

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
	"github.com/fcnstools/fcnstools/internal/testkit/corpus"
	"github.com/fcnstools/fcnstools/internal/testkit/route"
)

// Both builds get both corpora, in one run for each set of flags.
func TestPortableBuildGivesTheSameBytes(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs a second build")
	}
	t.Parallel()
	groups := map[corpus.Case][]string{}
	for _, c := range slices.Concat(corpus.Real(t), corpus.W3C(t), corpus.W3CErrors(t)) {
		key := corpus.Case{DTD: c.DTD, Catalog: c.Catalog}
		groups[key] = append(groups[key], c.Path)
	}
	portable, err := binaries.Build(t.TempDir(), "purego")
	check(t, err)
	for c, files := range groups {
		catalog, dtd := flags(c)
		encode := slices.Concat([]string{"xml2fcns", "-q"}, catalog, files)
		for _, stages := range [][][]string{
			{slices.Concat([]string{"xmlvalid", "--format=json"}, catalog, dtd, files)},
			{encode},
			{encode, slices.Concat([]string{"fcnsvalid", "--format=json"}, catalog, dtd)},
			{encode, {"fcns2xml", "-q"}},
		} {
			transcript := func(r *binaries.Set) []byte {
				var out bytes.Buffer
				got, err := r.Run(t.Context(), binaries.Pipeline{Stages: stages, Dir: corpus.Suite(t), Stdout: &out})
				if check(t, err); got.Stderr != "" {
					t.Errorf("%.600s", got.Stderr)
				}
				return fmt.Append(out.Bytes(), got.Exits)
			}
			route.SameBytes(t, stages[len(stages)-1][0]+" from "+files[0], transcript(portable), transcript(built(t)))
		}
	}
}
