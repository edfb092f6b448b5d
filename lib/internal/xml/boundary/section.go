package boundary

import "bytes"

// Section is a comment, a CDATA section or a processing instruction. The zero value is none.
type Section struct{ opener, closer string }

var (
	comment  = Section{"<!--", "-->"}
	sections = [...]Section{comment, {"<![CDATA[", "]]>"}, {"<?", "?>"}}
)

// SectionAt returns the section that text starts with.
func SectionAt(text []byte) Section {
	for _, s := range sections {
		if bytes.HasPrefix(text, []byte(s.opener)) {
			return s
		}
	}
	return Section{}
}

// suspect is a section that holds a candidate. Either it quotes some XML, or it was left open and has
// swallowed documents. Until that shows, the Search reads its text as markup.
type suspect struct {
	before outline // to go back to if the section only quotes
	open   int     // start tags of roots in it, less the end tags that follow them
	strong bool    // one of its candidates is more than a tag in the middle of a line
	// inProlog says that a declaration or a DOCTYPE has come, so the next start tag is that of a root.
	inProlog bool
}

// note counts a candidate in the section. It stands apart if it starts a line or follows a root.
func (s *suspect) note(kind Kind, standsApart bool) {
	s.strong = s.strong || kind != RootEnd && (kind != RootStart || standsApart)
	s.inProlog = s.inProlog || kind == Declaration || kind == Doctype
	if kind == RootEnd && s.open > 0 {
		s.open--
	}
}

// closedByChance reports, at the end of the section, that this end stands in the middle of a
// document that the section has swallowed, as the "-->" of "a --> b" would.
func (s *suspect) closedByChance() bool { return s.strong && s.open > 0 }

// openSection enters the section that the text starts with, and reports whether there is one.
func (s *Search) openSection() bool {
	for _, section := range sections {
		if s.startsWith(section.opener) {
			s.section = section
			s.skip(len(section.opener))
			return true
		}
	}
	return false
}

// leaveSection takes the current section to have been left open, so what was read in it stands.
func (s *Search) leaveSection() { s.section, s.suspect = Section{}, nil }

// closeSection takes the end of the current section, and reports whether the text starts with it.
func (s *Search) closeSection() bool {
	if !s.startsWith(s.section.closer) {
		if s.suspect != nil && s.section == comment && s.startsWith("--") {
			s.leaveSection() // no comment can hold that
		}
		return false
	}
	s.skip(len(s.section.closer))
	s.startsLine, s.leadsLine = s.leadsLine, false
	if s.suspect != nil && !s.suspect.closedByChance() {
		s.outline = s.suspect.before
	}
	s.leaveSection()
	return true
}
