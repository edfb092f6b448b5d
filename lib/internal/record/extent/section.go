package extent

// This file decides whether a comment, CDATA section or processing instruction was closed. If it was not, a closer
// further on belongs to another record, and the opener is read as mere text.

import "github.com/fcnstools/fcnstools/lib/internal/core/syntax"

// doubt is a comment or processing instruction that holds an end tag with the record's name, and that ends in
// text. Its closer may be ordinary text of a later record, so it counts only if the tags after it match those before.
// In "<a><!-- 1</a><a><b>2 --> 3</b></a>" they do not: that comment was never closed.
type doubt struct {
	body  int64 // 0 if there is none
	depth int64
	candidates
	stop int64
}

// skipSection returns where to go on after an opener.
func (s *search) skipSection(t tag) int64 {
	section, stop, hidesEnd := t.section, s.stop, false
	ownEnd := "</" + string(s.record.name)
	for at := t.end; ; at++ {
		if at = s.text.indexAny(at, stop, "<"+section.Closer[:1]); at < 0 || s.text.hasPrefix(at, section.Opener) {
			return t.end
		}
		switch {
		case s.text.hasPrefix(at, section.Closer):
			if hidesEnd && section.Content == syntax.Markup && s.doubt.body == 0 && s.text.at(s.text.beforeSpace(at)-1) != '>' {
				s.doubt = doubt{t.end, s.open.Len(), s.candidates, s.stop}
			}
			return at + int64(len(section.Closer))
		case !hidesEnd && s.text.hasPrefix(at, ownEnd):
			hidesEnd, stop = true, min(stop, at+s.horizon(nearAllowance))
		}
	}
}

// resolveDoubt takes the level that an end tag closes. If that disproves the section in doubt, it goes back to
// the state before the section, and returns the start of its body.
func (s *search) resolveDoubt(level int64) (resume int64) {
	d := s.doubt
	if d.body == 0 || level >= d.depth || s.possible != d.possible {
		return 0
	}
	if s.doubt.body = 0; level == s.open.Len()-1 {
		return 0
	}
	s.open.Truncate(d.depth)
	s.candidates, s.stop = d.candidates, d.stop
	return d.body
}
