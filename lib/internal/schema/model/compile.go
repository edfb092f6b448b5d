package model

import "slices"

// compiler recurses on the nesting of the particle, which the model-nesting limit bounds.
type compiler struct {
	*Model
	reversed bool
	repeated bool    // some name has two positions
	siblings []State // a stack of the children of the sequences being added
}

func compile(p *Particle, reversed bool) *Model {
	nodes, names := p.count()
	m := &Model{nodes: make([]node, 2, nodes+2), positions: make(map[string][]State, names)}
	c := compiler{Model: m, reversed: reversed}
	particle := c.add(p, root)
	end := State(len(m.nodes))
	m.nodes[root] = node{kind: Sequence, end: end, accepting: true}
	m.nodes[Start] = node{end: particle, depth: 1}
	c.link([]State{Start, particle})
	c.inherit()
	c.index(names)
	if c.repeated && !reversed {
		m.ambiguous = findAmbiguity(m)
	}
	return m
}

func (p *Particle) count() (nodes, names int) {
	if p.Kind == Name {
		return 1, 1
	}
	for _, child := range p.Children {
		childNodes, childNames := child.count()
		nodes, names = nodes+childNodes, names+childNames
	}
	return nodes + 1, names
}

// add appends the nodes of p. It sets the fields of each as if its parent were a choice; link corrects them
// for the children of a sequence.
func (c *compiler) add(p *Particle, parent State) State {
	at, depth := State(len(c.nodes)), c.nodes[parent].depth+1
	c.nodes = append(c.nodes, node{
		name: p.Name, kind: p.Kind, parent: parent, depth: depth, last: true,
		repeats: p.Repeat == Star || p.Repeat == Plus,
	})
	if p.Ref != Global {
		if c.locals == nil {
			c.locals = map[State]Ref{}
		}
		c.locals[at] = p.Ref
	}
	base, nullables := len(c.siblings), 0
	for i := range p.Children {
		if c.reversed {
			i = len(p.Children) - 1 - i
		}
		child := c.add(p.Children[i], at)
		if c.nodes[child].nullable {
			nullables++
		}
		if p.Kind == Sequence {
			c.siblings = append(c.siblings, child)
		}
	}
	c.link(c.siblings[base:])
	c.siblings = c.siblings[:base]

	n := &c.nodes[at]
	n.end = State(len(c.nodes))
	n.reach = n.end
	n.nullable = p.Repeat == Optional || p.Repeat == Star ||
		p.Kind != Name && nullables == len(p.Children) || p.Kind == Choice && nullables > 0
	return at
}

// link relates the children of a sequence to one another.
func (c *compiler) link(siblings []State) {
	if len(siblings) == 0 {
		return
	}
	reach, last := c.nodes[siblings[len(siblings)-1]].end, true
	for _, child := range slices.Backward(siblings) {
		n := &c.nodes[child]
		n.reach, n.last = reach, last
		if !n.nullable {
			reach, last = n.end, false
		}
	}
	for _, child := range siblings {
		if n := &c.nodes[child]; n.end > reach {
			n.leads = n.depth
		}
	}
}

// inherit works out what depends on a node's ancestors.
func (c *compiler) inherit() {
	for at := Start; int(at) < len(c.nodes); at++ {
		n := &c.nodes[at]
		parent := &c.nodes[n.parent]
		n.accepting = n.last && parent.accepting
		n.leads = max(n.leads, parent.leads)
		n.exit = at
		if !n.repeats && n.reach == n.end {
			n.exit = parent.exit
		}
	}
}

// index lists the positions of each name. Most have one, and those lists share an array.
func (c *compiler) index(names int) {
	singles := make([]State, 0, names)
	for at := range State(len(c.nodes)) {
		name := c.nodes[at].name
		if name == "" {
			continue
		}
		if earlier := c.positions[name]; earlier != nil {
			c.positions[name], c.repeated = append(earlier, at), true
			continue
		}
		singles = append(singles, at)
		c.positions[name] = slices.Clip(singles[len(singles)-1:])
	}
}
