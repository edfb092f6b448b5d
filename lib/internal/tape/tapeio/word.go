package tapeio

import (
	"encoding/binary"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// A record is one or more little-endian words of four bytes. The low bits of the first tell its form:
//
//	xxx1  Close   right:1 lead:3 inner:3 label:24
//	sss0  short   shape s < 6; gap content:2 inner content:2 attrs:1 wide:1 gap:6 inner:8 label:8
//	1100  mark    type:4 value:24
//	1110  long    shape:4 gap content:3 inner content:3; then label, gap, inside, inner, attributes
//
// Records hold lengths, never offsets: each takes its gap, inside and inner text from the block's
// text in turn.
const wordSize = 4

var le = binary.LittleEndian

// shape is the kind of a token of the document itself, together with the flags that a tape keeps.
type shape uint32

const (
	shapeLeaf shape = iota
	shapeOpen
	shapeEnd
	shapeRef
	shapeSelfClosed
	shapeText
	shapeExpanded // this and later shapes have only the long form
	shapeDoctype
	shapeLimit
)

var shapes = [shapeLimit]struct {
	kind  event.Kind
	flags event.Flags
}{
	shapeLeaf:       {kind: event.Leaf},
	shapeOpen:       {kind: event.Open},
	shapeEnd:        {kind: event.End},
	shapeRef:        {kind: event.Ref},
	shapeSelfClosed: {event.Leaf, event.SelfClosed},
	shapeText:       {kind: event.Text},
	shapeExpanded:   {event.Ref, event.Expanded},
	shapeDoctype:    {kind: event.Doctype},
}

const (
	formMask = 0xF
	formMark = 0xC
	formLong = 0xE

	valueShift = 8 // of the label in a Close, and of the value in a mark
	valueLimit = 1 << 24
)

// The Close word.
const (
	closeBit        = 1 << 0
	closeRight      = 1 << 1
	closeLeadShift  = 2
	closeInnerShift = 5
	closeInnerMask  = 7 << closeInnerShift
)

func closeWord(label uint32, right event.Flags, lead, inner syntax.Content) ClosingWord {
	return closeBit | ClosingWord(right&event.Right/event.Right)*closeRight |
		ClosingWord(lead)<<closeLeadShift | ClosingWord(inner)<<closeInnerShift | ClosingWord(label)<<valueShift
}

// The types of mark.
const (
	markMention = iota
	markSeparator
	markWitness
	markAnnotation
	markBigAnnotation // the value is the next word

	markShift = 4
)

func markWord(mark, value uint32) uint32 { return formMark | mark<<markShift | value<<valueShift }

// The short word. Its contents are Space and Chars only.
const (
	shapeShift        = 1
	gapContentShift   = 4
	innerContentShift = 6
	hasAttrs          = 1 << 8 // attribute words follow, after the wide word if there is one
	hasWide           = 1 << 9
	gapShift          = 10
	innerShift        = 16
	labelShift        = 24

	plainContent = syntax.Space | syntax.Chars
	gapBits      = 6
	innerBits    = 8
	labelBits    = 8
	shortLabels  = 1 << labelBits
)

// The wide word: whether the gap holds Markup, the white space that ends the tag, and the high bits
// of the label and of the two lengths.
const (
	wideMarkup     = 1 << 0
	wideTailShift  = 1
	wideLabelShift = 4
	wideGapShift   = 10
	wideInnerShift = 21

	tailBits       = 3
	wideLabelBits  = 6
	wideLengthBits = 11
)

// The attribute word. Its skip counts the bytes before the value, from the end of the previous
// value or from the start of the inside.
const (
	attrLast        = 1 << 0
	attrEntity      = 1 << 1
	attrSkipShift   = 2
	attrLabelShift  = 10
	attrLengthShift = 20

	attrSkipBits   = 8
	attrLabelBits  = 10
	attrLengthBits = 12
)

// The long record, in which each attribute takes four words: label, skip, length and HasEntity.
const (
	longShapeShift = 4
	longGapShift   = 8
	longInnerShift = 11
	longBits       = 14

	longWords     = 6
	longAttrWords = 4
)

// bitsAt returns the field of the given width at shift.
func bitsAt(word uint32, shift, width uint) uint32 { return word >> shift & (1<<width - 1) }

func bit(set bool) uint32 {
	if set {
		return 1
	}
	return 0
}

// extent is a token of the document itself, with lengths in place of offsets, as a record gives it.
type extent struct {
	shape                    shape
	gapContent, innerContent syntax.Content
	label                    uint32
	gap, inside, inner       uint32 // lengths
}

func (s shape) takesAttrs() bool { return s == shapeLeaf || s == shapeOpen || s == shapeSelfClosed }
