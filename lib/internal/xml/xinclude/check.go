package xinclude

// This file lets a caller check each file as it is written. The result does not show all faults: it lacks
// the include elements and the DTDs of included files, and may bind a prefix that a file forgot to declare.

import (
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/xml/attributes"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// Check returns a filter in front of next, for the tokens of one file. Included is nil for the input itself.
type Check func(j *job.Job, included *Included, next event.Sink) event.Sink

// Included describes the setting of an included file.
type Included struct {
	Root string // the folder from which it may pull in any file
	// Loader and Given are what its DOCTYPE is read with.
	Loader *dtd.Loader
	Given  *dtd.DTD
	// Defaulted reports whether the DTD of the result has a default that declares a prefix.
	Defaulted func(prefix string) bool
}

func (p *processor) defaulted(prefix string) bool {
	if p.defaultedPrefixes == nil && p.top.rules != nil {
		p.defaultedPrefixes = map[string]bool{}
		for e := range p.top.rules.Elements() {
			for _, a := range e.Attributes {
				if declared, ok := strings.CutPrefix(a.Name, "xmlns:"); ok && attributes.HasDefault(a) {
					p.defaultedPrefixes[declared] = true
				}
			}
		}
	}
	return p.defaultedPrefixes[prefix]
}
