package tapeio

import (
	"slices"
	"unsafe"

	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/syntax"
)

// This file is the reader's fast path for FCNS streams. It decodes and checks, in one step, the tags
// that have a short word with no wide one, and whole runs that lie in one block with their End. It
// stops before any other record, and before any doubtful one: unpack and accept then take that record,
// and they alone word a refusal. Both paths accept the same streams and make the same tokens.
//
// Tokens, attributes and the stack are written without bounds checks. That is safe because each
// has room for as many entries as there are words left, and a word adds at most one.

// opener says what the low byte of a word means to the fast path.
type opener struct {
	head      [4]byte // a Token's Kind, Flags, Gap and Inner
	forbidden uint32  // if the word has any of these bits, it is not for the fast path
}

var openers = func() (table [256]opener) {
	const inner = 3<<innerContentShift | (1<<innerBits-1)<<innerShift
	for low := range table {
		o := opener{forbidden: hasWide}
		s := shape(low & formMask >> shapeShift)
		o.head = [4]byte{byte(shapes[s].kind), byte(shapes[s].flags), byte(low>>gapContentShift) & 3, byte(low >> innerContentShift)}
		switch s {
		case shapeLeaf:
		case shapeOpen, shapeSelfClosed:
			o.forbidden |= inner
		case shapeEnd:
			o.head[1] = byte(event.Nameless)
			o.forbidden |= inner | hasAttrs
		default:
			o.forbidden |= formMask
		}
		o.forbidden |= closeBit
		table[low] = o
	}
	return table
}()

func loadWord(words []byte, i int) uint32 {
	return le.Uint32((*[wordSize]byte)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(words)), i))[:])
}

// setHead stores the first four fields of t at once.
func setHead(t *event.Token, head uint32) { storeWord(unsafe.Pointer(t), head) }

const (
	tokenSize  = unsafe.Sizeof(event.Token{})
	flagsShift = 8 * unsafe.Offsetof(event.Token{}.Flags)
)

// skim takes records for as long as they are common ones.
func (c *checker) skim(skipCloses bool) {
	b := &c.batch
	left := len(c.words) / wordSize
	if !c.kind.HasRuns() || left == 0 || len(b.Tokens)+left >= MaxBlock || c.now.depth == 0 || c.expanding {
		return
	}
	if c.run == runOpen && c.lastChild != 0 {
		c.skimRun(skipCloses)
	}
	if c.run != runNone || len(c.stretch.Entities) > 0 {
		return
	}
	b.Tokens, b.Attrs = slices.Grow(b.Tokens, left+1), slices.Grow(b.Attrs, left+1)
	c.ledger.top = slices.Grow(c.ledger.top, left+1)
	c.skimTags(skipCloses)
}

// skimRun goes on through the right children of a run that is too long for skimTags.
func (c *checker) skimRun(skipCloses bool) {
	words := c.words
	for ; len(words) >= wordSize; words = words[wordSize:] {
		word := Closer(le.Uint32(words))
		if word&(closeBit|closeRight) != closeBit|closeRight || !c.isName(uint32(word)>>valueShift) || !c.ledger.pop(word) {
			break
		}
		if !skipCloses {
			c.batch.Tokens = append(c.batch.Tokens, word.Token(uint32(c.offset)))
		}
	}
	c.words = words
}

func (c *checker) skimTags(skipCloses bool) {
	words, offset := c.words, c.offset
	next, top := endOf(c.batch.Tokens), endOf(c.ledger.top)
	// due is the Close of the next element, but for its label and the gap before it.
	due := closeWord(0, c.now.right(), c.stretch.Content, c.stretch.Content)
	i := 0
loop:
	for i < len(words) {
		word := loadWord(words, i)
		o := &openers[byte(word)]
		if word&o.forbidden != 0 {
			// Only a run, with the End that follows it, can still be taken.
			first := Closer(word)
			if !first.IsClose() || due&closeRight == 0 || c.now.depth <= max(c.floor, 1) {
				break
			}
			bottom := unsafe.Pointer(unsafe.SliceData(c.ledger.top))
			k, below := i, top
			for want := first&^closeInnerMask | Closer(first.lead())<<closeInnerShift; ; want = Closer(word) {
				if k += wordSize; below == bottom || k == len(words) {
					break loop
				}
				if below = unsafe.Add(below, -wordSize); *(*Closer)(below) != want {
					break loop
				}
				if word = loadWord(words, k); want.EndsRun() {
					break
				}
			}
			o = &openers[byte(word)]
			trail := due.lead() | syntax.Content(o.head[2])
			if word&formMask != uint32(shapeEnd)<<shapeShift || word&o.forbidden != 0 || first.inner() != first.lead()|trail {
				break
			}
			for ; !skipCloses && i < k; i += wordSize {
				Closer(loadWord(words, i)).store((*event.Token)(next), uint32(offset))
				next = unsafe.Add(next, tokenSize)
			}
			i, top, due = k, below, closeBit
		}

		t, label := (*event.Token)(next), word>>labelShift
		head := le.Uint32(o.head[:])
		start := offset + uint64(bitsAt(word, gapShift, gapBits))
		t.Label, t.Start = label, uint32(start)
		if word&(uint32(shapeEnd)<<shapeShift) != 0 {
			if due&closeRight != 0 || c.now.depth <= max(c.floor, 1) {
				break
			}
			setHead(t, head)
			t.Body, t.End, t.Attrs = uint32(start), uint32(start), 0
			i, offset, next, due = i+wordSize, start, unsafe.Add(next, tokenSize), closeBit|closeRight
			c.now.depth--
			continue
		}
		if !c.quick[label] {
			break
		}
		t.Attrs = 0
		if word&hasAttrs != 0 {
			k, attr, count := i, endOf(c.batch.Attrs), 0
			for a := uint32(0); a&attrLast == 0; count++ {
				if k += wordSize; k == len(words) {
					break loop
				}
				a = loadWord(words, k)
				name, from := bitsAt(a, attrLabelShift, attrLabelBits), start+uint64(bitsAt(a, attrSkipShift, attrSkipBits))
				if !c.isName(name) {
					break loop
				}
				start = from + uint64(a>>attrLengthShift)
				to := (*event.Attr)(attr)
				to.Label, to.Start, to.End, to.HasEntity = name, uint32(from), uint32(start), a&attrEntity != 0
				attr = unsafe.Add(attr, unsafe.Sizeof(*to))
			}
			c.batch.Attrs = c.batch.Attrs[:len(c.batch.Attrs)+count]
			i, start, t.Attrs = k, start+uint64(len(`"`)), uint32(count)
		}
		offset = start + uint64(bitsAt(word, innerShift, innerBits))
		setHead(t, head|uint32(due.right())<<flagsShift)
		t.Body, t.End = uint32(start), uint32(offset)
		*(*Closer)(top) = due | Closer(bitsAt(word, gapContentShift, 2))*bothContents | Closer(label)<<valueShift
		i, next, top = i+wordSize, unsafe.Add(next, tokenSize), unsafe.Add(top, wordSize)
		opens := bitsAt(word, shapeShift, 1) // of the shapes left, only shapeOpen is odd
		due = closeBit | Closer(1-opens)*closeRight
		c.now.depth += int64(opens)
		c.now.elements++
	}
	c.words, c.offset = words[i:], offset
	c.batch.Tokens, c.ledger.top = reaching(c.batch.Tokens, next), reaching(c.ledger.top, top)
	c.now.sibling, c.stretch.Content = due.right() != 0, due.lead()
}

// store is Token, without a copy.
func (c Closer) store(t *event.Token, offset uint32) {
	setHead(t, closerHeads[byte(c)])
	t.Label, t.Start, t.Body, t.End, t.Attrs = uint32(c)>>valueShift, offset, offset, offset, 0
}

var closerHeads = func() (table [256]uint32) {
	for low := range table {
		t := Closer(low).Token(0)
		table[low] = le.Uint32([]byte{byte(t.Kind), byte(t.Flags), byte(t.Gap), byte(t.Inner)})
	}
	return table
}()
