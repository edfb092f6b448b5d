package tapeio

import (
	"slices"
	"unsafe"

	"github.com/fcnstools/fcnstools/lib/internal/event"
)

// This file is the writer's fast path. It packs, from the parser's batches, the tags that fit a short
// word with no wide one, and stops before any other token, which pack then takes. Both give the same
// bytes.
//
// Text is copied in fixed strides that run past its end. That is safe because no token is taken that
// ends within a stride of the end of Data, and the frame has room for the rest of Data. No token is
// committed until all its checks have passed.
const stride = 64

// move16 copies the 16 bytes at offset. Wider array copies would compile to calls.
func move16(to, from unsafe.Pointer, offset uintptr) {
	*(*[16]byte)(unsafe.Add(to, offset)) = *(*[16]byte)(unsafe.Add(from, offset))
}

// moveText copies n bytes, rounded up to a whole number of strides, and at least one.
func moveText(to, from unsafe.Pointer, n uint32) {
	for done := uint32(0); ; to, from = unsafe.Add(to, stride), unsafe.Add(from, stride) {
		t, f := (*[4][16]byte)(to), (*[4][16]byte)(from)
		t[0] = f[0]
		t[1] = f[1]
		t[2] = f[2]
		t[3] = f[3]
		if done += stride; done >= n {
			return
		}
	}
}

func storeWord(at unsafe.Pointer, word uint32) { le.PutUint32((*[wordSize]byte)(at)[:], word) }

// endOf returns the address just past s, which must have spare capacity.
func endOf[T byte | Closer | event.Token | event.Attr](s []T) unsafe.Pointer {
	return unsafe.Pointer(&s[:len(s)+1][len(s)])
}

// reaching returns s extended or cut to end at p.
func reaching[T byte | Closer | event.Token | event.Attr](s []T, p unsafe.Pointer) []T {
	return s[:(uintptr(p)-uintptr(unsafe.Pointer(unsafe.SliceData(s))))/unsafe.Sizeof(s[0])]
}

// bothContents, times a Content, gives a Close that content as its lead and as its inner.
const bothContents = 1<<closeLeadShift | 1<<closeInnerShift

// skim packs tokens for as long as they are common ones. With an Encoder it also keeps that one's
// stack and puts in the runs.
func (w *Writer) skim(e *Encoder) {
	b := w.batch
	left := len(b.Tokens) - w.next
	if !b.Spelled || left == 0 || len(b.Data) < stride || len(b.Tokens) > MaxBlock-MaxRun || w.now.depth == 0 ||
		e != nil && len(e.pending.stretch.Entities) > 0 {
		return
	}
	from := b.GapStart(w.next)
	w.out = slices.Grow(w.out, len(b.Data)-int(from)+1)
	w.words = slices.Grow(w.words, (left+len(b.Attrs)-w.attr+MaxRun+1)*wordSize)
	s := packing{w: w, e: e, text: endOf(w.out), words: endOf(w.words), due: closeWord(0, w.now.right(), 0, 0)}
	if e != nil {
		p := e.pending
		p.top = slices.Grow(p.top, left+1)
		s.top, s.due = endOf(p.top), s.due|Closer(p.stretch.Content)*bothContents
	}
	s.run(from)
	w.out, w.words, w.now.sibling = reaching(w.out, s.text), reaching(w.words, s.words), s.due.right() != 0
	if e != nil {
		e.pending.top, e.pending.stretch.Content = reaching(e.pending.top, s.top), s.due.lead()
	}
}

// packing is where skim writes next.
type packing struct {
	w                *Writer
	e                *Encoder
	text, words, top unsafe.Pointer
	due              Closer // the Close of the next element, but for its label and the gap before it
}

func (s *packing) run(from uint32) {
	w := s.w
	tokens := w.batch.Tokens
	data, safe := unsafe.Pointer(unsafe.SliceData(w.batch.Data)), uint32(len(w.batch.Data)-stride)
	text, words := s.text, s.words
	i := w.next
loop:
	for ; uint(i) < uint(len(tokens)); i++ {
		t := &tokens[i]
		gap := t.Start - from
		if t.Label>>labelBits|gap>>gapBits|uint32(t.Gap&^plainContent) != 0 || t.End > safe {
			break
		}
		size := w.quick[uint8(t.Label)].size
		if size == 0 {
			break
		}
		if move16(text, unsafe.Add(data, from), 0); gap > 16 {
			moveText(text, unsafe.Add(data, from), gap)
		}
		word := uint32(t.Gap)<<gapContentShift | gap<<gapShift
		inside, inner := t.Body-t.Start-size-uint32(len("<>")), uint32(0)
		switch t.Kind {
		case event.Leaf:
			if t.Flags&event.SelfClosed != 0 {
				word |= uint32(shapeSelfClosed) << shapeShift
				inside -= uint32(len("/"))
				break
			}
			inner = t.End - t.Body - size - uint32(len("</>"))
			if inner>>innerBits|uint32(t.Inner&^plainContent) != 0 {
				break loop
			}
			word |= uint32(t.Inner)<<innerContentShift | inner<<innerShift
		case event.Open:
			word |= uint32(shapeOpen) << shapeShift
		case event.End:
			if inside != uint32(len("/")) || w.now.depth == 1 {
				break loop
			}
			if s.e != nil && s.due&closeRight != 0 {
				e, top, next := s.e, unsafe.Add(s.top, -wordSize), words
				height := int(uintptr(s.top)-uintptr(unsafe.Pointer(unsafe.SliceData(e.pending.top)))) / wordSize
				room := min(height, MaxRun-e.closers)
				if room == 0 || !(*Closer)(top).IsClose() {
					break loop
				}
				c, count := (*Closer)(top).WithTrail(s.due.lead()|t.Gap), 1
				for ; ; count++ {
					storeWord(next, uint32(c))
					if next = unsafe.Add(next, wordSize); c.EndsRun() {
						break
					} else if count == room {
						break loop
					}
					top = unsafe.Add(top, -wordSize)
					c = *(*Closer)(top)
				}
				w.job.Stats.Hold(height)
				s.top, words, e.closers = top, next, e.closers+count
			}
			storeWord(words, word|uint32(shapeEnd)<<shapeShift|w.quick[uint8(t.Label)].endLabel<<labelShift)
			text, words, from = unsafe.Add(text, gap), unsafe.Add(words, wordSize), t.End
			s.due = closeBit | closeRight
			w.now.depth--
			continue
		default:
			break loop
		}

		if inside == 0 {
			storeWord(words, word|t.Label<<labelShift)
			text, words = unsafe.Add(text, gap), unsafe.Add(words, wordSize)
		} else {
			storeWord(words, word|t.Label<<labelShift|hasAttrs)
			start := t.Start + uint32(len("<")) + size
			next, end := words, start
			attrs := w.batch.Attrs[w.attr:][:t.Attrs]
			for k := range attrs {
				a := &attrs[k]
				skip, length := a.Start-end, a.End-a.Start
				if skip>>attrSkipBits|a.Label>>attrLabelBits|length>>attrLengthBits != 0 || a.Label >= w.defined {
					break loop
				}
				next, end = unsafe.Add(next, wordSize), a.End
				storeWord(next, bit(k == len(attrs)-1)*attrLast|bit(a.HasEntity)*attrEntity|
					skip<<attrSkipShift|a.Label<<attrLabelShift|length<<attrLengthShift)
			}
			if len(attrs) == 0 || end+uint32(len(`"`)) != start+inside {
				break loop
			}
			w.attr += len(attrs)
			moveText(unsafe.Add(text, gap), unsafe.Add(data, start), inside)
			text, words = unsafe.Add(text, gap+inside), unsafe.Add(next, wordSize)
		}
		if s.e != nil {
			*(*Closer)(s.top) = s.due | Closer(t.Gap)*bothContents | Closer(t.Label)<<valueShift
			s.top = unsafe.Add(s.top, wordSize)
		}
		w.now.elements++
		from = t.End
		if t.Kind == event.Open {
			s.due = closeBit
			w.now.depth++
			continue
		}
		moveText(text, unsafe.Add(data, t.Body), inner)
		text = unsafe.Add(text, inner)
		s.due = closeBit | closeRight
	}
	w.records += i - w.next
	s.text, s.words, w.next = text, words, i
}
