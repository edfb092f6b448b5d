package boundary

// This file follows the comments, CDATA sections and processing instructions that a Search meets.

import "github.com/fcnstools/fcnstools/lib/internal/xml/lex"

// suspectSection is a section that holds a candidate. Either it quotes some XML, or it was left open and runs
// on through later documents. Until it is clear which, the Search reads its text as markup.
type suspectSection struct {
	before     structure // restored if the section proves to be a mere quotation
	openRoots  int       // start tags of roots in it, less the end tags that follow them
	convincing bool      // one of its candidates is more than a tag in the middle of a line
	// inProlog says that a declaration or a DOCTYPE has come, so the next start tag is that of a root.
	inProlog bool
}

// addCandidate counts a candidate in the section. standsApart says that it starts a line or follows a root's
// end.
func (s *suspectSection) addCandidate(kind Kind, standsApart bool) {
	s.convincing = s.convincing || kind != RootEnd && (kind != RootStart || standsApart)
	s.inProlog = s.inProlog || kind == Declaration || kind == Doctype
	if kind == RootEnd && s.openRoots > 0 {
		s.openRoots--
	}
}

// closedByChance reports, at the section's closer, that the closer stands in the middle of a later document and
// was not meant for this section. An example is the "-->" in <r>a --> b</r>.
func (s *suspectSection) closedByChance() bool { return s.convincing && s.openRoots > 0 }

// openSection enters the section that the text starts with, and reports whether there is one.
func (s *Search) openSection() bool {
	for _, section := range lex.Sections {
		if s.startsWith(section.Opener) {
			s.section = section
			s.skip(len(section.Opener))
			return true
		}
	}
	return false
}

// abandonSection ends the current section, and keeps what its text did to the structure.
func (s *Search) abandonSection() { s.section, s.suspect = nil, nil }

// closeSection passes the closer of the current section if the text starts with it, and reports whether it
// does.
func (s *Search) closeSection() bool {
	if !s.startsWith(s.section.Closer) {
		if s.suspect != nil && s.section == lex.Comment && s.startsWith("--") {
			s.abandonSection() // a comment may not hold "--", so this one was left open
		}
		return false
	}
	s.skip(len(s.section.Closer))
	s.startsLine, s.sectionStartsLine = s.sectionStartsLine, false
	if s.suspect != nil && !s.suspect.closedByChance() {
		s.structure = s.suspect.before
	}
	s.abandonSection()
	return true
}
