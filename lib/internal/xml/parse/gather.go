package parse

// This file gathers a tag or a DOCTYPE, which is held whole. A long one is measured first, so that
// its limit can refuse it before the memory is spent.

import (
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// mostUnmeasured is how much of a construct is gathered without knowing its length.
const mostUnmeasured = 2 << 20

// gather lengthens the text, which ends inside the construct that it starts with. It may instead
// find that the construct is longer than most, and then reports that it does not fit.
func (p *parser) gather(s *stream, most int64, isTag bool) (fits bool, err error) {
	k := skimmer{isTag: isTag}
	switch {
	case int64(len(s.text)) > most:
		return false, nil
	case len(s.text) < mostUnmeasured || s.text[0] != '<' || s.noSpool || k.skim(s.text):
	case p.sequence == nil || s.source != nil:
		return p.gatherOnDisk(s, &k, most)
	default:
		// The search for the next document may need this text again, so it is measured in a look ahead.
		k = skimmer{isTag: isTag}
		if k.skimAll(p.sequence.ahead(s.offset, nil), most); k.length > most {
			return false, nil
		}
	}
	p.extend(s, most, isTag)
	return true, nil
}

// gatherOnDisk keeps the rest of the construct in a temporary file until its end has come.
func (p *parser) gatherOnDisk(s *stream, k *skimmer, most int64) (fits bool, err error) {
	spool := spill.NewFile(p.job)
	defer spool.Close()
	var last []byte
	for ended := false; !ended && !s.ended && !s.noSpool; {
		if _, err := spool.Write(last); err != nil {
			s.noSpool = true // memory will do, as it does for a shorter construct
			break
		}
		last = p.take(s).chunk.Data
		if ended = k.skim(last); k.length > most {
			return false, nil
		}
	}
	spooled := len(s.text) + int(spool.Size())
	whole := make([]byte, spooled, spooled+len(last))
	if _, err := spool.ReadAt(whole[copy(whole, s.text):], 0); err != nil {
		return false, err
	}
	s.gathered = append(whole, last...)
	s.text = s.gathered
	return true, p.job.Context.Err()
}

// skimmer finds the end of a tag or a DOCTYPE without parsing it. Where the text is plainly
// malformed it stops early, and leaves the fault to the parser.
type skimmer struct {
	isTag  bool
	length int64 // skimmed so far

	depth  int    // of angle brackets
	quote  byte   // that is open, or 0
	closer string // of the comment or processing instruction that is open, or ""
	recent [4]byte
}

var punctuation = [256]bool{'<': true, '>': true, '"': true, '\'': true, '!': true, '?': true, '-': true}

// skim takes more of the text, and reports whether the construct ends in it.
func (k *skimmer) skim(text []byte) bool {
	for i := 0; i < len(text); i++ {
		c := text[i]
		if k.ends(c) {
			k.length += int64(i + 1)
			return true
		}
		for !punctuation[c] && i+1 < len(text) && !punctuation[text[i+1]] {
			i++
		}
	}
	k.length += int64(len(text))
	return false
}

// skimAll skims to the end of the construct or of the text, or until the length is over most.
func (k *skimmer) skimAll(text io.Reader, most int64) {
	buffer := make([]byte, scan.Block)
	for k.length <= most {
		if n, err := text.Read(buffer); k.skim(buffer[:n]) || err != nil {
			return
		}
	}
}

// ends takes a byte, and reports whether it is the last to be skimmed.
func (k *skimmer) ends(c byte) bool {
	k.recent = [4]byte{k.recent[1], k.recent[2], k.recent[3], c}
	after := func(text string) bool { return string(k.recent[len(k.recent)-len(text):]) == text }
	switch {
	case k.closer != "":
		if after(k.closer) {
			k.closer, k.depth = "", k.depth-1
		}
	case c == '<' && (k.isTag || k.quote == 0):
		k.depth++
		return k.depth > 2 || k.depth > 1 && k.isTag
	case k.quote != 0:
		if c == k.quote {
			k.quote = 0
		}
	case after("<?"):
		k.closer = "?>"
	case after("<!--"):
		k.closer, k.recent = "-->", [4]byte{}
	case k.depth > 1 && k.recent[2] == '<' && c != '!':
		return true // an element, so the DOCTYPE lacks its end
	case c == '"' || c == '\'':
		k.quote = c
	case c == '>':
		k.depth--
		return k.depth == 0
	}
	return false
}
