// Package diag holds the one error type of the project. It takes a status, a code and the pieces of a
// message, and gives a [Diagnostic] with its place. Text from a document enters a message only through
// [Quote], [Tag] or [Bare], which shorten and escape it.
//
// A message says what was found and what is wrong with it, in lower case and with no full stop.
// Notes give other places and what would have been accepted; the hint says what to do.
package diag

import (
	"errors"
	"fmt"
)

// Status is a verdict, and the exit code that goes with it.
type Status uint8

const (
	OK        Status = 0 // as the status of a Diagnostic: a warning
	Invalid   Status = 1
	Failed    Status = 2
	Malformed Status = 3
)

// Worse returns whichever of s and t outranks the other: Failed, then Malformed, then Invalid.
func (s Status) Worse(t Status) Status {
	if s == Failed || t == Failed {
		return Failed
	}
	return max(s, t)
}

// Diagnostic is one finding. One that ends a document is returned as an error.
type Diagnostic struct {
	Status  Status
	Code    string // stable, such as "attribute-unknown"
	Message string
	Place   Place // zero when the finding has none
	Path    string
	Notes   []string
	Hint    string
	// Record is the number of the record that the finding is in, or 0. Key is that record's key, or "".
	Record int64
	Key    string
	// Upstream marks a failure read from a tape: the stage that met it has already reported it.
	Upstream bool
	// HidesOthers marks a finding that also stands for later ones, of any code, and so cannot be ignored.
	HidesOthers bool
	// Cause is the I/O or context error behind a failure, if there is one.
	Cause error
}

// New returns a finding with no place yet.
func New(status Status, code, message string) *Diagnostic {
	return &Diagnostic{Status: status, Code: code, Message: message}
}

// From returns the Diagnostic in err, or describes err as an I/O failure.
func From(err error) *Diagnostic {
	if d, ok := errors.AsType[*Diagnostic](err); ok {
		return d
	}
	return &Diagnostic{Status: Failed, Code: "io", Message: err.Error(), Cause: err}
}

// At returns a copy of d that points at p, so that a cached finding can be reported at many places.
func (d *Diagnostic) At(p Place) *Diagnostic {
	placed := *d
	placed.Place = p
	placed.Notes = d.Notes[:len(d.Notes):len(d.Notes)]
	return &placed
}

// Note adds a line of detail to d and returns d.
func (d *Diagnostic) Note(note string) *Diagnostic {
	d.Notes = append(d.Notes, note)
	return d
}

// WithHint sets the advice of d and returns d.
func (d *Diagnostic) WithHint(hint string) *Diagnostic {
	d.Hint = hint
	return d
}

func (d *Diagnostic) Error() string {
	if d.Place.File == "" {
		return d.Message
	}
	return d.Place.String() + ": " + d.Message
}

func (d *Diagnostic) Unwrap() error { return d.Cause }

// Position counts lines and characters from 1.
type Position struct{ Line, Column int64 }

// Place is a position in a file, with the references that led to it.
type Place struct {
	File string
	Position
	Via *Inclusion // nil in the document itself and in the file given with -d
}

// Inclusion is one link of an include chain. Text in an internal entity has no file of its own:
// its Place repeats the file and position of From.
type Inclusion struct {
	What string // such as `entity "chapter1"` or `the DTD`
	From Place
}

// IncludedFile is the Inclusion.What of a file that XInclude has brought in.
const IncludedFile = "the included file"

func (p Place) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Chain describes how p was reached, innermost reference first.
func (p Place) Chain() []string {
	const ends = 4
	var lines []string
	links := "entities"
	for via := p.Via; via != nil; via = via.From.Via {
		if via.What == IncludedFile {
			lines, links = append(lines, "included at "+via.From.String()), "inclusions"
		} else {
			lines = append(lines, "in "+via.What+", referenced at "+via.From.String())
		}
	}
	if hidden := len(lines) - 2*ends; hidden > 1 {
		lines[ends] = fmt.Sprintf("through %d more %s", hidden, links)
		lines = append(lines[:ends+1], lines[ends+hidden:]...)
	}
	return lines
}
