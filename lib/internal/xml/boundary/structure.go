package boundary

// This file holds the rules by which a Search picks the start of the next document. The Search calls one method
// for each tag or piece of text, until one of them sets nextStart.
//
// A start tag is root-like if it could be the root of the next document, which mostly means that it has the
// name of this or an earlier root. In
//
//	<r><a>
//	<r></r>
//	<r/>
//
// the second <r> is root-like. Whether it is a child or the next document shows only when the first is never
// closed.

// Phase says how far a document has come.
type Phase uint8

const (
	Prolog Phase = iota
	Content
	Epilog
	unknown // after text that can be part of no document
)

// notFound stands for an offset that has not been found.
const notFound = -1

// structure is what is known of the damaged document. Its end is found by counting only the elements that have
// the root's name, because the damage may have upset the nesting of any others.
type structure struct {
	phase                      Phase
	hasDeclaration, hasDoctype bool
	root                       string // "" in the prolog
	guessedRoot                bool   // the parser failed in the prolog; root is the first tag after that
	openRoots                  int    // open elements with the root's name
	depth                      int    // of all elements inside a guessed root, in case its name is wrong
	// bare says that this or an earlier document is bare, so the next may well be too.
	bare bool

	afterRoot       bool // only white space has followed the end of an element named like a root
	misnamedRootEnd bool // the latest tag was probably meant to end the root
	// If the root is never closed, the next document starts at one of these two: the first root-like tag, or
	// the first of the root-like elements that follow one another directly up to here.
	firstRootLike, rootLikeRun int64

	nextStart int64 // where the next document starts
}

// bareSoFar reports that this document has shown neither an XML declaration nor a DOCTYPE.
func (o *structure) bareSoFar() bool { return !o.hasDeclaration && !o.hasDoctype }

// character takes a character that is neither markup nor white space. newLine says that a line has ended since
// the latest tag, and undecodable that the byte suggests another encoding.
func (o *structure) character(at int64, newLine, undecodable bool) {
	switch {
	case o.phase == Epilog && (newLine && o.rootEndIsReliable() || undecodable):
		o.nextStart = at
	case o.phase == Epilog, o.phase == Prolog && o.bareSoFar():
		o.phase = unknown
	}
	o.afterRoot, o.misnamedRootEnd = false, false
}

// rootEndIsReliable reports whether what follows the root's end tag is another document, and not more of this one.
func (o *structure) rootEndIsReliable() bool { return o.bare || !o.guessedRoot }

// prologStart takes an XML declaration or a DOCTYPE.
func (o *structure) prologStart(at int64, kind Kind) {
	switch {
	case at == 0 && kind == Declaration:
		o.hasDeclaration = true
	case o.phase == Prolog && kind == Doctype && !o.hasDoctype:
		o.hasDoctype = true
	default:
		if o.endEarly(); o.nextStart == notFound {
			o.nextStart = at
		}
	}
}

// endEarly is called where the document cannot go on. If its root is still open, it was cut short, and the
// documents after it may have been read as its children. The next one then starts at a root-like tag.
func (o *structure) endEarly() {
	switch {
	case o.phase != Content:
	case o.bare:
		o.nextStart = o.firstRootLike
	case o.afterRoot && o.openRoots == 1:
		o.nextStart = o.rootLikeRun
	}
}

// startTag is a start tag, as far as the rules care.
type startTag struct {
	at         int64
	name       string
	knownRoot  bool // an earlier document had such a root
	startsLine bool
	end        tagEnd
}

// topLevelTag takes a start tag outside the root. noneKnown says that no earlier document has given a root's
// name.
func (o *structure) topLevelTag(t startTag, noneKnown bool) {
	switch {
	case o.phase == Prolog:
		o.phase, o.root, o.guessedRoot, o.openRoots = Content, t.name, true, 1
		o.bare, o.misnamedRootEnd = o.bare || o.bareSoFar(), t.end == tagBroken
		if t.end == tagEmpty {
			o.phase = Epilog
		}
	case t.knownRoot, o.phase == Epilog && o.rootEndIsReliable(), t.name == o.root && o.rootEndIsReliable(),
		o.bare && t.startsLine, noneKnown && o.root == "":
		o.nextStart = t.at
	default:
		o.phase = unknown
	}
}

// rootLikeTag takes a start tag in the root that could be the root of the next document.
func (o *structure) rootLikeTag(t startTag, onePerLine bool) {
	if o.firstRootLike == notFound {
		o.firstRootLike = t.at
	}
	if o.bare && t.startsLine && (o.afterRoot || o.misnamedRootEnd || onePerLine) && (t.knownRoot || t.name == o.root) {
		o.nextStart = o.firstRootLike
	}
	if o.openRoots == 1 && (!o.afterRoot || o.rootLikeRun == notFound) {
		o.rootLikeRun = t.at
	}
	if t.name == o.root && t.end != tagEmpty {
		o.openRoots++
	}
	o.childTag(t.end)
	o.afterRoot = t.end == tagEmpty
}

// childTag takes a start tag in the root.
func (o *structure) childTag(end tagEnd) {
	if o.afterRoot, o.misnamedRootEnd = false, false; end != tagEmpty {
		o.depth++
	}
}

// endTag takes an end tag. rootLike says that it has the name of a root.
func (o *structure) endTag(at int64, name []byte, rootLike, newLine bool) {
	if o.phase != Content {
		o.character(at, newLine, false)
		return
	}
	o.afterRoot, o.misnamedRootEnd = rootLike, o.guessedRoot && o.depth == 0
	o.depth = max(o.depth-1, 0)
	if string(name) == o.root {
		if o.openRoots--; o.openRoots == 0 {
			o.phase, o.firstRootLike, o.rootLikeRun = Epilog, notFound, notFound
		}
	}
}
