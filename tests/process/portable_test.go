package process

import (
	"bytes"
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
	portable, err := binaries.Build(t.TempDir(), "purego", "cmd/xmlvalid", "cmd/xml2fcns", "cmd/fcnsvalid", "cmd/fcns2xml")
	check(t, err)
	for c, files := range groups {
		compare := func(input []byte, args ...[]string) (output []byte) {
			command := slices.Concat(args...)
			var outputs [2]bytes.Buffer
			var exits [2]int
			for i, set := range []*binaries.Set{built(t), portable} {
				got, err := set.Run(t.Context(), binaries.Pipeline{
					Unmetered: true, Stages: [][]string{command}, Dir: corpus.Suite(t), Stdin: bytes.NewReader(input), Stdout: &outputs[i],
				})
				if check(t, err); got.Stderr != "" {
					t.Errorf("%.600s", got.Stderr)
				}
				exits[i] = got.Exit()
			}
			what := command[0] + " from " + files[0]
			if exits[1] != exits[0] {
				t.Errorf("%s: exit code %d, want %d", what, exits[1], exits[0])
			}
			route.SameBytes(t, what, outputs[1].Bytes(), outputs[0].Bytes())
			return outputs[0].Bytes()
		}
		catalog, dtd := flags(c)
		compare(nil, []string{"xmlvalid", "--format=json"}, catalog, dtd, files)
		stream := compare(nil, []string{"xml2fcns", "-q"}, catalog, files)
		compare(stream, []string{"fcnsvalid", "--format=json"}, catalog, dtd)
		compare(stream, []string{"fcns2xml", "-q"})
	}
}
