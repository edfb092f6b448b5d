package xpath_test

import (
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

func TestAnUnresolvedEntityFailsOnlyWhereItIsUsed(t *testing.T) {
	doc := []byte(`<!DOCTYPE root [<!ENTITY outer "x&inner;"> %absent;]>
<root><record id="1" k="x&inAttribute;">
<a>one</a>
<a>t&é;o</a>
<b>&outer;</b>
</record></root>`)
	for _, memory := range []int{0, littleMemory} {
		r := runner(t, fcns.Options{Memory: memory})
		for expression, want := range map[string]string{
			"@id": "1", "a[1]": "one", "count(a | @k)": "3", "not(b)": "false", "name(b)": "b",
			"a = 'one'": "true", "normalize-space(a)": "one", "@id = 1 or b = 'x'": "true",
		} {
			route.SameBytes(t, expression, r.Must(t, doc, cutStage(expression)), []byte(want+"\n"))
		}
		type reference struct {
			name string
			line int64
		}
		for expression, want := range map[string]reference{
			"a": {"é", 4}, ".": {"é", 4}, "a[2]/text()": {"é", 4}, "a = 'two'": {"é", 4}, "count(a[. > 0])": {"é", 4},
			"contains(b, 'y')": {"inner", 5}, "@k": {"inAttribute", 2}, "@id = @k": {"inAttribute", 2},
		} {
			got := r.Run(t, doc, cutStage("@id", expression))
			f := failure(t, got)
			if f.Code != "entity-unresolved" || !strings.Contains(f.Message, `"`+want.name+`"`) || f.Line != want.line || len(got.Output) > 0 {
				t.Errorf("%s: got %v and the output %q, want %v and no row", expression, got, got.Output, want)
			}
		}
	}
}
