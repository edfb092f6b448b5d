package boundary

import (
	"io"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// Start is what the parser knows of a malformed document at the place where a Search takes over.
// No candidate comes before that place.
type Start struct {
	Offset            int64
	Phase             Phase
	Section           Section // that the place is in
	Declared, Doctype bool    // the document has these
	StartsLine        bool
	Root              string
	Misnamed          bool // the text starts with an end tag that stands where the root's should

	Style // of the documents before this one

	// Reach is how far the search may read past a candidate before it settles for that one.
	Reach int64
}

// Outcome is how a call of Run ended.
type Outcome uint8

const (
	Found     Outcome = iota // the next document starts at the offset
	Paused                   // none starts before the offset, from which the search can go on
	Last                     // the input holds nothing but the rest of this document
	Unchecked                // no next document was found, yet the rest of the input may hold some
)

// Search skims the rest of a malformed document for the start of the next. It takes any text.
type Search struct {
	window
	outline
	start Start
	roots []string // Start.Roots, this document's root, and a guess at the next one's

	section Section
	suspect *suspect

	startsLine bool // a line end comes right before the text
	leadsLine  bool // the open section started a line, and so does what follows it
	newLine    bool // one has come since the latest tag
	sawMarkup  bool // after the first byte
}

// NewSearch returns a Search that has read nothing.
func NewSearch(at Start) *Search {
	s := &Search{start: at, section: at.Section, roots: slices.Clone(at.Roots), sawMarkup: at.Section != Section{}}
	s.offset, s.startsLine = at.Offset, at.StartsLine
	s.outline = outline{
		phase: at.Phase, declared: at.Declared, doctype: at.Doctype, root: at.Root, open: 1,
		first: nowhere, run: nowhere, next: nowhere,
	}
	s.bare = at.Bare || at.Phase != Prolog && s.bareSoFar()
	s.learn(at.Root)
	return s
}

// InDoubt reports, once the next document is found, that another may start before it: the damaged
// root was not seen to end, and nothing but a start tag need mark a document.
func (s *Search) InDoubt() bool { return s.bare && s.phase != Epilog }

// Offset returns how far the search has read.
func (s *Search) Offset() int64 { return s.offset }

// Run reads text, which starts at Start.Offset or where the search paused. It pauses when it can
// after the given number of bytes, so that the caller need not keep them.
func (s *Search) Run(text io.Reader, stretch int64) (offset int64, outcome Outcome, err error) {
	s.source, s.text, s.err = text, nil, nil
	for from := s.offset; len(s.text) > 0 || s.more(); {
		pending := s.pending()
		switch {
		case pending != nowhere && s.offset-pending > s.start.Reach:
			return pending, Found, nil
		case pending == nowhere && s.offset-from >= stretch && s.text[0] == '<':
			return s.offset, Paused, nil
		}
		if s.step(); s.next != nowhere && s.suspect == nil {
			return s.next, Found, nil
		}
	}
	if s.next == nowhere {
		s.end()
	}
	switch {
	case s.next != nowhere:
		return s.next, Found, nil
	case s.err != io.EOF:
		return s.offset, Unchecked, s.err
	case s.phase == Epilog && s.listening() || !s.sawMarkup:
		return s.offset, Last, nil
	}
	return s.offset, Unchecked, nil
}

// pending returns the earliest place that the search may yet return, if it has passed one.
func (s *Search) pending() int64 {
	switch {
	case s.suspect != nil && s.suspect.before.first != nowhere:
		return s.suspect.before.first
	case s.first != nowhere:
		return s.first
	}
	return s.next
}

// listening reports whether the text bears on the outline.
func (s *Search) listening() bool {
	return s.next == nowhere && (s.section == Section{} || s.suspect != nil)
}

// notable marks the bytes that matter in the middle of text. 0xEF starts a byte-order mark.
var notable = [256]bool{'<': true, '-': true, ']': true, '?': true, '"': true, '\'': true, '\n': true, '\r': true, 0xEF: true}

// step passes one piece of markup, or some text.
func (s *Search) step() {
	at, c, startsLine := s.offset, s.text[0], s.startsLine
	s.startsLine = c == '\n' || c == '\r'
	s.newLine = s.newLine || s.startsLine
	switch {
	case s.section != Section{} && s.closeSection():
	case c == '<':
		s.markup(at, startsLine)
	case s.startsWith(syntax.ByteOrderMark + "<"):
		s.skip(len(syntax.ByteOrderMark))
		s.markup(at, true)
	case syntax.IsSpace(c):
		s.skip(1)
	case (c == '"' || c == '\'') && s.phase == Prolog && s.doctype && s.section == Section{}:
		s.skipLiteral()
	default:
		if s.listening() {
			s.character(at, s.newLine, c == 0 || c >= 0xFE)
		}
		n, text := 1, s.text
		for n < len(text) && !notable[text[n]] {
			n++
		}
		s.skip(n)
	}
}

// markup passes what starts with "<". at is its offset, or that of a byte-order mark before it.
func (s *Search) markup(at int64, startsLine bool) {
	s.sawMarkup = s.sawMarkup || at > s.start.Offset
	if startsLine && s.start.OnePerLine() {
		s.learn(string(s.name(len("<"))))
	}
	kind := s.classify(s.roots)
	inSection := s.section != Section{}
	if inSection && kind == Declaration && !startsLine && s.inProse() {
		kind = none
	}
	if inSection && kind != none {
		if s.suspect == nil {
			s.suspect = &suspect{before: s.outline}
		}
		s.suspect.note(kind, startsLine || s.afterRoot)
	}
	if s.suspect != nil && s.suspect.inProlog && len(s.name(len("<"))) > 0 {
		s.learn(string(s.name(len("<"))))
		kind, s.suspect.inProlog = RootStart, false
	}
	if s.suspect != nil && s.startsWith(s.section.opener) {
		// The end that is still to come belongs to this opener.
		if s.leaveSection(); s.next != nowhere {
			return
		}
	}
	switch {
	case kind == RootStart && s.suspect != nil:
		s.startTag(at, startsLine)
	case !s.listening():
		s.skip(1)
	case kind == Declaration && at == 0 && s.skipCutDeclaration():
		s.phase = Epilog // the markup that follows belongs to another document
	case kind == Declaration || kind == Doctype:
		s.prologStart(at, kind)
		s.skip(1)
	case at < s.offset && s.phase != Content:
		s.next = at
	case s.section == Section{} && s.openSection():
		s.leadsLine = startsLine
	case s.at(1) == '/':
		s.endTag(at, s.name(len("</")), kind == RootEnd, s.newLine)
		s.misnamed = s.misnamed || s.start.Misnamed && at == s.start.Offset
		s.skipEndTag()
		s.newLine = false
	case kind == RootStart || s.phase != Content || s.misnamed:
		s.startTag(at, startsLine)
	case s.guessedRoot && len(s.name(len("<"))) > 0:
		s.child(s.skipTag())
	default:
		s.afterRoot = false
		s.skip(1)
	}
}

func (s *Search) startTag(at int64, startsLine bool) {
	t := startTag{at: at, name: string(s.name(len("<"))), startsLine: startsLine}
	if t.name == "" || s.at(len("<")+len(t.name)) == '<' {
		if s.character(at, s.newLine, false); s.phase == Prolog && s.at(1) != '!' {
			s.phase = lost // the root's tag is cut short
		}
		s.skip(1)
		return
	}
	t.known, t.end, s.newLine = slices.Contains(s.start.Roots, t.name), s.skipTag(), false
	if s.suspect != nil && t.end != tagEmpty && slices.Contains(s.roots, t.name) {
		s.suspect.open++
	}
	switch {
	case s.next != nowhere:
	case s.phase == Content:
		s.learn(t.name)
		s.rootLike(t, s.start.OnePerLine())
	default:
		s.outsideRoot(t, len(s.start.Roots) == 0)
		s.learn(s.root)
	}
}

// learn makes start tags of the given name candidates.
func (s *Search) learn(root string) {
	const most = 16 // each costs a comparison at every tag
	if root != "" && len(s.roots) < most && !slices.Contains(s.roots, root) {
		s.roots = append(s.roots, root)
	}
}
