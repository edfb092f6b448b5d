package boundary

// This file holds the rules by which a Search picks the start of the next document.

// Phase says how far a document has come.
type Phase uint8

const (
	Prolog Phase = iota
	Content
	Epilog
	lost // text that fits no document
)

// nowhere stands for an offset that has not been found.
const nowhere = -1

// outline is what is known of the damaged document. Of its elements only those that are named like
// the root are counted, since the damage may have upset any other nesting.
type outline struct {
	phase             Phase
	declared, doctype bool   // it has these
	root              string // "" in the prolog
	guessedRoot       bool   // the parser did not get as far as the root
	open              int    // elements named like the root
	depth             int    // of all elements below a guessed root, whose name may be wrong
	// bare says that the next document may well start with its root, as this or an earlier one did.
	bare bool

	afterRoot bool // only white space has followed the end of an element named like a root
	misnamed  bool // the latest tag was probably meant to end the root
	// If the root is never closed, the next document starts at an element that is named like a root:
	// the first, or the first of those that follow one another up to here.
	first, run int64

	next int64 // where the next document starts
}

// bareSoFar reports that nothing has marked the start of this document.
func (o *outline) bareSoFar() bool { return !o.declared && !o.doctype }

// character takes one that is neither markup nor white space.
func (o *outline) character(at int64, newLine, undecodable bool) {
	switch {
	case o.phase == Epilog && (newLine && o.sure() || undecodable):
		o.next = at
	case o.phase == Epilog, o.phase == Prolog && o.bareSoFar():
		o.phase = lost
	}
	o.afterRoot, o.misnamed = false, false
}

// sure reports whether what follows the root's end tag is another document, and not more of this one.
func (o *outline) sure() bool { return o.bare || !o.guessedRoot }

// prologStart takes an XML declaration or a DOCTYPE.
func (o *outline) prologStart(at int64, kind Kind) {
	switch {
	case at == 0 && kind == Declaration:
		o.declared = true
	case o.phase == Prolog && kind == Doctype && !o.doctype:
		o.doctype = true
	default:
		if o.end(); o.next == nowhere {
			o.next = at
		}
	}
}

// end says that the document cannot go on. If its root is still open, it was cut short, and the
// documents that follow it may have been taken for elements.
func (o *outline) end() {
	switch {
	case o.phase != Content:
	case o.bare:
		o.next = o.first
	case o.afterRoot && o.open == 1:
		o.next = o.run
	}
}

// startTag is a start tag, as far as the rules care.
type startTag struct {
	at         int64
	name       string
	known      bool // an earlier document had such a root
	startsLine bool
	end        tagEnd
}

// outsideRoot takes a start tag that no root holds. noneKnown says that no root's name is known.
func (o *outline) outsideRoot(t startTag, noneKnown bool) {
	switch {
	case o.phase == Prolog:
		o.phase, o.root, o.guessedRoot, o.open = Content, t.name, true, 1
		o.bare, o.misnamed = o.bare || o.bareSoFar(), t.end == tagBroken
		if t.end == tagEmpty {
			o.phase = Epilog
		}
	case t.known, o.phase == Epilog && o.sure(), t.name == o.root && o.sure(), o.bare && t.startsLine, noneKnown && o.root == "":
		o.next = t.at
	default:
		o.phase = lost
	}
}

// rootLike takes a start tag in the root that could be the root of the next document.
func (o *outline) rootLike(t startTag, onePerLine bool) {
	if o.first == nowhere {
		o.first = t.at
	}
	if o.bare && t.startsLine && (o.afterRoot || o.misnamed || onePerLine) && (t.known || t.name == o.root) {
		o.next = o.first
	}
	if o.open == 1 && (!o.afterRoot || o.run == nowhere) {
		o.run = t.at
	}
	if t.name == o.root && t.end != tagEmpty {
		o.open++
	}
	o.child(t.end)
	o.afterRoot = t.end == tagEmpty
}

// child takes a start tag in the root.
func (o *outline) child(end tagEnd) {
	if o.afterRoot, o.misnamed = false, false; end != tagEmpty {
		o.depth++
	}
}

// endTag takes an end tag. rootLike says that a root has had its name.
func (o *outline) endTag(at int64, name []byte, rootLike, newLine bool) {
	if o.phase != Content {
		o.character(at, newLine, false)
		return
	}
	o.afterRoot, o.misnamed = rootLike, o.guessedRoot && o.depth == 0
	o.depth = max(o.depth-1, 0)
	if string(name) == o.root {
		if o.open--; o.open == 0 {
			o.phase, o.first, o.run = Epilog, nowhere, nowhere
		}
	}
}
