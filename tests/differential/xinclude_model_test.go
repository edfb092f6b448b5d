package differential

// This file makes random sets of files that include each other, and carries out their inclusions on trees in memory.

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// xiNode is character data, a comment, an element or an inclusion.
type xiNode struct {
	text, comment    string
	space, name      string // of an element
	id, value, where string // where is "file:line:column" once the element has been written
	children         []*xiNode
	include          *xiInclude
}

type xiInclude struct {
	file        int       // one past the last is missing
	text        bool      // it includes textFile
	parts       []xiPart  // of the pointer
	fallback    []*xiNode // if hasFallback
	hasFallback bool
}

type xiPart struct {
	id    string
	steps []int
}

const (
	xiFiles  = 4
	textFile = ">é]]\r\n<&\n]"
)

type xiGenerator struct {
	*rand.Rand
	file int
}

func (g xiGenerator) of(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g xiGenerator) element(depth int) *xiNode {
	return &xiNode{
		space: g.of("", "", "urn:one", "urn:two"), name: g.of("a", "b", "c"), id: g.of("", "", "", "", "", "i", "j"),
		value: g.of("", "v", `é"<'`, "p\tq"), children: g.content(depth + 1),
	}
}

func (g xiGenerator) content(depth int) (nodes []*xiNode) {
	for range g.IntN(max(6-2*depth, 1)) + 1 {
		switch n := g.IntN(10); {
		case n < 3 || depth > 3:
			nodes = append(nodes, &xiNode{text: g.of("]]", "]", ">", "\n", " ", "é&<", "text")})
		case n < 4:
			nodes = append(nodes, &xiNode{comment: g.of(" c ", "é->", ">")})
		case n < 7:
			nodes = append(nodes, g.element(depth))
		default:
			nodes = append(nodes, &xiNode{include: g.inclusion(depth)})
		}
	}
	return nodes
}

func (g xiGenerator) inclusion(depth int) *xiInclude {
	in := &xiInclude{file: g.file + 1 + g.IntN(xiFiles-g.file), text: g.IntN(5) == 0, hasFallback: g.IntN(30) > 0}
	if in.hasFallback && g.IntN(3) > 0 {
		in.fallback = g.content(depth + 2)
	}
	if in.text || g.IntN(2) == 0 {
		return in
	}
	if g.IntN(4) == 0 {
		in.file = g.file
	}
	for range g.IntN(2) + 1 {
		part := xiPart{id: g.of("", "", "i", "j")}
		if part.id == "" {
			part.steps = []int{1}
		}
		for i := g.IntN(3); i > 0 || in.file == g.file && len(part.steps) == 1; i-- {
			part.steps = append(part.steps, g.IntN(2)+1)
		}
		in.parts = append(in.parts, part)
	}
	return in
}

var errFatal, errUnavailable = errors.New("fatal"), errors.New("unavailable")

// expand returns nodes, which are in the given file, with their inclusions carried out.
func expand(roots []*xiNode, file int, nodes []*xiNode, chain []string) (result []*xiNode, err error) {
	for _, n := range nodes {
		var items []*xiNode
		if n.name == "fallback" {
			err = errFatal // a pointer has selected it
		} else if n.include != nil {
			items, err = included(roots, file, n.include, chain)
		} else {
			copied := *n
			copied.children, err = expand(roots, file, n.children, chain)
			items = []*xiNode{&copied}
		}
		if err != nil {
			return nil, err
		}
		result = append(result, items...)
	}
	return result, nil
}

func included(roots []*xiNode, file int, in *xiInclude, chain []string) (items []*xiNode, err error) {
	key := fmt.Sprint(in.file, in.parts)
	switch {
	case in.text:
		return []*xiNode{{text: textFile}}, nil
	case slices.Contains(chain, key):
		return nil, errFatal
	case in.file == file:
		if target := pointAt(roots[file], in.parts); target != nil {
			return expand(roots, file, []*xiNode{target}, append(chain, key))
		}
	case in.file < xiFiles:
		if items, err = expand(roots, in.file, roots[in.file:][:1], append(chain, key)); err != nil || in.parts == nil {
			return append(items, &xiNode{comment: "end"}), err
		}
		if target := pointAt(items[0], in.parts); target != nil {
			return []*xiNode{target}, nil
		}
	}
	if !in.hasFallback {
		return nil, errUnavailable
	}
	return expand(roots, file, in.fallback, chain)
}

// elements returns the child elements of n as they are written, XInclude's own too.
func (n *xiNode) elements() []*xiNode {
	if n.include != nil && n.include.hasFallback {
		return []*xiNode{{name: "fallback", children: n.include.fallback}}
	}
	return slices.DeleteFunc(slices.Clone(n.children), func(c *xiNode) bool { return c.name == "" && c.include == nil })
}

func (n *xiNode) withID(id string) *xiNode {
	if n.id == id {
		return n
	}
	for _, child := range n.elements() {
		if found := child.withID(id); found != nil {
			return found
		}
	}
	return nil
}

func pointAt(root *xiNode, parts []xiPart) *xiNode {
	for _, part := range parts {
		at := &xiNode{children: []*xiNode{root}}
		if part.id != "" {
			at = root.withID(part.id)
		}
		for _, step := range part.steps {
			if at == nil || step > len(at.elements()) {
				at = nil
				break
			}
			at = at.elements()[step-1]
		}
		if at != nil {
			return at
		}
	}
	return nil
}

// describe lists a result as describeXML lists a document. It adds the places of the elements named c to places.
func describe(out *strings.Builder, nodes []*xiNode, places *[]string) {
	for _, n := range nodes {
		switch {
		case n.comment != "":
			fmt.Fprintf(out, "{!%s}", n.comment)
		case n.name == "":
			out.WriteString(n.text)
		default:
			if fmt.Fprintf(out, "{%s %s %q %q}", n.space, n.name, n.id, n.value); n.name == "c" {
				*places = append(*places, n.where)
			}
			describe(out, n.children, places)
			out.WriteString("{/}")
		}
	}
}
