package fcns

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/validate/namespaces"
	"github.com/fcnstools/fcnstools/lib/internal/validate/prolog"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
	"github.com/fcnstools/fcnstools/lib/internal/xml/xinclude"
)

// checksNamespaces is false in the survey of inclusions, which must not stop at a fault of namespaces.
func (c *call) checksNamespaces() bool { return c.options.Namespaces && c.includedWhole == nil }

// withNamespaces puts the check of [Options.Namespaces], if it is asked for, in front of sink. recovery may be nil.
func (c *call) withNamespaces(sink event.Sink, rules prolog.Options, recovery *parse.Recovery) event.Sink {
	if !c.checksNamespaces() {
		return sink
	}
	return c.closeAtEnd(namespaces.New(c.job, namespaces.Options{Rules: rules, Alone: c.tape != nil, Recovery: recovery}, sink))
}

// namespacesOfEachFile returns the check of the files that XInclude reads, or nil. An included file
// goes by its own DTD, but may leave a prefix to the defaults of the result's.
func (c *call) namespacesOfEachFile() xinclude.Check {
	if !c.checksNamespaces() {
		return nil
	}
	return func(j *job.Job, included *xinclude.Included, next event.Sink) event.Sink {
		o := namespaces.Options{Rules: c.rulesForXML()}
		if included != nil {
			o = namespaces.Options{Rules: prolog.Options{Loader: included.Loader, Given: included.Given, Folder: included.Root}, MayBeUnbound: included.Defaulted}
		}
		return namespaces.New(j, o, next)
	}
}
