package papervalid

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/treegen"
	"github.com/fcnstools/fcnstools/lib/internal/diag"
)

// firstTag finds the element that a message is about.
var firstTag = regexp.MustCompile(`<([^>]+)>`)

// blamed counts the messages about the content of elements, by name. One element may get two: for
// its children and for its text.
func blamed(o outcome) map[string]int {
	counts := map[string]int{}
	for _, d := range o.errors {
		if d.Code == "element-children" || d.Code == "element-not-empty" || d.Code == "text-misplaced" {
			counts[firstTag.FindStringSubmatch(d.Message)[1]]++
		}
	}
	return counts
}

// compare fails unless r blames the same elements as the naive validator.
func compare(t *testing.T, r route, s settings, d *document, tree *treegen.Node, schema *treegen.Schema) {
	t.Helper()
	o := r.run(t, d, s)
	if o.status > diag.Invalid || (o.status == diag.OK) != schema.Valid(tree) {
		t.Fatalf("%v with %+v and chunks of %d: status %d is wrong\n%v\n%s", r, s, d.chunk, o.status, o.errors, d.xml)
	}
	// An undeclared element has a message of its own, which excuses its parent's model.
	undeclared := func(n *treegen.Node) bool { return schema.Rule(n.Name) == nil }
	least, most := map[string]int{}, map[string]int{}
	for _, node := range slices.DeleteFunc(schema.Faults(tree), undeclared) {
		if most[node.Name] += 2; !slices.ContainsFunc(node.Children, undeclared) {
			least[node.Name]++
		}
	}
	got := blamed(o)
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

// smallDocument declares for each element just the children that it has. The rule of faulty, unless
// that is nil, asks for one more.
func smallDocument(tree, faulty *treegen.Node) string {
	var dtd strings.Builder
	for _, node := range tree.Nodes() {
		var names []string
		for _, child := range node.Children {
			names = append(names, child.Name)
		}
		if node == faulty {
			names = append(names, tree.Name)
		}
		model := "EMPTY"
		if len(names) > 0 {
			model = "(" + strings.Join(names, ",") + ")"
		}
		dtd.WriteString("<!ELEMENT " + node.Name + " " + model + ">")
	}
	return "<!DOCTYPE n0 [" + dtd.String() + "]>\n" + tree.XML()
}

// A room of one makes even these trees lose opening tags and thin the backlog.
func TestEverySmallTreeWithAFaultAtEachNode(t *testing.T) {
	most := 9
	if testing.Short() {
		most = 6
	}
	turn := 0
	for tree := range treegen.All(most) {
		for _, faulty := range append(tree.Nodes(), nil) {
			d, routes := newDocument(smallDocument(tree, faulty), 0), []route{onePass, twoPass}
			if tree.Binary() {
				routes = append(routes, binaryRoutes[:2]...)
			}
			if turn++; turn%8 == 0 {
				routes = routesFor(tree)
			}
			for _, r := range routes {
				o := r.run(t, d, settings{room: 1})
				if faulty == nil && len(o.errors) > 0 || faulty != nil && (len(o.errors) != 1 || !pointsAt(o.errors[0], d, faulty.Name)) {
					t.Fatalf("%v: %v\nwant one error at %v, or none for nil\n%s", r, o.errors, faulty, d.xml)
				}
			}
		}
	}
}

// pointsAt reports whether a message names an element and stands at one of its tags. The document
// is in ASCII and its lines end in LF.
func pointsAt(m *diag.Diagnostic, d *document, name string) bool {
	tag := "<" + name + ">"
	if strings.Contains(m.Message, "which ends here") {
		tag = "</" + name + ">"
	}
	line := strings.Split(d.xml, "\n")[m.Place.Line-1]
	return firstTag.FindStringSubmatch(m.Message)[1] == name && strings.HasPrefix(line[m.Place.Column-1:], tag)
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
	for seed := range scaled(150) {
		r := treegen.Seed(uint64(seed))
		tree, schema := randomCase(r, 1+r.IntN(200))
		compareAll(t, r, tree, schema)
		compareAll(t, r, tree, r.Schema())
	}
}

func TestRandomTreesDamagedAtEachNode(t *testing.T) {
	for seed := range scaled(30) {
		r := treegen.Seed(uint64(seed))
		tree, schema := randomCase(r, 1+r.IntN(40))
		for _, node := range tree.Nodes() {
			undo := r.Damage(node)
			compareAll(t, r, tree, schema)
			undo()
		}
	}
}

func TestThirdChildIsRefused(t *testing.T) {
	for tree := range treegen.All(7) {
		if tree.Binary() {
			continue
		}
		// Children that are judged two at a time would seem to be wrong.
		d := newDocument(smallDocument(tree, nil), 64)
		for _, r := range binaryRoutes {
			o := r.run(t, d, settings{})
			if o.status != diag.Failed || len(o.errors) != 1 || o.errors[0].Code != "not-binary" || !pointsAt(o.errors[0], d, firstThirdChild(tree)) {
				t.Fatalf("%v: %v\n%s", r, o.errors, d.xml)
			}
		}
	}
}

func firstThirdChild(n *treegen.Node) string {
	for i, child := range n.Children {
		if i == 2 {
			return child.Name
		}
		if name := firstThirdChild(child); name != "" {
			return name
		}
	}
	return ""
}
