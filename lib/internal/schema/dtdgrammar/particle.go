package dtdgrammar

import (
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// compiledModel is a content model and its size.
type compiledModel struct {
	particle *model.Particle
	nodes    int // about how many names and groups it has
}

// Footprint counts the particles and their automaton.
func (m *compiledModel) Footprint() int64 {
	const nodeSize = 190
	return int64(m.nodes) * nodeSize
}

// particleOf returns the content model of e, the same one on each call. Mixed content becomes a
// starred choice of its names.
func particleOf(e *dtd.Element) *model.Particle {
	return dtd.Compile(&e.Model.Compiled, func() *compiledModel {
		text := e.Model.Text
		p, _ := readParticle(text)
		if e.Content == dtd.Mixed {
			p.Kind, p.Repeat = model.Choice, model.Star
		}
		const minNodes = 3
		return &compiledModel{p, minNodes + strings.Count(text, "(") + strings.Count(text, "|") + strings.Count(text, ",")}
	}).particle
}

// readParticle reads the first particle in the text of a dtd.ContentModel, whose syntax is known to be right.
func readParticle(text string) (p *model.Particle, rest string) {
	if text[0] == '(' {
		p, rest = &model.Particle{Kind: model.Sequence}, text[1:]
		for rest[0] != ')' {
			if rest[0] == '|' {
				p.Kind = model.Choice
			}
			var child *model.Particle
			child, rest = readParticle(strings.TrimLeft(rest, "|,"))
			p.Children = append(p.Children, child)
		}
		rest = rest[1:]
	} else {
		end := strings.IndexAny(text, "|,)?*+")
		p, rest = &model.Particle{Kind: model.Name, Name: text[:end]}, text[end:]
	}
	if rest == "" {
		return p, rest
	}
	switch rest[0] {
	case '?':
		p.Repeat = model.Optional
	case '*':
		p.Repeat = model.Star
	case '+':
		p.Repeat = model.Plus
	default:
		return p, rest
	}
	return p, rest[1:]
}
