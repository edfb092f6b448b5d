package xpath_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/lib/fcns"
	"github.com/fcnstools/fcnstools/lib/internal/record/xpath"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/spilltest"
)

func TestValuesAreRightWhenTheAutomatonIsFull(t *testing.T) {
	const depth = 14
	var content strings.Builder
	var want []string
	var grow func(path string)
	grow = func(path string) {
		name := path[len(path)-1:]
		fmt.Fprintf(&content, "<%s k='%s'>", name, path)
		if len(path) > 11 && path[len(path)-12] == 'a' {
			want = append(want, path)
		}
		if len(path) < depth {
			grow(path + "a")
			grow(path + "b")
		}
		fmt.Fprintf(&content, "text</%s>", name)
	}
	grow("a")
	checkValues(t, content.String(), map[string]string{
		xpath.ManyStates + "/@k":                              strings.Join(want, "|"),
		"count(" + xpath.ManyStates + "[text()[1] = 'text'])": fmt.Sprint(len(want)),
	})
}

func TestThePathWorkLimit(t *testing.T) {
	const depth = 3000
	deep := strings.Repeat("<a>", depth) + strings.Repeat("</a>", depth)
	doc := []byte("<root><a><a/></a>" + deep + "</root>")
	quadratic := cutStage("count(.//a[not(.//a/b)])")

	got := runner(t, fcns.Options{}).Run(t, doc, quadratic)
	if f := failure(t, got); f.Record != 2 || !strings.Contains(got.Messages(), "path-work") || string(got.Output) != "1\n" {
		t.Errorf("got %v and the rows %q, want the first row and the limit in record 2", got, got.Output)
	}
	raised := runner(t, fcns.Options{Limits: map[string]int64{"path-work": depth}})
	route.SameBytes(t, "with the limit raised", raised.Must(t, doc, quadratic), fmt.Appendf(nil, "1\n%d\n", depth-1))

	// This would take years.
	got = runner(t, fcns.Options{}).Run(t, doc, cutStage(".//a[.//a[.//a[.//a[.//a[b]]]]]"))
	if failure(t, got); !strings.Contains(got.Messages(), "path-work") {
		t.Errorf("got %v, want the limit", got)
	}
}

func TestEntitiesInValuesKeepToTheExpansionLimit(t *testing.T) {
	doc := `<!DOCTYPE root [<!ENTITY e0 "0123456789">`
	for i := range 10 {
		doc += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	doc += "]><root><record><b>&e10;</b></record></root>"
	got := runner(t, fcns.Options{}).Run(t, []byte(doc), cutStage("b"))
	if failure(t, got); !strings.Contains(got.Messages(), "expansion") || len(got.Output) > 0 {
		t.Errorf("got %v and %d bytes, want the limit and no row", got, len(got.Output))
	}
}

func TestEveryFailureOfATemporaryFileIsReported(t *testing.T) {
	const depth = 1500
	doc := "<root><record>" + strings.Repeat("<a><b/>", depth) + strings.Repeat("<b k='1'>"+strings.Repeat(" x", 30)+"</b></a>", depth) + "</record></root>"
	r := runner(t, fcns.Options{Memory: littleMemory})
	cut := cutStage("count(.//a[1][1][1][1][1]/b[2][@k = 1])", "contains(normalize-space(), 'y')")
	run := func(disk *spilltest.Disk) (string, fcns.Result, error) {
		var out strings.Builder
		ctx := hook.With(t.Context(), hook.Settings{CreateTemp: func() (hook.File, error) { return disk.Create() }})
		result, err := cut.Call(r.Processor, ctx, &out, fcns.Input{Reader: strings.NewReader(doc)})
		return out.String(), result, err
	}
	var sound spilltest.Disk
	if out, _, err := run(&sound); out != fmt.Sprintf("%d\tfalse\n", depth) || err != nil || sound.Steps == 0 {
		t.Fatalf("got %q and %v after %d operations", out, err, sound.Steps)
	}
	// The last operations close the files, whose content no longer matters.
	for step := 1; step <= sound.Steps-sound.MostOpen; step++ {
		disk := spilltest.Disk{FailAt: step}
		out, result, err := run(&disk)
		if _, isFinding := errors.AsType[*fcns.Finding](err); !isFinding || result.Status != fcns.Failed || disk.Open != 0 {
			t.Fatalf("operation %d of %d: got %q, %v and %v, with %d files open", step, sound.Steps, out, result.Status, err, disk.Open)
		}
	}
}
