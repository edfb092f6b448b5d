package fcns

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/validate/namespaces"
	"github.com/fcnstools/fcnstools/lib/internal/validate/prolog"
)

// withNamespaces puts the check of [Options.Namespaces], if it is asked for, in front of sink.
func (c *call) withNamespaces(sink event.Sink, rules prolog.Options) event.Sink {
	if !c.options.Namespaces {
		return sink
	}
	return c.closeAtEnd(namespaces.New(c.job, namespaces.Options{Rules: rules, Alone: c.tape != nil}, sink))
}
