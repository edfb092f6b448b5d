package fcns

import (
	"cmp"
	"io"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/input/live"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// readXML parses c.source into sink.
func (c *call) readXML(sink event.Sink) error {
	in, options, err := c.prepareParser()
	if err == nil {
		err = c.runParser(in, options, c.verdicts.watch(c.withNamespaces(sink, c.rulesForXML(), nil)))
	}
	if err != nil {
		return err
	}
	return c.verifyChecksums()
}

// prepareParser returns what the parser needs to read c.source.
func (c *call) prepareParser() (io.Reader, parse.Options, error) {
	if c.source.isTape() {
		return nil, parse.Options{}, diag.New(diag.Failed, "tape-kind", "the input is a tape, not XML").
			WithHint("fcnsvalid validates an FCNS stream, fcns2xml turns it into XML, and tapecat prints any tape")
	}
	if c.limitSize(); c.filter && c.source.stored == nil {
		// The stages before and after this one need a core too, and competing with them only slows all three.
		c.job.Workers = max(c.job.Workers-1, 1)
	}
	in := c.source
	options := parse.Options{
		Name: c.in.Name, Base: c.base(), Stored: in.stored, Multi: c.options.Multi,
		Loader: c.loader, Given: c.given, ChunkSize: hook.From(c.job.Context).ChunkSize,
	}
	if c.tape != nil {
		options.Verbatim, options.Flush = true, c.tape.Flush
	}
	in.Reader, options.Ready = c.watchForWaits(in)
	return in, options, nil
}

// base returns the absolute folder in which the relative names of XML are resolved.
func (c *call) base() string { return cmp.Or(c.folder(), c.options.Base, c.working) }

// watchForWaits returns the reader to use for in, and a test of whether it has bytes ready.
// There is no test for a file, which never keeps its reader waiting.
func (c *call) watchForWaits(in source) (io.Reader, func() bool) {
	if in.isFile {
		return in.Reader, nil
	}
	if ready := live.Probe(c.in.Reader); ready != nil && !in.compressed {
		return in.Reader, ready
	}
	if c.tape != nil {
		return in.Reader, nil // each wrong guess would have the text parsed once more
	}
	guesser := &live.Guesser{Reader: in.Reader}
	return guesser, guesser.Ready
}
