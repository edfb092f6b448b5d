package tapeio

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// These are the kinds of token that only tapes have. Reader.DocumentOnly leaves them out.
const (
	// Witness precedes Doctype, and stores one of event.Document.Witnesses in its Label.
	// A Reader fills that list from these tokens, and a Writer adds those that its batches lack.
	Witness = event.FirstTapeKind + iota
	// Close is a closing tag of the FCNS encoding, with the flag Right unless it closes a first child.
	// Those of an element's children form a run, last child first, just before the element's End.
	// The root's stands just after the root's End or Leaf.
	//
	// Inner sums up the text between this child and its previous sibling, or its parent's start tag.
	// For a last child it also covers the text up to the parent's end tag. A Ref counts as Markup.
	Close
	// Mention names an entity whose Ref is not Expanded, since only a validator knows what that holds.
	// It stands in a run, before the Close whose Inner covers the Ref. The text between two tags mentions
	// each entity once, in order of first use. The text after the last child comes first.
	Mention
	// Separator follows the last of a group of siblings on opening and closing tapes.
	Separator
	// Annotation carries, in Label, what a DTD's automata make of an element of an annotated stream.
	Annotation
)

const leadShift = 5

// Lead returns the flags by which a Close says what the text before its element holds. The Inner
// of a last child mixes that with the text after it, and alone could not be checked in one pass.
func Lead(before syntax.Content) event.Flags { return event.Flags(before) << leadShift }

// LeadOf is the inverse of Lead.
func LeadOf(flags event.Flags) syntax.Content { return syntax.Content(flags >> leadShift) }
