package dtd

import (
	"strings"
	"sync"
	"sync/atomic"

	"github.com/fcnstools/fcnstools/lib/internal/schema/model"
)

// lazyModel puts off building a content model: most of those in a large DTD are never used.
type lazyModel struct {
	text     string // without white space, "#PCDATA" or parameter entities
	once     sync.Once
	particle *model.Particle
	built    atomic.Bool // for the cache, which weighs models while others use them
}

// Particle returns the content model, the same one on each call. Mixed content is a starred choice
// of its names. Empty and Any have none.
func (e *Element) Particle() *model.Particle {
	m := e.model
	if m == nil {
		return nil
	}
	m.once.Do(func() {
		m.built.Store(true)
		m.particle, _ = readParticle(m.text)
		if e.Content == Mixed {
			m.particle.Kind, m.particle.Repeat = model.Choice, model.Star
		}
	})
	return m.particle
}

// readParticle reads the first particle of a model that the parser has checked and tidied.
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
