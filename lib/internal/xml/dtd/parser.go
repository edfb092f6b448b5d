package dtd

// The parser is a recursive-descent parser over a stack of frames. The bottom frame is the DOCTYPE or the
// external subset, and each open parameter entity adds one. "The cursor" is the offset pos in the top frame.
//
// Invariants:
//
//   - No token spans two frames. The start and end of a parameter entity count as white space (section 4.4.8),
//     so within a declaration only skipSpace enters and leaves frames, apart from those in an entity's value.
//   - An entity referred to between declarations must hold whole declarations, so skipSpace never pops its
//     frame (see baseDepth). Frames above it may end anywhere. The constraints on proper nesting are checked by
//     comparing the serial numbers of the frames that held the two delimiters.
//   - Line ends stay as written in a frame, and are normalised when text is copied out of it.
//   - The text of the DOCTYPE is borrowed for one call of Loader.Doctype. Names and values that are kept are
//     copied, so nothing in the result points into a frame.
//   - A fatal error panics with a bailout, which catch recovers.
//   - Only a part of the document may have arrived. So all code that looks ahead in a frame, even to word a
//     message, must go through peek, take or endOf. They set sawEnd, which makes the Loader ask for more.

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// frame is a text that is being read.
type frame struct {
	text        []byte
	pos         int
	serial      int     // tells this frame from all others, even of the same entity
	entity      *Entity // nil for the document or the external subset
	referenceAt int     // offset of the reference in the frame beneath
	sawEnd      bool    // the parser has looked at the end of text, so more text could change the result

	fromFile bool           // the text has lines and columns of its own
	external bool           // it, or a frame beneath it, is a file other than the document
	folder   resolve.Folder // of the nearest file

	// place is that of text[placeOffset], and start is the position of text[0]. The File and Via of place are
	// worked out when first needed.
	place       diag.Place
	start       diag.Position
	placeOffset int
}

type parser struct {
	*frame    // the top of frames
	frames    []frame
	baseDepth int // how many frames must stay until the current declaration ends
	pushed    int // how many frames there have been

	loader         *Loader
	limits         *limit.Set
	doc            *Input
	given          bool // reading the DTD of -d
	hasExternal    bool // the DOCTYPE being read names an external subset
	out            *subset
	internal       *subset   // while out is the external subset
	entities       *Entities // of both subsets, for default values
	staleSummaries bool      // a cached summary has an undeclared name, so a later declaration may change it
	located        map[*Entity]resolve.File
	files          map[string]decodedFile
	labels         map[*Entity]string // as include chains name them
	expanded       int64              // bytes that entities have produced
	overrideBytes  int64              // the size of the internal subset's parameter entities that the external one uses

	within           construct
	declarationStart diag.Place // of the declaration being read
	elementName      string     // the element that it declares or gives attributes, once that has been read
	lastUndeclared   string     // a parameter entity, in the current declaration
	lastQuotation    quotation
	openValueStart   int            // the offset of an entity's value, while its closing quote is searched for
	blank            blankReference // the last one in the entity value being read
	blanks           map[*Entity]blankReference
	findings         findingState
	earlyReference   *diag.Diagnostic // the first undeclared entity in a default value in the document's own text

	symbols         map[string]*symbol
	listSerial      int // serial number of the list of names being read
	scratch         []byte
	spareAttributes []Attribute // allocated but not yet used
	values          []string    // of the current enumeration
}

// construct is what is being read, as messages name it.
type construct string

const (
	inDoctype  construct = "the DOCTYPE"
	inSubset   construct = "the DTD"
	inElement  construct = "the ELEMENT declaration"
	inAttlist  construct = "the ATTLIST declaration"
	inEntity   construct = "the ENTITY declaration"
	inNotation construct = "the NOTATION declaration"
	inSection  construct = "the conditional section"
	inPI       construct = "the processing instruction"
)

// newParser returns a parser whose entities are overridden by those of internal, which may be nil.
func (l *Loader) newParser(doc *Input, internal *subset) *parser {
	p := &parser{
		loader: l, limits: &l.limits, doc: doc, out: newSubset(), internal: internal, within: inSubset,
		findings: newFindingState(),
		located:  map[*Entity]resolve.File{}, files: map[string]decodedFile{},
		labels: map[*Entity]string{}, symbols: map[string]*symbol{},
	}
	p.entities = &Entities{loader: l, subsets: []*subset{p.out}, lookedUp: p.out.usedInDefaults}
	if internal != nil {
		p.entities.subsets = []*subset{internal, p.out}
	}
	return p
}

// bailout is the panic value that carries a fatal error up to catch.
type bailout struct{ failure *diag.Diagnostic }

// catch runs parse and returns the finding that stopped it, if any.
func catch(parse func()) (failure *diag.Diagnostic) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case bailout:
			failure = r.failure
		default:
			panic(r)
		}
	}()
	parse()
	return nil
}

// fail stops the parser with a finding at an offset of the current frame.
func (p *parser) fail(offset int, d *diag.Diagnostic) {
	if d.Status == diag.Malformed {
		offset, d = p.diagnose(offset, d)
	}
	panic(bailout{p.placed(offset, d)})
}

// placed returns d with the place of an offset in the current frame. The text of an internal entity has no
// lines of its own, so there a note says where the entity is declared.
func (p *parser) placed(offset int, d *diag.Diagnostic) *diag.Diagnostic {
	d = d.At(p.placeOf(offset))
	if !p.fromFile {
		p.out.citesDocument = p.out.citesDocument || p.out.referred[p.entity.Name] != nil
		declaredAt(d, p.entity)
	}
	return d
}

func failAt(at diag.Place, d *diag.Diagnostic) { panic(bailout{d.At(at)}) }

func malformed(message string) *diag.Diagnostic {
	return diag.New(diag.Malformed, "dtd-syntax", message)
}

// source names the text of the current frame.
func (p *parser) source() string {
	if p.entity != nil {
		return p.entity.what()
	}
	return "the file"
}

// inDocument reports whether the cursor is in the document's own text.
func (p *parser) inDocument() bool { return p.entity == nil && !p.external }

func (p *parser) push(f frame) {
	p.pushed++
	f.serial, f.start = p.pushed, f.place.Position
	p.frames = append(p.frames, f)
	p.frame = &p.frames[len(p.frames)-1]
}

func (p *parser) pop() {
	p.frames = p.frames[:len(p.frames)-1]
	p.frame = &p.frames[len(p.frames)-1]
}

// placeOf returns the place of an offset in the current frame. It counts lines onwards from the previous call,
// and starts again from the top for an earlier offset. To keep the time linear, go back only for a fatal error.
func (p *parser) placeOf(offset int) diag.Place { return p.placeIn(len(p.frames)-1, offset) }

func (p *parser) placeIn(depth, offset int) diag.Place {
	f := &p.frames[depth]
	if f.entity != nil && f.place.Via == nil {
		from := p.placeIn(depth-1, f.referenceAt)
		if !f.fromFile {
			f.place = from
		}
		f.place.Via = &diag.Inclusion{What: p.label(f.entity), From: from}
	}
	if f.fromFile {
		if offset < f.placeOffset {
			f.place.Position, f.placeOffset = f.start, 0
		}
		f.place.Position = scan.Advance(f.place.Position, f.text[f.placeOffset:offset])
		f.placeOffset = offset
	}
	return f.place
}

func (p *parser) label(en *Entity) string {
	label, known := p.labels[en]
	if !known {
		label = en.what()
		p.labels[en] = label
	}
	return label
}
