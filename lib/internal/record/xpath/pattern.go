package xpath

import (
	"fmt"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// Pattern says which elements are records. It is paths of element names, joined by "|". One that does not start
// with "/" may start at any depth. A Pattern never changes.
type Pattern struct {
	Source string

	// A bit stands for a step, or for the end of a path.
	tests                   []nameTest // by bit
	start, descendant, ends Steps
}

// Steps is the set of steps of a Pattern that the children of some element may take.
type Steps uint64

// CompilePattern reads a Pattern. Its error is a *diag.Diagnostic.
func CompilePattern(source string) (*Pattern, error) {
	root, err := parseAll(source, true)
	if err != nil {
		return nil, err
	}
	paths := []*expr{root}
	if root.op == opUnion {
		paths = root.args
	}
	p := &Pattern{Source: source}
	for _, path := range paths {
		p.start |= 1 << len(p.tests)
		for _, s := range path.steps {
			if s.descendant {
				p.descendant |= 1 << len(p.tests)
			}
			p.tests = append(p.tests, s.name)
		}
		p.ends |= 1 << len(p.tests)
		p.tests = append(p.tests, nameTest{})
	}
	if len(p.tests) > maxSteps+1 {
		return nil, diag.New(diag.Failed, "xpath", fmt.Sprintf("the path of the records has more than %d names and bars together", maxSteps)).
			WithHint("match any name with *")
	}
	return p, nil
}

// Start returns the steps that the root may take.
func (p *Pattern) Start() Steps { return p.start }

// Matching returns the steps whose test an element of that name passes.
func (p *Pattern) Matching(name string) (steps Steps) {
	for i, test := range p.tests {
		if test.matches(name) {
			steps |= 1 << i
		}
	}
	return steps
}

// Child takes the steps of a parent, and the Matching of its child. It returns the steps of that child.
func (p *Pattern) Child(parent, matching Steps) (steps Steps, isRecord bool) {
	taken := (parent & matching) << 1
	return parent&p.descendant | taken&^p.ends, taken&p.ends != 0
}

// TakesAny reports whether every child of an element with those steps is a record, whatever its name.
func (p *Pattern) TakesAny(parent Steps) bool {
	_, isRecord := p.Child(parent, p.Matching(""))
	return isRecord
}

// Names returns the local names that p mentions.
func (p *Pattern) Names() (names []string) {
	for _, test := range p.tests {
		if test.local != "" {
			names = append(names, test.local)
		}
	}
	return names
}
