package papervalid

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/hardtree"
	"github.com/fcnstools/fcnstools/internal/testkit/treegen"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

func checkBounds(t *testing.T, r route, o outcome) {
	t.Helper()
	n := float64(o.Elements)
	items, passes, tapes := 4*math.Sqrt(n*math.Log2(n)), int64(1), int64(0)
	if r.twoPasses {
		items, passes = math.Log2(2*n)+3, 2
	}
	if r.piped {
		passes, tapes = 3, 1
	}
	if o.PeakItems < 1 || float64(o.PeakItems) > items || o.Passes != passes || o.Tapes != tapes || !r.piped && o.TempBytes != 0 {
		t.Errorf("%v: %+v, want %d passes, %d tapes and at most %.1f items", r, o.Stats, passes, tapes, items)
	}
}

func hardDocument(t testing.TB, f hardtree.Family, o hardtree.Options) *document {
	var xml strings.Builder
	if err := f.Write(&xml, o); err != nil {
		t.Fatal(err)
	}
	return newDocument(xml.String(), 0)
}

func TestHardInstances(t *testing.T) {
	for _, f := range hardtree.Families {
		routes := generalRoutes
		if f.Binary {
			routes = slices.Concat(routes, binaryRoutes)
		}
		t.Run(f.Name, func(t *testing.T) {
			for seed, size := range []int{100, 1000, 1000, 5000, scaled(40_000)} {
				for faults, invalid := range []bool{false, true} {
					d := hardDocument(t, f, hardtree.Options{Size: size, Seed: uint64(seed), Invalid: invalid})
					for _, r := range routes {
						o := r.run(t, d, settings{})
						if checkBounds(t, r, o); len(o.errors) != faults {
							t.Errorf("%v at size %d: %v, want %d errors", r, size, o.errors, faults)
						}
					}
				}
			}
		})
	}
}

func TestBoundsOnRandomShapes(t *testing.T) {
	for seed := range scaled(40) {
		r := treegen.Seed(uint64(seed))
		tree := r.Shape(2+r.IntN(1<<r.IntN(14)), 2*r.IntN(2))
		d := newDocument(tree.Document(treegen.Fit(tree)), 0)
		for _, route := range routesFor(tree) {
			checkBounds(t, route, route.run(t, d, settings{}))
		}
	}
}

// With a fixed K the comb's closing tags pile up, as the paper's remark on depth overlooks.
func TestCombFillsTheBacklog(t *testing.T) {
	const teeth, depth = 300, 10
	tooth := strings.Repeat("<r>", depth) + strings.Repeat("</r>", depth)
	d := newDocument("<!DOCTYPE r [<!ELEMENT r (r,r?)?>]>"+strings.Repeat("<r>"+tooth, teeth)+"<r/>"+strings.Repeat("</r>", teeth), 0)
	if o := binaryRoutes[0].run(t, d, settings{room: depth / 2}); o.status != diag.OK || o.PeakItems < teeth {
		t.Errorf("status %d with %d items, want 0 with at least %d", o.status, o.PeakItems, teeth)
	}
}

// A1 needs 2^40 states for the first model, and A2 for the second.
func TestModelsWithExponentialAutomata(t *testing.T) {
	const nth = 40
	others := strings.Repeat("(a|b),", nth-1)
	for i, model := range []string{others + "a,(a|b)*", "(a|b)*,a," + strings.TrimSuffix(others, ",")} {
		r := treegen.Seed(1)
		root, faults := treegen.New("r"), 0
		for range scaled(40) {
			row := treegen.New("row")
			for range nth + r.IntN(500) {
				row.Children = append(row.Children, treegen.New([]string{"a", "b"}[r.IntN(2)]))
			}
			if row.Children[[]int{nth - 1, len(row.Children) - nth}[i]].Name != "a" {
				faults++
			}
			root.Children = append(root.Children, row)
		}
		d := newDocument("<!DOCTYPE r [<!ELEMENT r (row*)><!ELEMENT row ("+model+")><!ELEMENT a EMPTY><!ELEMENT b EMPTY>]>"+root.XML(), 0)
		for _, route := range generalRoutes {
			o := route.run(t, d, settings{memory: 256 << 10})
			if len(o.errors) != faults || faults == 0 || faults == len(root.Children) {
				t.Errorf("%v, model %d: %d errors, want %d", route, i, len(o.errors), faults)
			}
		}
	}
}
