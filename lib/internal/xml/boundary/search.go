package boundary

import (
	"io"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/xml/lex"
)

// Start is what the parser knows of a malformed document at the place where a Search takes over.
// No candidate comes before that place.
type Start struct {
	Offset                     int64
	Phase                      Phase
	Section                    *lex.Section // that Offset is inside, or nil
	HasDeclaration, HasDoctype bool
	StartsLine                 bool // Offset is at the start of a line
	Root                       string
	MisnamedRootEnd            bool // the text starts with the root's end tag, but its name is wrong

	Style // of the documents before this one

	// MaxLookahead is how far the search may read past a candidate. After that it takes the candidate as the
	// answer.
	MaxLookahead int64
}

// Outcome is how a call of Run ended.
type Outcome uint8

const (
	Found     Outcome = iota // the next document starts at the offset
	Paused                   // none starts before the offset, from which the search can go on
	Last                     // the input holds nothing but the rest of this document
	Unchecked                // no next document was found, yet the rest of the input may hold some
)

// Search scans the rest of a malformed document for the start of the next. It accepts any text.
type Search struct {
	window
	structure
	start Start
	roots []string // Start.Roots, this document's root, and a guess at the next one's

	section *lex.Section    // that the text is inside, or nil
	suspect *suspectSection // set if that section holds a candidate

	startsLine        bool // a line end comes right before the text
	sectionStartsLine bool // if so, the text right after the section counts as starting a line too
	lineEndSinceTag   bool
	sawMarkup         bool // a "<" has come after the first byte
}

// NewSearch returns a Search that has read nothing.
func NewSearch(at Start) *Search {
	s := &Search{start: at, section: at.Section, roots: slices.Clone(at.Roots), sawMarkup: at.Section != nil}
	s.offset, s.startsLine = at.Offset, at.StartsLine
	s.structure = structure{
		phase: at.Phase, hasDeclaration: at.HasDeclaration, hasDoctype: at.HasDoctype, root: at.Root, openRoots: 1,
		firstRootLike: notFound, rootLikeRun: notFound, nextStart: notFound,
	}
	s.bare = at.Bare || at.Phase != Prolog && s.bareSoFar()
	s.addRoot(at.Root)
	return s
}

// InDoubt reports, once the next document is found, that the search may have missed others before it. That can
// happen if the damaged root was not seen to end and documents may be bare.
func (s *Search) InDoubt() bool { return s.bare && s.phase != Epilog }

// Offset returns how far the search has read.
func (s *Search) Offset() int64 { return s.offset }

// Run reads text, which starts at Start.Offset or where the search paused. After pauseAfter bytes it pauses at
// the first place where it can, so that the caller need not keep those bytes.
func (s *Search) Run(text io.Reader, pauseAfter int64) (offset int64, outcome Outcome, err error) {
	s.source, s.text, s.err = text, nil, nil
	for from := s.offset; len(s.text) > 0 || s.more(); {
		earliest := s.earliestAnswer()
		switch {
		case earliest != notFound && s.offset-earliest > s.start.MaxLookahead:
			return earliest, Found, nil
		case earliest == notFound && s.offset-from >= pauseAfter && s.text[0] == '<':
			return s.offset, Paused, nil
		}
		if s.step(); s.nextStart != notFound && s.suspect == nil {
			return s.nextStart, Found, nil
		}
	}
	if s.nextStart == notFound {
		s.endEarly()
	}
	switch {
	case s.nextStart != notFound:
		return s.nextStart, Found, nil
	case s.err != io.EOF:
		return s.offset, Unchecked, s.err
	case s.phase == Epilog && s.readsAsMarkup() || !s.sawMarkup:
		return s.offset, Last, nil
	}
	return s.offset, Unchecked, nil
}

// earliestAnswer returns the earliest offset already passed that the search may yet return, or notFound.
func (s *Search) earliestAnswer() int64 {
	switch {
	case s.suspect != nil && s.suspect.before.firstRootLike != notFound:
		return s.suspect.before.firstRootLike
	case s.firstRootLike != notFound:
		return s.firstRootLike
	}
	return s.nextStart
}

// readsAsMarkup reports whether the text at this point updates the structure. It does not inside a section,
// unless that is suspect, nor once the next document has been found.
func (s *Search) readsAsMarkup() bool {
	return s.nextStart == notFound && (s.section == nil || s.suspect != nil)
}

// significant marks the bytes that matter in the middle of text. 0xEF starts a byte-order mark.
var significant = [256]bool{
	'<': true, '-': true, ']': true, '?': true, '"': true, '\'': true, '\n': true, '\r': true, 0xEF: true,
}

// step passes one piece of markup, or some text.
func (s *Search) step() {
	at, c, startsLine := s.offset, s.text[0], s.startsLine
	s.startsLine = c == '\n' || c == '\r'
	s.lineEndSinceTag = s.lineEndSinceTag || s.startsLine
	switch {
	case s.section != nil && s.closeSection():
	case c == '<':
		s.markup(at, startsLine)
	case s.startsWith(syntax.ByteOrderMark + "<"):
		s.skip(len(syntax.ByteOrderMark))
		s.markup(at, true)
	case syntax.IsSpace(c):
		s.skip(1)
	case (c == '"' || c == '\'') && s.phase == Prolog && s.hasDoctype && s.section == nil:
		s.skipLiteral()
	default:
		if s.readsAsMarkup() {
			s.character(at, s.lineEndSinceTag, c == 0 || c >= 0xFE)
		}
		n, text := 1, s.text
		for n < len(text) && !significant[text[n]] {
			n++
		}
		s.skip(n)
	}
}

// markup passes what starts with "<". at is its offset, or that of a byte-order mark before it.
func (s *Search) markup(at int64, startsLine bool) {
	s.sawMarkup = s.sawMarkup || at > s.start.Offset
	if startsLine && s.start.OnePerLine() {
		s.addRoot(string(s.name(len("<"))))
	}
	kind := s.classify(s.roots)
	inSection := s.section != nil
	if inSection && kind == Declaration && !startsLine && s.declarationInProse() {
		kind = none
	}
	if inSection && kind != none {
		if s.suspect == nil {
			s.suspect = &suspectSection{before: s.structure}
		}
		s.suspect.addCandidate(kind, startsLine || s.afterRoot)
	}
	if s.suspect != nil && s.suspect.inProlog && len(s.name(len("<"))) > 0 {
		s.addRoot(string(s.name(len("<"))))
		kind, s.suspect.inProlog = RootStart, false
	}
	if s.suspect != nil && s.startsWith(s.section.Opener) {
		// A second opener shows that the first section was left open: the next closer belongs to this one.
		if s.abandonSection(); s.nextStart != notFound {
			return
		}
	}
	switch {
	case kind == RootStart && s.suspect != nil:
		s.startTag(at, startsLine)
	case !s.readsAsMarkup():
		s.skip(1)
	case kind == Declaration && at == 0 && s.skipTruncatedDeclaration():
		s.phase = Epilog // the markup that follows belongs to another document
	case kind == Declaration || kind == Doctype:
		s.prologStart(at, kind)
		s.skip(1)
	case at < s.offset && s.phase != Content:
		s.nextStart = at
	case s.section == nil && s.openSection():
		s.sectionStartsLine = startsLine
	case s.at(1) == '/':
		s.endTag(at, s.name(len("</")), kind == RootEnd, s.lineEndSinceTag)
		s.misnamedRootEnd = s.misnamedRootEnd || s.start.MisnamedRootEnd && at == s.start.Offset
		s.skipEndTag()
		s.lineEndSinceTag = false
	case kind == RootStart || s.phase != Content || s.misnamedRootEnd:
		s.startTag(at, startsLine)
	case s.guessedRoot && len(s.name(len("<"))) > 0:
		s.childTag(s.skipTag())
	default:
		s.afterRoot = false
		s.skip(1)
	}
}

func (s *Search) startTag(at int64, startsLine bool) {
	t := startTag{at: at, name: string(s.name(len("<"))), startsLine: startsLine}
	if t.name == "" || s.at(len("<")+len(t.name)) == '<' {
		if s.character(at, s.lineEndSinceTag, false); s.phase == Prolog && s.at(1) != '!' {
			s.phase = unknown // the root's tag is cut short
		}
		s.skip(1)
		return
	}
	t.knownRoot, t.end, s.lineEndSinceTag = slices.Contains(s.start.Roots, t.name), s.skipTag(), false
	if s.suspect != nil && t.end != tagEmpty && slices.Contains(s.roots, t.name) {
		s.suspect.openRoots++
	}
	switch {
	case s.nextStart != notFound:
	case s.phase == Content:
		s.addRoot(t.name)
		s.rootLikeTag(t, s.start.OnePerLine())
	default:
		s.topLevelTag(t, len(s.start.Roots) == 0)
		s.addRoot(s.root)
	}
}

// addRoot makes start tags of the given name candidates.
func (s *Search) addRoot(root string) {
	const maxSearchRoots = 16 // each costs a comparison at every tag
	if root != "" && len(s.roots) < maxSearchRoots && !slices.Contains(s.roots, root) {
		s.roots = append(s.roots, root)
	}
}
