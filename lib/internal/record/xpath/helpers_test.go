package xpath_test

import (
	"context"
	"io"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// littleMemory is so little that every array of a Tree is in pages.
const littleMemory = 1 << 10

func cutStage(expressions ...string) route.Stage {
	o := fcns.CutOptions{Join: "|"}
	for _, e := range expressions {
		o.Fields = append(o.Fields, fcns.Field{Path: e})
	}
	return route.Stage{Name: "xmlcut", Call: func(p *fcns.Processor, ctx context.Context, w io.Writer, in fcns.Input) (fcns.Result, error) {
		return p.Cut(ctx, w, in, o)
	}}
}

func runner(t testing.TB, o fcns.Options) route.Runner {
	o.Workers, o.NoExternal = 1, true
	return route.Runner{Processor: route.NewProcessor(t, o)}
}

// checkValues evaluates each expression on a record with the given content, in memory and in pages.
func checkValues(t *testing.T, content string, want map[string]string) {
	t.Helper()
	doc := []byte("<root><record>" + content + "</record></root>")
	for _, memory := range []int{0, littleMemory} {
		r := runner(t, fcns.Options{Memory: memory})
		for expression, value := range want {
			if got := strings.TrimSuffix(string(r.Must(t, doc, cutStage(expression))), "\n"); got != value {
				t.Errorf("with memory %d, %.80s gives %.80q, want %.80q", memory, expression, got, value)
			}
		}
	}
}

// failure returns the finding that ended a run with status 2.
func failure(t *testing.T, o route.Outcome) *fcns.Finding {
	t.Helper()
	if o.Status != fcns.Failed || len(o.Findings) == 0 {
		t.Fatalf("got %v with the output %.80q, want a failure", o, o.Output)
	}
	return o.Findings[len(o.Findings)-1]
}
