package stackcode

import (
	"github.com/fcnstools/fcnstools/internal/testkit/guardpage"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
)

// WithGuardedStack returns a filter that moves the stack of an encoder beside a guard page before each
// batch, with no more room than the encoder asks for.
func WithGuardedStack(sink event.Sink, region *guardpage.Region) event.Sink {
	return guardedStack{sink.(*encoder), region}
}

type guardedStack struct {
	*encoder
	region *guardpage.Region
}

func (g guardedStack) Batch(b *event.Batch) error {
	g.top = guardpage.Place(g.region, g.top, len(g.top)+len(b.Tokens))
	return g.encoder.Batch(b)
}
