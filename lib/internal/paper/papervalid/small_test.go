package papervalid

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/treegen"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// smallTrees returns every tree of up to most nodes, and one DTD under which all are valid. Each
// element is named for the shape of its subtree, and must have just those children. In the place of
// any NAME may stand NAME-bad, which asks for one child more.
func smallTrees(t *testing.T, most int) ([]*treegen.Node, *dtd.DTD) {
	var rules strings.Builder
	names := map[string]string{}
	trees := slices.Collect(treegen.All(most))
	for _, tree := range trees {
		for _, node := range slices.Backward(tree.Nodes()) {
			var parts []string
			for _, child := range node.Children {
				parts = append(parts, "("+child.Name+"|"+child.Name+"-bad)")
			}
			model := "EMPTY"
			if len(parts) > 0 {
				model = "(" + strings.Join(parts, ",") + ")"
			}
			if names[model] == "" {
				names[model] = fmt.Sprint("s", len(names))
				fmt.Fprintf(&rules, "<!ELEMENT %s %s><!ELEMENT %[1]s-bad (%[3]s)>\n", names[model], model, strings.Join(append(parts, "s0"), ","))
			}
			node.Name = names[model]
		}
	}
	path := filepath.Join(t.TempDir(), "shapes.dtd")
	if err := os.WriteFile(path, []byte(rules.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	resolver, err := resolve.New(resolve.Options{DTD: path})
	if err != nil {
		t.Fatal(err)
	}
	given, err := dtd.NewLoader(resolver, limit.Defaults()).File(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	return trees, given
}

// multiInput is an input with a document on each line, and the errors that it should get.
type multiInput struct {
	lines  []string
	wanted []wantedError
}

type wantedError struct {
	line int64
	name string
}

// add adds a document that should get one error about the named element, or none for "".
func (e *multiInput) add(tree *treegen.Node, name string) {
	e.lines = append(e.lines, tree.XML())
	if name != "" {
		e.wanted = append(e.wanted, wantedError{int64(len(e.lines)), name})
	}
}

func (e *multiInput) check(t *testing.T, given *dtd.DTD, routes []route, status diag.Status) {
	d := newDocument(strings.Join(e.lines, "\n"), 1<<10)
	d.given = given
	for _, r := range routes {
		// A room of one makes even these trees lose opening tags and prune the backlog.
		o := r.run(t, d, settings{room: 1})
		for i, want := range e.wanted[:min(len(e.wanted), len(o.errors))] {
			if got, line := o.errors[i], e.lines[want.line-1]; got.Place.Line != want.line || !pointsAt(got, line, want.name) {
				t.Fatalf("%v: got %v, want %+v in %s", r, got, want, line)
			}
		}
		if len(o.errors) != len(e.wanted) || o.status != status {
			t.Fatalf("%v: status %d with %d errors, want %d with %d", r, o.status, len(o.errors), status, len(e.wanted))
		}
	}
}

// pointsAt reports whether a message names an element and stands at one of its tags in an ASCII line.
func pointsAt(m *diag.Diagnostic, line, name string) bool {
	tag := "<" + name + ">"
	if strings.Contains(m.Message, "which ends here") {
		tag = "</" + name + ">"
	}
	return firstTag.FindStringSubmatch(m.Message)[1] == name && strings.HasPrefix(line[m.Place.Column-1:], tag)
}

func TestEverySmallTreeWithAFaultAtEachNode(t *testing.T) {
	most := 9
	if testing.Short() {
		most = 7
	}
	trees, given := smallTrees(t, most)
	var all, binary multiInput
	for _, tree := range trees {
		inputs := []*multiInput{&all}
		if tree.Binary() {
			inputs = append(inputs, &binary)
		}
		for _, e := range inputs {
			for _, node := range tree.Nodes() {
				name := node.Name
				node.Name += "-bad"
				e.add(tree, node.Name)
				node.Name = name
			}
			e.add(tree, "")
		}
	}
	all.check(t, given, []route{onePass, twoPass, annotatedOnePass}, diag.Invalid)
	binary.check(t, given, binaryRoutes[2:], diag.Invalid)
}

// Children that were checked two at a time would seem wrong, and must get no message.
func TestThirdChildIsRefused(t *testing.T) {
	trees, given := smallTrees(t, 7)
	var e multiInput
	for _, tree := range trees {
		if !tree.Binary() {
			e.add(tree, firstThirdChild(tree))
		}
	}
	e.check(t, given, binaryRoutes, diag.Failed)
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
