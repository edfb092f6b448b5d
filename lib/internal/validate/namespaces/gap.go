package namespaces

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/xml/lex"
)

// gapScanner finds the targets of processing instructions in the text between tags. A comment, CDATA section
// or processing instruction may go on in the next gap, but its opener is never cut.
type gapScanner struct {
	section  *lex.Section // that is open, or nil
	recent   [2]byte      // the last bytes of its body, with which its closer may have begun
	inTarget bool         // the gap ended within a target, as only one of over 128 KiB can
}

func (s *gapScanner) inSection() bool { return s.section != nil }

// scan takes the next gap. If a target in it has a colon, scan returns the finding, the offset of
// that instruction, and what the gap holds before it.
func (s *gapScanner) scan(gap []byte) (at int, before syntax.Content, failure *diag.Diagnostic) {
	for next := 0; next < len(gap); {
		if s.section == nil {
			text, _, found := bytes.Cut(gap[next:], []byte("<"))
			if !found {
				break
			}
			before |= syntax.ContentOf(text)
			at = next + len(text)
			next = at + s.open(gap[at:])
			continue
		}
		if s.inTarget {
			end := syntax.Nmtoken(gap, next)
			if target := gap[next:end]; bytes.IndexByte(target, ':') >= 0 {
				return at, before, syntax.ColonIn("processing instruction", target)
			}
			s.inTarget = end == len(gap)
		}
		before |= s.section.Content
		next += s.skipBody(gap[next:])
	}
	return 0, 0, nil
}

// open enters the section that text starts with, and returns the length of its opener.
func (s *gapScanner) open(text []byte) int {
	for _, section := range lex.Sections {
		if bytes.HasPrefix(text, []byte(section.Opener)) {
			*s = gapScanner{section: section, inTarget: section.Opener == "<?"}
			return len(section.Opener)
		}
	}
	return len("<") // only a forged tape has this
}

// skipBody returns how much of text belongs to the open section.
func (s *gapScanner) skipBody(text []byte) int {
	closer := []byte(s.section.Closer)
	var room [4]byte
	seam := append(append(room[:0], s.recent[:]...), text[:min(len(text), 2)]...)
	if i := bytes.Index(seam, closer); i >= 0 {
		s.section = nil
		return i + len(closer) - len(s.recent)
	}
	if i := bytes.Index(text, closer); i >= 0 {
		s.section = nil
		return i + len(closer)
	}
	if len(text) > 2 {
		seam = text
	}
	s.recent = [2]byte(seam[len(seam)-2:])
	return len(text)
}
