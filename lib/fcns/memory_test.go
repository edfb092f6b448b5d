package fcns_test

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/fcns"
	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
)

// demandingDocument returns a binary tree that makes the stages take their shares of memory: it is
// deep, has many distinct names, and has many IDs, all of which are defined twice.
func demandingDocument() string {
	const names, depth = 5000, 10_000
	var text strings.Builder
	text.WriteString(`<!DOCTYPE a [<!ELEMENT a ANY><!ATTLIST a id ID #IMPLIED>]>`)
	for i := range depth {
		fmt.Fprintf(&text, `<a id="n%d"><e%[1]d/>`, i%names)
	}
	return text.String() + strings.Repeat("</a>", depth)
}

func TestEveryCallKeepsToItsBudgetAndGivesItBack(t *testing.T) {
	document := demandingDocument()
	for _, o := range []fcns.Options{
		{Workers: 4, Memory: fcns.DefaultMemory},
		{Workers: 1, Memory: 256 << 10, Multi: true},
	} {
		o.MaxErrors = 1
		p, input := newProcessor(t, o), document
		if o.Multi {
			input += document
		}
		var latest *budget.Budget
		fcns.InspectBudgets(p, func(b *budget.Budget) { latest = b })
		for _, j := range everyJob(t, p, input) {
			for _, size := range []int{len(j.input), len(j.input) * 2 / 3} {
				_, _ = j.run(t.Context(), io.Discard, fcns.Input{Reader: bytes.NewReader(j.input[:size])})
				// No stage runs short, so each works as it would if it were alone.
				if latest.Peak() == 0 || latest.Peak() > o.Memory || latest.RanShort() || latest.Taken() != 0 {
					t.Errorf("%s of %d bytes out of %d, in %d bytes of memory: %+v", j.name, size, len(j.input), o.Memory, *latest)
				}
			}
		}
	}
}
