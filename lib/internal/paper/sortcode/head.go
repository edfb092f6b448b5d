package sortcode

import "github.com/fcnstools/fcnstools/lib/internal/core/spill"

// head is the read head of an auxTape. It reads one run at a time.
type head struct {
	records    []record // the start of what is left of the run; empty only at its end
	separators int64    // in the run; the merge counts them down

	tape            *auxTape
	offset, end     int64
	words           []word // the unread part of buffer
	buffer          []word
	left            int64 // records of the run that are still words
	depth, position int64 // of the record before them
	window          [32]record
}

// open makes h a reader of what lies between two positions.
func (h *head) open(t *auxTape, from, to auxPosition, buffer []word) {
	*h = head{tape: t, offset: from.offset, end: to.offset, buffer: buffer, depth: from.depth, position: from.position}
}

// openRun starts the run that beginRun began at from, and returns its end.
func (h *head) openRun(t *auxTape, from auxPosition, buffer []word) auxPosition {
	var to [1]auxPosition
	if _, t.err = t.file.ReadAt(spill.Bytes(to[:]), from.offset*wordSize); t.err != nil {
		h.records = nil
		return from
	}
	from.offset += positionSize
	h.open(t, from, to[0], buffer)
	h.separators = to[0].separators - from.separators
	h.start(to[0].records - from.records)
	return to[0]
}

// bookmark is what is left of a run: a record, and the words that follow it.
type bookmark struct {
	first             record
	offset, end, left int64
}

// bookmark lets h leave a run that has not ended, and resume takes it up again.
func (h *head) bookmark() bookmark {
	decoded := int64(len(h.records) - 1) // one word each, since a record in full is decoded alone
	return bookmark{h.records[0], h.offset - int64(len(h.words)) - decoded, h.end, h.left + decoded}
}

func (h *head) resume(b bookmark) {
	from := auxPosition{offset: b.offset, depth: b.first.Depth, position: b.first.Position}
	h.open(h.tape, from, auxPosition{offset: b.end}, h.buffer)
	h.records, h.left = append(h.window[:0], b.first), b.left
}

// start begins a run of n records.
func (h *head) start(n int64) {
	h.left = n
	h.decode()
}

// skip moves past n of h.records.
func (h *head) skip(n int) {
	if h.records = h.records[n:]; len(h.records) == 0 {
		h.decode()
	}
}

func (h *head) decode() {
	if h.left == 0 || len(h.words) < escapeSize && !h.fill() {
		h.records = nil
		return
	}
	words := h.words[:min(int64(len(h.window)), int64(len(h.words)), h.left)]
	window, depth, position, n := h.window[:len(words)], h.depth, h.position, 0
	for ; n < len(words) && words[n].kind != escape; n++ {
		r, w := &window[n], &words[n]
		depth, position = depth+int64(w.depthStep), position+int64(w.positionStep)
		r.Kind, r.Flags, r.Content, r.Label, r.Depth, r.Position = w.kind, w.flags, w.content, uint32(w.label), depth, position
	}
	if h.words = h.words[n:]; n == 0 {
		copy(spill.As[word](window[:1]), h.words[1:])
		h.words, depth, position, n = h.words[escapeSize:], window[0].Depth, window[0].Position, 1
	}
	h.records, h.left, h.depth, h.position = window[:n], h.left-int64(n), depth, position
}

// takeCount reads what putCount wrote.
func (h *head) takeCount() int64 {
	var n [1]int64
	if len(h.words) > 0 || h.fill() {
		h.words = h.words[copy(spill.As[word](n[:]), h.words):]
	}
	return n[0]
}

func (h *head) fill() bool {
	if h.tape.err == nil && h.offset < h.end {
		kept := copy(h.buffer, h.words)
		h.words = h.buffer[:min(int64(len(h.buffer)), int64(kept)+h.end-h.offset)]
		_, h.tape.err = h.tape.file.ReadAt(spill.Bytes(h.words[kept:]), h.offset*wordSize)
		h.offset += int64(len(h.words) - kept)
	}
	if h.tape.err != nil {
		h.words = nil
	}
	return len(h.words) > 0
}
