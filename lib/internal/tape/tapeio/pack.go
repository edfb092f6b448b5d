package tapeio

import (
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
)

// blockBuilder is the part of a Writer that turns batches into blocks. Text goes straight into the frame,
// while the words wait beside it until the block is closed.
type blockBuilder struct {
	doc       *event.Document
	defined   uint32 // labels that this or an earlier block defines
	declared  uint32 // those of earlier blocks
	short     shortNames
	now       progress
	witnesses int // Witness tokens so far

	batch        *event.Batch
	next, attr   int // the first token and attribute not yet packed
	kernelTokens int // how many of its first tokens the kernel may take
	cursor       event.Cursor

	before  progress // where the block starts
	at      diag.Position
	records int
	words   []byte
}

// shortNames describes the first labels, for as long as they and their widths fit a short word.
type shortNames struct {
	labels    uint32
	sizes     [shortLabels]uint32 // of "<name>"
	endLabels [shortLabels]uint32 // the label field of an End
}

func (p *blockBuilder) begin(doc *event.Document) { *p = blockBuilder{doc: doc, words: p.words} }

// use makes sure that label is defined. A name is written when it is first needed, so that the
// tape does not depend on how far the parser has read ahead.
func (w *Writer) use(label uint32) {
	if label >= w.defined {
		w.define(label)
	}
}

func (w *Writer) define(label uint32) {
	w.defined = label + 1
	for s := &w.short; s.labels < min(w.defined, shortLabels) && w.endLabel(s.labels) < shortLabels; s.labels++ {
		s.sizes[s.labels] = uint32(len(w.doc.Names.Text(s.labels)) + len("<>"))
		s.endLabels[s.labels] = w.endLabel(s.labels)
	}
}

func (w *Writer) endLabel(label uint32) uint32 {
	if w.kind == Tokens {
		return label
	}
	return w.doc.Names.Width(label)
}

// appendNames writes the names that earlier blocks have not.
func (w *Writer) appendNames() {
	w.out = le.AppendUint32(w.out, w.defined-w.declared)
	for ; w.declared < w.defined; w.declared++ {
		w.out = appendText(w.out, w.doc.Names.Text(w.declared))
	}
}

func (w *Writer) openBatch(b *event.Batch) {
	w.batch, w.next, w.attr, w.kernelTokens = b, 0, 0, kernelTokens(b)
	w.cursor.Reset(w.doc, b)
	w.openBlock(b.At)
}

func (w *Writer) openBlock(at diag.Position) {
	w.before, w.at, w.records, w.words = w.now, at, 0, w.words[:0]
	w.openFrame()
}

// makeRoom goes on in a new block if this one is full.
func (w *Writer) makeRoom() error {
	if w.records < MaxBlock {
		return nil
	}
	return w.cut()
}

// cut ends the block before the gap of the next token, and starts another.
func (w *Writer) cut() error {
	err := w.closeBlock()
	w.openBlock(w.cursor.InGap(w.next, w.batch.GapStart(w.next)))
	return err
}

func (w *Writer) closeBlock() error {
	b := w.batch
	text := len(w.out) - w.start - headSize
	var chain []*event.Source
	for s := b.Source; s != nil; s = s.Parent {
		chain = append(chain, s)
		w.use(s.Entity)
		if s.File != event.NoFile {
			w.use(s.File)
		}
	}
	w.appendNames()
	w.out = appendPosition(appendProgress(w.out, w.before), w.at)
	w.out = le.AppendUint32(w.out, uint32(len(chain)))
	for _, s := range slices.Backward(chain) {
		w.out = appendPosition(le.AppendUint32(le.AppendUint32(w.out, s.Entity), s.File), s.RefAt)
	}
	w.out = append(w.out, w.words...)
	return w.closeFrame(frameBlock, text)
}

func (w *Writer) put(word uint32) { w.words = le.AppendUint32(w.words, word) }

func (w *Writer) putWitness(label uint32) {
	w.use(label)
	w.put(markWord(markWitness, label))
	w.witnesses++
}

// pack adds the next token to the block, or to a new one if that is full.
func (w *Writer) pack() error {
	if err := w.makeRoom(); err != nil {
		return err
	}
	t := &w.batch.Tokens[w.next]
	for t.Kind == event.Doctype && w.witnesses < len(w.doc.Witnesses) {
		w.putWitness(w.doc.Witnesses[w.witnesses])
		w.records++
		if err := w.makeRoom(); err != nil {
			return err
		}
	}
	switch t.Kind {
	case Close:
		w.use(t.Label)
		w.put(uint32(closeWord(t.Label, t.Flags, LeadOf(t.Flags), t.Inner)))
	case Mention:
		w.use(t.Label)
		w.put(markWord(markMention, t.Label))
	case Witness:
		w.putWitness(t.Label)
	case Separator:
		w.put(markWord(markSeparator, 0))
	case Annotation:
		if t.Label < valueLimit {
			w.put(markWord(markAnnotation, t.Label))
		} else {
			w.put(markWord(markBigAnnotation, 0))
			w.put(t.Label)
		}
	default:
		w.packExtent(t)
		w.now.pass(t.Kind)
	}
	w.next++
	w.records++
	return nil
}

func (w *Writer) packExtent(t *event.Token) {
	b := w.batch
	e := extent{shape: shapeOf(t), gapContent: t.Gap, label: t.Label}
	gap := b.Data[b.GapStart(w.next):t.Start]
	var inside, inner []byte
	switch t.Kind {
	case event.Text:
		e.label = 0
	case event.Doctype:
		e.label, inside = 0, b.Data[t.Start:t.Body]
	case event.Ref:
		w.use(t.Label)
	case event.End:
		inside = b.Inside(t, w.doc.Names)
		if t.Flags&event.Nameless == 0 {
			e.label = w.endLabel(t.Label)
		}
	default:
		w.use(t.Label)
		inside = b.Inside(t, w.doc.Names)
		if e.shape == shapeLeaf {
			inner, e.innerContent = b.InnerText(t, w.doc.Names), t.Inner
		}
	}
	e.gap, e.inside, e.inner = uint32(len(gap)), uint32(len(inside)), uint32(len(inner))
	if !b.Spelled {
		w.out = append(w.out, b.Data[b.GapStart(w.next):t.End]...)
	} else if w.out = append(w.out, gap...); len(inside)+len(inner) > 0 {
		w.out = append(append(w.out, inside...), inner...)
	}

	var attrs []event.Attr
	insideStart := t.Start
	if t.Attrs > 0 {
		attrs = b.Attrs[w.attr:][:t.Attrs]
		w.attr += len(attrs)
		if b.Spelled {
			insideStart += uint32(len("<") + len(w.doc.Names.Text(t.Label)))
		}
	}
	if !w.putShort(&e, attrs, insideStart) {
		w.putLong(&e, attrs, insideStart)
	}
}

func shapeOf(t *event.Token) shape {
	switch t.Kind {
	case event.Leaf:
		if t.Flags&event.SelfClosed != 0 {
			return shapeSelfClosed
		}
		return shapeLeaf
	case event.Open:
		return shapeOpen
	case event.End:
		return shapeEnd
	case event.Ref:
		if t.Flags&event.Expanded != 0 {
			return shapeExpanded
		}
		return shapeRef
	case event.Doctype:
		return shapeDoctype
	}
	return shapeText
}

// putShort writes the short form of e, or reports that it has none.
func (w *Writer) putShort(e *extent, attrs []event.Attr, insideStart uint32) bool {
	tail := e.inside
	if len(attrs) > 0 {
		tail -= attrs[len(attrs)-1].End + uint32(len(`"`)) - insideStart
	}
	label, gap, inner := e.label>>labelBits, e.gap>>gapBits, e.inner>>innerBits
	if e.shape >= shapeExpanded || e.innerContent&^plainContent != 0 ||
		tail>>tailBits|label>>wideLabelBits|(gap|inner)>>wideLengthBits != 0 {
		return false
	}
	wide := bit(e.gapContent&^plainContent != 0)*wideMarkup | tail<<wideTailShift |
		label<<wideLabelShift | gap<<wideGapShift | inner<<wideInnerShift
	start := len(w.words)
	w.put(uint32(e.shape)<<shapeShift | uint32(e.gapContent&plainContent)<<gapContentShift |
		uint32(e.innerContent)<<innerContentShift | bit(len(attrs) > 0)*hasAttrs | bit(wide != 0)*hasWide |
		bitsAt(e.gap, 0, gapBits)<<gapShift | bitsAt(e.inner, 0, innerBits)<<innerShift | e.label<<labelShift)
	if wide != 0 {
		w.put(wide)
	}
	from := insideStart
	for i, a := range attrs {
		skip, length := a.Start-from, a.End-a.Start
		if skip>>attrSkipBits|a.Label>>attrLabelBits|length>>attrLengthBits != 0 {
			w.words = w.words[:start]
			return false
		}
		w.use(a.Label)
		w.put(bit(i == len(attrs)-1)*attrLast | bit(a.HasEntity)*attrEntity |
			skip<<attrSkipShift | a.Label<<attrLabelShift | length<<attrLengthShift)
		from = a.End
	}
	return true
}

func (w *Writer) putLong(e *extent, attrs []event.Attr, insideStart uint32) {
	w.put(formLong | uint32(e.shape)<<longShapeShift | uint32(e.gapContent)<<longGapShift | uint32(e.innerContent)<<longInnerShift)
	for _, word := range [...]uint32{e.label, e.gap, e.inside, e.inner, uint32(len(attrs))} {
		w.put(word)
	}
	from := insideStart
	for _, a := range attrs {
		w.use(a.Label)
		for _, word := range [longAttrWords]uint32{a.Label, a.Start - from, a.End - a.Start, bit(a.HasEntity)} {
			w.put(word)
		}
		from = a.End
	}
}
