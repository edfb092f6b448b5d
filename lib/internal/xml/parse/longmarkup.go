package parse

// This file buffers a tag or a DOCTYPE, which must be held whole. A long one is first measured, on disk or by
// reading ahead, so that one over its limit is refused before it fills memory.

import (
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// maxUnmeasured is how much of a construct is buffered without knowing its length.
const maxUnmeasured = 2 << 20

// bufferMore lengthens the text, which ends inside the construct that it starts with. If it finds that the
// construct is longer than maxLength, it reports that it does not fit.
func (p *parser) bufferMore(s *stream, maxLength int64, isTag bool) (fits bool, err error) {
	f := endFinder{isTag: isTag}
	switch {
	case int64(len(s.text)) > maxLength:
		return false, nil
	case len(s.text) < maxUnmeasured || s.text[0] != '<' || s.noSpool || f.scan(s.text):
	case p.sequence == nil || s.source != nil:
		return p.bufferOnDisk(s, &f, maxLength)
	default:
		// The search for the next document may need this text again, so measure it without consuming it.
		f = endFinder{isTag: isTag}
		if f.scanAll(p.sequence.textFrom(s.offset, nil), maxLength); f.length > maxLength {
			return false, nil
		}
	}
	p.extend(s, maxLength, isTag)
	return true, nil
}

// bufferOnDisk keeps the rest of the construct in a temporary file until its end has come.
func (p *parser) bufferOnDisk(s *stream, f *endFinder, maxLength int64) (fits bool, err error) {
	spool := spill.NewFile(p.job)
	defer spool.Close()
	var last []byte
	for ended := false; !ended && !s.ended && !s.noSpool; {
		if _, err := spool.Write(last); err != nil {
			s.noSpool = true // fall back on memory
			break
		}
		last = p.nextChunk(s).chunk.Data
		if ended = f.scan(last); f.length > maxLength {
			return false, nil
		}
	}
	spooled := len(s.text) + int(spool.Size())
	whole := make([]byte, spooled, spooled+len(last))
	if _, err := spool.ReadAt(whole[copy(whole, s.text):], 0); err != nil {
		return false, err
	}
	s.joined = append(whole, last...)
	s.text = s.joined
	return true, p.job.Context.Err()
}

// endFinder finds the end of a tag or a DOCTYPE without parsing it. Where the text is plainly
// malformed it stops early, and leaves the fault to the parser.
type endFinder struct {
	isTag  bool
	length int64 // scanned so far

	depth  int    // of angle brackets
	quote  byte   // that is open, or 0
	closer string // of the comment or processing instruction that is open, or ""
	recent [4]byte
}

var punctuation = [256]bool{'<': true, '>': true, '"': true, '\'': true, '!': true, '?': true, '-': true}

// scan takes more of the text, and reports whether the construct ends in it.
func (f *endFinder) scan(text []byte) bool {
	for i := 0; i < len(text); i++ {
		c := text[i]
		if f.ends(c) {
			f.length += int64(i + 1)
			return true
		}
		for !punctuation[c] && i+1 < len(text) && !punctuation[text[i+1]] {
			i++
		}
	}
	f.length += int64(len(text))
	return false
}

// scanAll scans to the end of the construct or of the text, or until the length is over maxLength.
func (f *endFinder) scanAll(text io.Reader, maxLength int64) {
	buffer := make([]byte, scan.Block)
	for f.length <= maxLength {
		if n, err := text.Read(buffer); f.scan(buffer[:n]) || err != nil {
			return
		}
	}
}

// ends takes a byte, and reports whether the scan stops with it.
func (f *endFinder) ends(c byte) bool {
	f.recent = [4]byte{f.recent[1], f.recent[2], f.recent[3], c}
	after := func(text string) bool { return string(f.recent[len(f.recent)-len(text):]) == text }
	switch {
	case f.closer != "":
		if after(f.closer) {
			f.closer, f.depth = "", f.depth-1
		}
	case c == '<' && (f.isTag || f.quote == 0):
		f.depth++
		return f.depth > 2 || f.depth > 1 && f.isTag
	case f.quote != 0:
		if c == f.quote {
			f.quote = 0
		}
	case after("<?"):
		f.closer = "?>"
	case after("<!--"):
		f.closer, f.recent = "-->", [4]byte{}
	case f.depth > 1 && f.recent[2] == '<' && c != '!':
		return true // an element, so the DOCTYPE lacks its end
	case c == '"' || c == '\'':
		f.quote = c
	case c == '>':
		f.depth--
		return f.depth == 0
	}
	return false
}
