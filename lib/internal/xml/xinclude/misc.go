package xinclude

import "github.com/fcnstools/fcnstools/lib/internal/core/syntax"

// miscScanner follows the text outside the root of a well-formed file, which batches may cut anywhere.
type miscScanner struct {
	declaration int  // bytes of the XML declaration that are still to come
	length      int  // of the open comment or processing instruction so far, or 0
	isComment   bool // as opposed to a processing instruction
	tail        [2]byte
}

// next takes a byte, and reports whether it is part of a comment or processing instruction.
func (m *miscScanner) next(c byte) bool {
	if m.declaration > 0 {
		m.declaration--
		return false
	}
	if m.length == 0 && c != '<' {
		return false
	}
	const shortestComment = len("<!---->")
	if m.length = min(m.length+1, shortestComment); m.length == len("<!") {
		m.isComment = c == '!'
	}
	endsComment := m.length == shortestComment && m.tail == [2]byte{'-', '-'}
	if c == '>' && (m.isComment && endsComment || !m.isComment && m.tail[1] == '?') {
		m.length = 0
	}
	m.tail = [2]byte{m.tail[1], c}
	return true
}

// copyMisc copies the comments and processing instructions in the gap of token i, which is outside the root of
// an included file. White space there is no part of a document's content (section 4.2.1).
func (r *reader) copyMisc(i int, start, end uint32) error {
	if kept, err := r.admitText(syntax.Markup); !kept || !r.inContent() {
		return err
	}
	for at := start; at < end; at++ {
		from := at
		for at < end && r.misc.next(r.batch.Data[at]) {
			at++
		}
		if at > from {
			if err := r.copyGap(i, from, at, syntax.Markup); err != nil {
				return err
			}
		}
	}
	return nil
}
