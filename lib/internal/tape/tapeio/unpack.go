package tapeio

import (
	"math"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// damage says what is wrong with a frame. Whoever read the frame adds where it is.
type damage string

func (f damage) Error() string { return string(f) }

const (
	errLabel    = damage("a label stands for no name")
	errRepeated = damage("a name is defined twice")
	errRecord   = damage("a record is ill-formed")
	errFields   = damage("a frame's fields are ill-formed")
)

// unpacker turns the blocks of one document into batches, and checks what a block alone can show.
type unpacker struct {
	limits   *limit.Set
	nameless bool // End records hold a width, and not a label
	doc      *event.Document
	names    []bool // by label: it is an XML name, and not a path or a digest
	// namesKnown says that doc has all its names from the start.
	namesKnown bool

	words   []byte // those not yet decoded
	offset  uint64 // in the text
	chain   []event.Source
	batch   event.Batch
	records []Record
}

func (u *unpacker) begin(kind Kind, doc *event.Document) {
	u.nameless, u.doc, u.names = kind != Tokens, doc, u.names[:0]
	for label := range uint32(doc.Names.Len()) {
		u.names = append(u.names, syntax.IsName([]byte(doc.Names.Text(label))))
	}
}

func (u *unpacker) isName(label uint32) bool {
	return uint64(label) < uint64(len(u.names)) && u.names[label]
}

func (u *unpacker) isDefined(label uint32) bool { return uint64(label) < uint64(len(u.names)) }

// define adds the names with which a block starts.
func (u *unpacker) define(f *fields) error {
	for range f.word() {
		text := f.bytes()
		if f.bad {
			return errFields
		}
		if err := u.defineName(text); err != nil {
			return err
		}
	}
	return nil
}

func (u *unpacker) defineName(text []byte) error {
	if u.namesKnown {
		return nil
	}
	repeated, refusal := u.doc.Names.Define(text)
	switch {
	case refusal != nil:
		return refusal
	case repeated:
		return errRepeated
	}
	u.names = append(u.names, syntax.IsName(text))
	return nil
}

// open reads a block from the field after its names up to its words, and returns the progress that it states.
// The batch gets no Source yet.
func (u *unpacker) open(f *fields, text []byte) (progress, error) {
	before, at := f.progress(), f.position()
	links := f.word()
	if int64(links) > u.limits[limit.EntityNesting] {
		return before, u.limits.Refuse(limit.EntityNesting, "a chain of entities on the tape")
	}
	u.chain = u.chain[:0]
	for range links {
		s := event.Source{Entity: f.word(), File: f.word(), RefAt: f.position()}
		if !u.isName(s.Entity) || s.File != event.NoFile && !u.isDefined(s.File) {
			return before, errLabel
		}
		u.chain = append(u.chain, s)
	}
	if f.bad || len(f.rest) == 0 || len(f.rest)%wordSize != 0 {
		return before, errFields
	}
	u.words, u.offset = f.rest, 0
	u.batch = event.Batch{Tokens: u.batch.Tokens[:0], Attrs: u.batch.Attrs[:0], Data: text[:len(text):len(text)], At: at}
	u.batch.Tokens = spill.Reserve(u.batch.Tokens, min(len(u.words)/wordSize, MaxBlock))
	return before, nil
}

// close checks that the records have used the text exactly. Until then no offset may be trusted.
func (u *unpacker) close() error {
	if u.offset != uint64(len(u.batch.Data)) {
		return damage("the lengths in a block do not add up to its text")
	}
	return nil
}

// take returns the next word, or false if there is none.
func (u *unpacker) take() (uint32, bool) {
	if len(u.words) < wordSize {
		return 0, false
	}
	word := le.Uint32(u.words)
	u.words = u.words[wordSize:]
	return word, true
}

// unpack adds the token of the next record to the batch. It does not set Right.
func (u *unpacker) unpack() (*event.Token, error) {
	n := len(u.batch.Tokens)
	if n >= MaxBlock {
		return nil, damage("a block has too many records")
	}
	u.batch.Tokens = u.batch.Tokens[:n+1]
	t := &u.batch.Tokens[n]
	word, _ := u.take()
	switch {
	case word&closeBit != 0 || byte(word) == formMark|markMention<<markShift:
		*t = ClosingWord(word).Token(uint32(u.offset))
		if !u.isName(t.Label) {
			return nil, errLabel
		}
		return t, nil
	case word&formMask == formMark:
		return t, u.unpackMark(word, t)
	case word&formMask == formLong:
		return t, u.unpackLong(word, t)
	}
	return t, u.unpackShort(word, t)
}

func (u *unpacker) unpackMark(word uint32, t *event.Token) error {
	offset := uint32(u.offset)
	*t = event.Token{Label: word >> valueShift, Start: offset, Body: offset, End: offset}
	ok := false
	switch bitsAt(word, markShift, valueShift-markShift) {
	case markSeparator:
		t.Kind, ok = Separator, t.Label == 0
	case markWitness:
		t.Kind, ok = Witness, u.isDefined(t.Label)
	case markAnnotation:
		t.Kind, ok = Annotation, true
	case markBigAnnotation:
		if t.Kind = Annotation; t.Label == 0 {
			t.Label, ok = u.take()
		}
	}
	if !ok {
		return errRecord
	}
	return nil
}

func (u *unpacker) unpackShort(word uint32, t *event.Token) error {
	e := extent{
		shape:        shape(word & formMask >> shapeShift),
		gapContent:   syntax.Content(word>>gapContentShift) & plainContent,
		innerContent: syntax.Content(word>>innerContentShift) & plainContent,
		label:        word >> labelShift,
		gap:          bitsAt(word, gapShift, gapBits),
		inner:        bitsAt(word, innerShift, innerBits),
	}
	if word&hasWide != 0 {
		wide, ok := u.take()
		if !ok {
			return errRecord
		}
		e.gapContent |= syntax.Content(wide&wideMarkup) * syntax.Markup
		e.inside = bitsAt(wide, wideTailShift, tailBits)
		e.label |= bitsAt(wide, wideLabelShift, wideLabelBits) << labelBits
		e.gap |= bitsAt(wide, wideGapShift, wideLengthBits) << gapBits
		e.inner |= bitsAt(wide, wideInnerShift, wideLengthBits) << innerBits
	}
	attrs := len(u.batch.Attrs)
	if word&hasAttrs != 0 {
		start := u.offset + uint64(e.gap)
		from := start
		for last := false; !last; {
			a, ok := u.take()
			if !ok {
				return errRecord
			}
			var err error
			label, skip := bitsAt(a, attrLabelShift, attrLabelBits), bitsAt(a, attrSkipShift, attrSkipBits)
			from, err = u.addAttr(from, label, skip, a>>attrLengthShift, a&attrEntity != 0)
			if err != nil {
				return err
			}
			last = a&attrLast != 0
		}
		if from-start > math.MaxInt32 {
			return errRecord
		}
		e.inside += uint32(from-start) + uint32(len(`"`))
	}
	return u.makeToken(&e, len(u.batch.Attrs)-attrs, t)
}

func (u *unpacker) unpackLong(word uint32, t *event.Token) error {
	f := fields{rest: u.words}
	e := extent{
		shape:        shape(bitsAt(word, longShapeShift, longGapShift-longShapeShift)),
		gapContent:   syntax.Content(word>>longGapShift) & syntax.AnyContent,
		innerContent: syntax.Content(word>>longInnerShift) & syntax.AnyContent,
		label:        f.word(), gap: f.word(), inside: f.word(), inner: f.word(),
	}
	attrs := f.below(uint32(len(f.rest)/wordSize/longAttrWords + 1))
	from := u.offset + uint64(e.gap)
	insideEnd := from + uint64(e.inside)
	for range attrs {
		var err error
		if from, err = u.addAttr(from, f.word(), f.word(), f.word(), f.below(2) == 1); err != nil {
			return err
		}
	}
	if f.bad || word>>longBits != 0 || e.shape >= shapeLimit || attrs > 0 && from >= insideEnd {
		return errRecord
	}
	u.words = f.rest
	return u.makeToken(&e, int(attrs), t)
}

// addAttr adds an attribute that follows the offset from, and returns the end of its value.
func (u *unpacker) addAttr(from uint64, label, skip, length uint32, hasEntity bool) (uint64, error) {
	start := from + uint64(skip)
	end := start + uint64(length)
	switch {
	case !u.isName(label):
		return 0, errLabel
	case int64(len(u.batch.Attrs)) >= MaxBlock+u.limits[limit.Attributes]:
		return 0, u.limits.Refuse(limit.Attributes, "a start tag on the tape")
	}
	u.batch.Attrs = append(u.batch.Attrs, event.Attr{Label: label, Start: uint32(start), End: uint32(end), HasEntity: hasEntity})
	return end, nil
}

// makeToken checks that e has only the fields that its shape allows, and gives it its share of the text.
func (u *unpacker) makeToken(e *extent, attrs int, t *event.Token) error {
	kind, flags := shapes[e.shape].kind, shapes[e.shape].flags
	if e.shape != shapeLeaf && (e.inner != 0 || e.innerContent != 0) || attrs > 0 && !e.shape.takesAttrs() ||
		e.inside != 0 && (kind == event.Text || kind == event.Ref) {
		return errRecord
	}
	switch {
	case kind == event.Text || kind == event.Doctype:
		if e.label != 0 {
			return errRecord
		}
	case kind == event.End && u.nameless:
		flags = event.Nameless
	case !u.isName(e.label):
		return errLabel
	}
	start := u.offset + uint64(e.gap)
	body := start + uint64(e.inside)
	u.offset = body + uint64(e.inner)
	*t = event.Token{
		Kind: kind, Flags: flags, Gap: e.gapContent, Inner: e.innerContent, Label: e.label,
		Start: uint32(start), Body: uint32(body), End: uint32(u.offset), Attrs: uint32(attrs),
	}
	return nil
}
