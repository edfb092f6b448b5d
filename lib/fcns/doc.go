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
// # Folders and archives
//
// A method that reads XML also takes a zip or tar in [Input.Reader], or a folder, as [File] gives it.
// It then reads each document in that, and goes on after one that fails. [Options.Include] and
// [Options.Exclude] choose the documents, and [Input.Verdict] receives the outcome of each.
//
// # Records
//
// A dump is one document with many records, which [Options.Record] names and [Options.Key] tells apart.
// [Processor.Records] yields them one at a time, each with its own verdict, and goes on after one that is not
// well-formed. [Record.Decode] stores a record in a struct. The iterator holds each record in memory.
//
// [Processor.Sift], [Processor.Select], [Processor.Cut] and [Processor.Split] write records to an output, and
// stay in flat memory however large one is. The manual page fcnstools-paths(7) describes paths and conditions.
//
// # Results
//
// Every method of a Processor returns a nil error only if the whole input was checked and passed.
// Otherwise the error is a [*Finding]: the first of those that decided [Result.Status].
// The records that Sift sets aside do not count, nor does what follows [SelectOptions.Max].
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
// To let it choose among your DTDs, set [Options.TrustedDTD] in place of DTD; [Options.FS] can hold them.
// The limit "document" in [Options.Limits] bounds what a compressed document unpacks to, and the context
// bounds the time for an archive. The program in examples/upload does all this.
//
// In an FS, names have no leading "/" or "..", and ".." in a DTD or catalog cannot leave it. An absolute path
// there still means the disk. A tape records no path of an FS, so give the same FS to whatever reads the tape.
//
// # Stages
//
// [Processor.Validate], [Processor.Encode], [Processor.ValidateStream] and [Processor.Decode] are all that
// most programs need. The other methods are the single stages of Konrad and Magniez, "Validating XML
// Documents in the Streaming Model with External Memory". Package tape reads the tapes that they write.
package fcns
