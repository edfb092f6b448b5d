// Package fcns validates XML against a DTD as it streams by, and converts between XML and its
// first-child-next-sibling (FCNS) encoding, in flat memory and without touching the network.
//
// Make a [Processor] once with [New], which compiles [Options.DTD], and share it between goroutines.
// A DTD that documents name in their DOCTYPE is compiled on first use and kept too.
//
//	p, err := fcns.New(ctx, fcns.Options{DTD: "library.dtd"})
//	...
//	_, err = p.Validate(ctx, fcns.Input{Reader: r, Name: "books.xml"})
//
// # Results
//
// Every method of a Processor returns a nil error only if the whole input was checked and passed.
// Otherwise the error is a [*Finding]: the first of those that decided [Result.Status].
// [Input.Report] receives all findings, warnings among them, as they are made. Programs should rely on
// [Finding.Code]: the wording may change, and hints name the commands' flags in place of the [Options].
//
// A method that writes a tape records a failure in it, so that whatever reads the tape fails too.
// Cancelling the context stops a call at its next block; it does not interrupt a blocked Read or Write.
// Once a call has returned, it does not touch its reader or writer (but see [Processor.Merge]).
//
// # Untrusted documents
//
// A document may pull in files from under the working directory, and any named *.dtd, *.ent or *.mod,
// even if it was read from no file. Set [Options.DTD] and [Options.NoExternal] to forbid that.
//
// # Stages
//
// [Processor.Validate], [Processor.Encode], [Processor.ValidateStream] and [Processor.Decode] are all that
// most programs need. The other methods are the single stages of Konrad and Magniez, "Validating XML
// Documents in the Streaming Model with External Memory". Package tape reads the tapes that they write.
package fcns
