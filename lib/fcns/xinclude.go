package fcns

import (
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
	"github.com/fcnstools/fcnstools/lib/internal/xml/xinclude"
)

// runParser parses in into sink, and carries out inclusions if the options ask for that.
func (c *call) runParser(in io.Reader, o parse.Options, sink event.Sink) error {
	if !c.options.XInclude {
		return parse.Run(c.job, in, o, sink)
	}
	return xinclude.Run(c.job, in, xinclude.Options{Options: o, Whole: c.includedWhole, Check: c.namespacesOfEachFile(), KeepPlaces: c.tape == nil}, sink)
}
