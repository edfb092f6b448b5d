package event

import "github.com/fcnstools/fcnstools/lib/internal/core/diag"

// Sink consumes documents: for each, Begin, any number of Batch calls, then End. An error from a Sink
// stops the whole input, and no call but Close follows.
//
// These methods are all that a producer may use. So a filter embeds the next Sink, overrides what it
// cares about, and thereby passes on the rest.
type Sink interface {
	Begin(doc *Document) error
	Batch(b *Batch) error
	// End gets nil if the document is whole. Otherwise it gets the failure that cut the document
	// short, which the producer reports once End has returned.
	End(failure *diag.Diagnostic) error
	// Abort gets a failure between documents, such as a file that an earlier command could not open.
	// The producer has reported it already. More documents may follow.
	Abort(failure *diag.Diagnostic) error
	// Close releases the temporary files of this Sink and of those that it feeds, and writes nothing.
	// Whoever made the Sink calls it, however the run ended; a producer never does. It may be called again.
	Close() error
}

// Discard is a Sink that does nothing. The last Sink of a chain can embed it for the methods that it does not need.
type Discard struct{}

func (Discard) Begin(*Document) error        { return nil }
func (Discard) Batch(*Batch) error           { return nil }
func (Discard) End(*diag.Diagnostic) error   { return nil }
func (Discard) Abort(*diag.Diagnostic) error { return nil }
func (Discard) Close() error                 { return nil }
