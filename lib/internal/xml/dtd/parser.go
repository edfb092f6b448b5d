package dtd

// The parser descends recursively over a stack of frames, one for each open entity.
//
//   - No token spans two frames. The edge of a parameter entity counts as white space, which is
//     how its replacement text is padded (section 4.4.8), so only skipSpace enters and leaves them.
//   - An entity referred to between declarations must hold whole declarations. Its frame is the
//     floor, which skipSpace does not leave. Frames above the floor end where they like, and the
//     nesting constraints compare the serial numbers of the frames in which delimiters were seen.
//   - Line ends stay as written, and are normalised where text is kept.
//   - Nothing that is kept points into a frame's text.
//   - A fatal finding unwinds by a panic that attempt recovers.
//   - The document's text may be only as much as has arrived. So all that looks at a frame's text,
//     for the wording of a finding too, goes through peek, take or endOf, which set sawEnd.

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

type frame struct {
	text   []byte
	pos    int
	serial int
	entity *Entity // nil for the document or the external subset
	ref    int     // offset of the reference in the frame beneath
	sawEnd bool    // more text could have changed what the parser made of this frame

	fromFile bool           // the text has lines and columns of its own
	external bool           // it, or a frame beneath it, is a file other than the document
	folder   resolve.Folder // of the nearest file

	// place is that of text[counted]. Its File and Via are worked out when first needed.
	place   diag.Place
	start   diag.Position
	counted int
}

type parser struct {
	*frame // the top of frames
	frames []frame
	floor  int // how many frames the current declaration may not leave
	pushed int // how many frames there have been

	loader      *Loader
	limits      *limit.Set
	doc         *Input
	given       bool // reading the DTD of -d
	hasExternal bool // the DOCTYPE being read names an external subset
	out         *subset
	internal    *subset   // while out is the external subset
	entities    *Entities // of both subsets, for default values
	stale       bool      // a summary in entities has an undeclared name, so a declaration may change it
	located     map[*Entity]resolve.File
	files       map[string]module
	labels      map[*Entity]string // as include chains name them
	expanded    int64
	borrowed    int64 // bytes in the parameter entities of the internal subset that the external one uses

	within           construct
	declarationStart diag.Place // of the declaration being read
	subject          string     // the element that it is about, once that has been read
	lastUndeclared   string     // a parameter entity, in the current declaration
	lastQuotation    quotation
	openValue        int            // where an entity's value starts, while its closing mark is sought
	blank            blankReference // the last one in the entity value being read
	blanks           map[*Entity]blankReference
	findings         findingState
	premature        *diag.Diagnostic // the first use of an undeclared entity by a default in the document

	symbols map[string]*symbol
	list    int // serial number of the list of names being read
	scratch []byte
	spare   []Attribute // allocated ahead
	values  []string    // of the current enumeration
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
		loader: l, limits: &l.limits, doc: doc, out: newSubset(), internal: internal, within: inSubset, findings: newFindingState(),
		located: map[*Entity]resolve.File{}, files: map[string]module{}, labels: map[*Entity]string{}, symbols: map[string]*symbol{},
	}
	p.entities = &Entities{loader: l, layers: []*subset{p.out}, asked: p.out.inDefaults}
	if internal != nil {
		p.entities.layers = []*subset{internal, p.out}
	}
	return p
}

// bailout carries a fatal finding up to attempt.
type bailout struct{ failure *diag.Diagnostic }

// attempt runs parse and returns the finding that stopped it, if any.
func attempt(parse func()) (failure *diag.Diagnostic) {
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

// placed points d at an offset of the current frame. The text of an internal entity has no place of
// its own, so a note says which declaration to mend.
func (p *parser) placed(offset int, d *diag.Diagnostic) *diag.Diagnostic {
	d = d.At(p.placeOf(offset))
	if !p.fromFile {
		p.out.personal = p.out.personal || p.out.referred[p.entity.Name] != nil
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

// placeOf returns the place of an offset in the current frame. The cost is the distance from the
// offset asked for last, so only a failure may ask for an earlier one.
func (p *parser) placeOf(offset int) diag.Place { return p.placeIn(len(p.frames)-1, offset) }

func (p *parser) placeIn(depth, offset int) diag.Place {
	f := &p.frames[depth]
	if f.entity != nil && f.place.Via == nil {
		from := p.placeIn(depth-1, f.ref)
		if !f.fromFile {
			f.place = from
		}
		f.place.Via = &diag.Inclusion{What: p.label(f.entity), From: from}
	}
	if f.fromFile {
		if offset < f.counted {
			f.place.Position, f.counted = f.start, 0
		}
		f.place.Position = scan.Advance(f.place.Position, f.text[f.counted:offset])
		f.counted = offset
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
