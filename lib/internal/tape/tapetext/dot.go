package tapetext

import (
	"errors"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// dotPrinter draws the tree of each document: as it was for a token tape, and otherwise as the binary
// tree of first children and next siblings. Records make no tree, and are drawn as a chain.
// Nodes are numbered from 1 in the order of the tape.
type dotPrinter struct {
	output
	job     *job.Job
	nodes   int64
	sibling int64 // the latest element to end
	open    []int64
	spilled *spill.Stack[int64]
}

func newDotPrinter(j *job.Job, o output) *dotPrinter {
	return &dotPrinter{output: o, job: j, spilled: spill.NewStack[int64](j)}
}

func (p *dotPrinter) print(part *tapeio.Part) error {
	switch part.Step {
	case tapeio.BeginDocument:
		p.nodes, p.open = 0, append(p.open[:0], 0)
		p.add("digraph {\n\tordering=out;\n")
	case tapeio.Block:
		if err := p.block(part); err != nil {
			return err
		}
	case tapeio.RecordBlock:
		for t := range tags(part) {
			p.node(t, part.Document.Names, true)
			p.edge(p.nodes-1, "")
		}
	case tapeio.EndDocument:
		p.add("}\n")
		if err := p.spilled.Close(); err != nil {
			return err
		}
	}
	return p.err
}

func (p *dotPrinter) block(part *tapeio.Part) (err error) {
	for _, t := range part.Batch.Tokens {
		switch t.Kind {
		case event.Open, event.Leaf:
			p.element(&t, part)
		case event.End:
			p.sibling, p.open = p.open[len(p.open)-1], p.open[:len(p.open)-1]
			if len(p.open) == 0 {
				if p.open, err = p.spilled.Reload(p.open); err != nil {
					return err
				}
			}
		}
	}
	p.job.Stats.Hold(len(p.open))
	p.open, err = p.spilled.Spill(p.open)
	return err
}

func (p *dotPrinter) element(t *event.Token, part *tapeio.Part) {
	p.node(tag{kind: event.Open, label: t.Label}, part.Document.Names, false)
	switch parent := p.open[len(p.open)-1]; {
	case part.Kind == tapeio.Tokens:
		p.edge(parent, "")
	case t.Flags&event.Right == 0:
		p.edge(parent, " [label=L]")
	default:
		p.edge(p.sibling, " [label=R, style=dashed]")
	}
	if p.sibling = p.nodes; t.Kind == event.Open {
		p.open = append(p.open, p.nodes)
	}
}

// node adds a node. An XML name holds nothing that needs escaping between quotes.
func (p *dotPrinter) node(t tag, names *event.Names, sided bool) {
	p.nodes++
	p.add("\t")
	p.number(p.nodes)
	p.add(` [label="`)
	p.spell(t, names, sided)
	p.add("\"];\n")
}

// edge joins a node to the newest, unless it is node 0, which stands above the root.
func (p *dotPrinter) edge(from int64, attributes string) {
	if from == 0 {
		return
	}
	p.add("\t")
	p.number(from)
	p.add(" -> ")
	p.number(p.nodes)
	p.add(attributes, ";\n")
}

func (p *dotPrinter) finish() error { return errors.Join(p.output.finish(), p.spilled.Close()) }
