// Package tapeio reads and writes the tape container, version 1, which fcns-tape(5) specifies.
// A Writer takes batches or Records and gives bytes. A Reader takes bytes and gives them back, either
// part by part or to an event.Sink. Backward reads the blocks of a stored document from last to first.
//
// The format has three levels. Frames (frame.go) carry bytes under checksums. Their bodies are fixed
// fields (fields.go) and, in a block, words (word.go) that stand for tokens. Structure (structure.go)
// says which sequences of tokens make a document.
//
// The bytes of a tape depend only on the calls to its Writer, and not on whether vector kernels ran.
// A tape is untrusted even when its checksums are right: a Reader checks every label, offset and count
// that a consumer relies on. It does not parse the text again, so it believes what a token says its text holds.
package tapeio

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// Kind says what a tape holds. The numbers are part of the format.
type Kind uint8

const (
	Tokens    Kind = 1 + iota // tags in document order
	Opening                   // opening tags marked left or right, and separators
	Closing                   // Records on their way into the order of the closing tags
	FCNS                      // the first-child, next-sibling encoding
	Annotated                 // FCNS with Annotation tokens
	Decoding                  // Records on their way back into document order
	kindLimit
)

var kinds = [kindLimit]struct{ word, title, howToMake string }{
	Tokens:    {"tokens", "a token tape", "xmltok makes one from XML"},
	Opening:   {"opening", "an opening tape", "fcnsopen makes one from a token tape, which xmltok makes from XML"},
	Closing:   {"closing", "a closing tape", "tapesort makes one from an opening tape, which fcnsopen makes"},
	FCNS:      {"fcns", "an FCNS stream", "xml2fcns makes one from XML, and fcnsmerge from an opening and a closing tape"},
	Annotated: {"annotated", "an annotated stream", "fcnsann makes one from an FCNS stream, which xml2fcns makes"},
	Decoding:  {"decoding", "a decoding tape", "fcns2xml --parents makes one from an FCNS stream"},
}

// String returns the one word that names k in the text form.
func (k Kind) String() string { return kinds[k].word }

// Title names k in a message, with its article.
func (k Kind) Title() string { return kinds[k].title }

// ParseKind is the inverse of Kind.String.
func ParseKind(word string) (Kind, bool) {
	for k := Tokens; k < kindLimit; k++ {
		if k.String() == word {
			return k, true
		}
	}
	return 0, false
}

// HasRecords reports whether tapes of kind k hold Records in place of batches.
func (k Kind) HasRecords() bool { return k == Closing || k == Decoding }

// HasRuns reports whether tapes of kind k hold runs of Close tokens. These have nothing to do with sorted runs.
func (k Kind) HasRuns() bool { return k == FCNS || k == Annotated }

// These bound a block, and so the memory of whoever reads it. A Writer cuts what is larger.
const (
	MaxBlock       = 1 << 17 // tokens
	MaxRecordBlock = 1 << 12 // Records
)

// MaxRun is the most Close and Mention tokens that an encoder puts in one batch.
const MaxRun = 1 << 14

// Record is an item of a closing or decoding tape.
type Record struct {
	Kind     event.Kind  // Close, Mention, Separator or End
	Flags    event.Flags // Right and Lead only
	Content  syntax.Content
	Label    uint32 // 0 in a Separator
	Depth    int64
	Position int64
}

// Step says what a Part is.
type Step uint8

const (
	BeginTape Step = iota
	BeginDocument
	Block
	RecordBlock
	EndDocument // with a Failure if the document was cut short
	Abort       // a Failure outside any document
	EndTape
)

// Part is one frame of a tape, decoded. It is borrowed until the next is read.
type Part struct {
	Step     Step
	Kind     Kind
	Document *event.Document // from BeginDocument to EndDocument

	Batch    *event.Batch // Block
	Depth    int64        // Block: the elements that are open before it
	Elements int64        // Block: the opening tags before it

	Records []Record // RecordBlock
	Run     int64    // RecordBlock: the length of the sorted runs, as given to Writer.Records

	Failure *diag.Diagnostic // EndDocument, Abort; Upstream is set
	More    bool             // EndTape: another tape must follow
}
