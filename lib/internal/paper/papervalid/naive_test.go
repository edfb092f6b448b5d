package papervalid

import (
	"regexp"
	"slices"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/treegen"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// firstTag finds the element that a message is about.
var firstTag = regexp.MustCompile(`<([^>]+)>`)

// reported counts the messages about the content of elements, by name. One element may get two: for
// its children and for its text.
func reported(o outcome) map[string]int {
	counts := map[string]int{}
	for _, d := range o.errors {
		if d.Code == "element-children" || d.Code == "element-not-empty" || d.Code == "text-misplaced" {
			counts[firstTag.FindStringSubmatch(d.Message)[1]]++
		}
	}
	return counts
}

// compare fails unless r reports the same elements as the naive validator.
func compare(t *testing.T, r route, s settings, d *document, tree *treegen.Node, schema *treegen.Schema) {
	t.Helper()
	o := r.run(t, d, s)
	if o.status > diag.Invalid || (o.status == diag.OK) != schema.Valid(tree) {
		t.Fatalf("%v with %+v and chunks of %d: status %d is wrong\n%v\n%s", r, s, d.chunk, o.status, o.errors, d.xml)
	}
	// An undeclared element has a message of its own, and its parent's model is then not checked.
	undeclared := func(n *treegen.Node) bool { return schema.Rule(n.Name) == nil }
	least, most := map[string]int{}, map[string]int{}
	for _, node := range slices.DeleteFunc(schema.Faults(tree), undeclared) {
		if most[node.Name] += 2; !slices.ContainsFunc(node.Children, undeclared) {
			least[node.Name]++
		}
	}
	got := reported(o)
	for _, rule := range schema.Rules {
		if name := rule.Name; got[name] < least[name] || got[name] > most[name] {
			t.Fatalf("%v with %+v and chunks of %d: faults %v, want %v\n%v\n%s", r, s, d.chunk, got, least, o.errors, d.xml)
		}
	}
}

func routesFor(tree *treegen.Node) []route {
	if tree.Binary() {
		return slices.Concat(generalRoutes, binaryRoutes)
	}
	return generalRoutes
}

func randomCase(r treegen.Random, size int) (*treegen.Node, *treegen.Schema) {
	if r.IntN(2) == 0 {
		schema := r.Schema()
		return r.Instance(schema, size), schema
	}
	tree := r.Tree(size, []int{0, 2, 2, 3}[r.IntN(4)])
	return tree, treegen.Fit(tree)
}

func compareAll(t *testing.T, r treegen.Random, tree *treegen.Node, schema *treegen.Schema) {
	t.Helper()
	d := newDocument(tree.Document(schema), []int{0, 64, 300}[r.IntN(3)])
	for _, route := range routesFor(tree) {
		compare(t, route, settings{room: r.IntN(4), memory: r.IntN(2) << 10}, d, tree, schema)
	}
}

func TestRandomTreesAndDTDs(t *testing.T) {
	for seed := range scaled(80) {
		r := treegen.Seed(uint64(seed))
		tree, schema := randomCase(r, 1+r.IntN(200))
		compareAll(t, r, tree, schema)
		compareAll(t, r, tree, r.Schema())
	}
}

func TestRandomTreesDamagedAtEachNode(t *testing.T) {
	for seed := range scaled(15) {
		r := treegen.Seed(uint64(seed))
		tree, schema := randomCase(r, 1+r.IntN(40))
		for _, node := range tree.Nodes() {
			undo := r.Damage(node)
			compareAll(t, r, tree, schema)
			undo()
		}
	}
}
