package dtd

import (
	"context"
	"crypto/sha256"
	"errors"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// Input is a document type declaration with its context. The Loader keeps no reference to Text.
type Input struct {
	Text       []byte     // unchecked UTF-8 from "<!DOCTYPE" on; it may run past the declaration's end
	More       bool       // the document goes on after Text
	Place      diag.Place // of Text[0]
	Base       string     // the absolute folder in which relative names are resolved
	Root       string     // the folder whose files the document may read, or "" for none
	Standalone bool
	Prolog     charset.Prolog // the document's, if known; it only helps to explain a bad byte
	Given      *DTD           // the DTD of -d
	Witnesses  []string       // digests of files that an earlier stage was allowed to read
}

// ErrIncomplete means that Input.Text ends too early. Call again with more text.
var ErrIncomplete = errors.New("the DOCTYPE goes on past the text given")

// Doctype is a parsed document type declaration. It never changes.
type Doctype struct {
	Length int    // of the declaration, in bytes of Input.Text
	Root   string // the name that it gives for the root element
	DTD    *DTD   // the rules in force: Input.Given if there is one
	// Trusted is the DTD that the DOCTYPE selects if the Loader is TrustedOnly, or nil. It takes the place of
	// Input.Given. Without it, such a Loader gives no rules at all.
	Trusted *DTD
	// Missing says that a file of the DTD was not found or not allowed. Declarations after the reference to
	// that file are ignored, except for the entities that a standalone document declares. Those in the
	// document's own text are still checked for syntax.
	Missing    *diag.Diagnostic
	Findings   []*diag.Diagnostic // all validity errors of both subsets, and none of Input.Given
	Witnesses  []string           // SHA-256, in hex, of the files read that are not named *.dtd, *.ent or *.mod
	InputBytes int64              // read from files
	BadName    *diag.Diagnostic   // the first name in either subset that Namespaces in XML does not allow

	subsets        []*subset        // internal, then external if it was read
	externalMarkup bool             // it names an external subset or refers to a parameter entity
	unread         *diag.Diagnostic // why some entity declarations may not have been seen
	unreadLookup   *failedLookup    // the search for the file that unread is about
}

// Doctype parses a document type declaration and the files that it pulls in. Any error but
// ErrIncomplete is a *diag.Diagnostic with a place.
func (l *Loader) Doctype(ctx context.Context, in Input) (*Doctype, error) {
	if err := ctx.Err(); err != nil {
		return nil, diag.From(err).At(in.Place)
	}
	// The parser and then the validator ask for the same declaration.
	key := doctypeKey{in.Place, in.Base, in.Root, in.Standalone, in.Given, l.view, l.trustedOnly}
	r := l.recent.take(func(r *cachedDoctype) bool { return r.doctypeKey == key })
	if r != nil && r.isPrefixOf(in.Text) && (r.doc.unread == nil || len(in.Witnesses) == 0) {
		return r.doc, nil
	}
	h, internal, err := l.internalSubset(&in)
	if err != nil {
		return nil, err
	}
	doc, failure := l.assemble(&in, h, internal)
	if failure != nil {
		return nil, failure
	}
	if len(in.Witnesses) == 0 {
		var footprint int64
		for _, s := range doc.subsets {
			footprint += s.footprint
		}
		l.recent.put(&cachedDoctype{key, sha256.Sum256(in.Text[:doc.Length]), doc}, footprint)
	}
	return doc, nil
}

// NotFound returns doc.Missing if the missing file does not exist on this machine, and nil if it is only
// forbidden. A URL with no local copy counts as not existing, even if it is forbidden too.
func (l *Loader) NotFound(doc *Doctype) *diag.Diagnostic {
	if doc.Missing == nil || doc.Missing.Code == "not-found" {
		return doc.Missing
	}
	if d := l.resolver.Remote(doc.unreadLookup.Request); d != nil {
		return d.At(doc.Missing.Place)
	}
	return nil
}

// Explain returns doc.Missing with notes on the files and catalog entries that nearly match. Doctype leaves
// that search out, because a check of well-formedness goes on without the file and shows no message.
func (l *Loader) Explain(doc *Doctype) *diag.Diagnostic {
	return l.withNearMisses(*doc.unreadLookup, doc.Missing)
}

// doctypeKey is everything that a Doctype depends on besides its text, provided that there are no witnesses.
type doctypeKey struct {
	place       diag.Place
	base, root  string
	standalone  bool
	given       *DTD
	view        resolve.ViewID
	trustedOnly bool
}

// cachedDoctype is an entry of Loader.recent.
type cachedDoctype struct {
	doctypeKey
	digest [sha256.Size]byte // of the text, which may be long
	doc    *Doctype
}

func (r *cachedDoctype) isPrefixOf(text []byte) bool {
	return len(text) >= r.doc.Length && sha256.Sum256(text[:r.doc.Length]) == r.digest
}

// doctypeHeader is what a DOCTYPE says outside its internal subset.
type doctypeHeader struct {
	length   int
	root     string
	external *resolve.Request
}

// internalSubset parses the text of the DOCTYPE. It returns ErrIncomplete only if more text could change the
// result.
func (l *Loader) internalSubset(in *Input) (h doctypeHeader, internal *subset, err error) {
	maxLength := l.limits[limit.DTDSize]
	text, tooLong := in.Text, int64(len(in.Text)) > maxLength
	if tooLong {
		text = text[:maxLength]
	}
	more := tooLong || in.More
	if more {
		text = text[:charset.WholeChars(text)]
	}
	p := l.newParser(in, nil)
	p.push(frame{text: text, fromFile: true, folder: l.FolderOf(in.Place.File, in.Base), place: in.Place})
	failure := catch(func() { h = p.doctype() })
	// The text has not been checked for illegal characters. Check the part that was parsed: a bad character
	// there comes before any syntax error.
	document := &p.frames[0]
	checked := document.pos
	if failure != nil {
		checked++ // the parser may have stopped at a bad character
	}
	undecided := failure != nil && more && (document.sawEnd || checked > len(text))
	if undecided && p.openValueStart > 0 {
		checked = p.openValueStart
	}
	switch bad := scan.Clean(text[:min(checked+utf8.UTFMax, len(text))]); {
	case bad < min(checked, len(text)):
		failure = charset.Explain(text[bad:], in.Prolog).At(p.placeIn(0, bad))
	case undecided && tooLong:
		return h, nil, l.limits.Refuse(limit.DTDSize, "the DOCTYPE").At(in.Place)
	case undecided:
		return h, nil, ErrIncomplete
	}
	if failure != nil {
		return h, nil, failure
	}
	p.out.setFootprint()
	return h, p.out, nil
}

// doctype reads production 28.
func (p *parser) doctype() (h doctypeHeader) {
	p.within, p.baseDepth = inDoctype, 1
	if !p.take("<!DOCTYPE") {
		p.expected(`"<!DOCTYPE"`)
	}
	p.needSpace()
	h.root = string(p.name("the name of the root element"))
	if p.skipSpace() && p.peek() != '[' && p.peek() != '>' {
		h.external = &resolve.Request{What: resolve.TheDTD, From: p.folder}
		p.hasExternal = true
		h.external.Public, h.external.System = p.externalID(`SYSTEM, PUBLIC, "[" or ">"`, false)
		p.skipSpace()
	}
	if p.take("[") {
		p.declarations()
		p.within = inDoctype
		if !p.take("]") {
			p.reject(`"]>"`, `close the DOCTYPE with "]>"`)
		}
		p.skipSpace()
	}
	if !p.take(">") {
		p.reject(`">"`, p.doctypeEndHint(h))
	}
	h.length = p.pos
	if d := p.earlyReference; d != nil && (p.doc.Standalone || h.external == nil && !p.out.usesParameters) {
		d.Status = diag.Malformed
		failAt(d.Place, d)
	}
	return h
}

// assemble reads the external subset, if there is one, and combines it with the internal subset.
func (l *Loader) assemble(in *Input, h doctypeHeader, internal *subset) (*Doctype, *diag.Diagnostic) {
	doc := &Doctype{
		Length: h.length, Root: h.root,
		Missing: internal.missing, unread: internal.missing, unreadLookup: internal.missingLookup,
		subsets: []*subset{internal}, externalMarkup: h.external != nil || internal.usesParameters,
	}
	if h.external != nil && doc.Missing == nil {
		add := l.addExternal
		if l.trustedOnly {
			add = l.addTrusted
		}
		if failure := add(doc, in, *h.external); failure != nil {
			return nil, failure
		}
	}
	size := int64(doc.Length)
	for _, s := range doc.subsets {
		if doc.BadName == nil && s.badName != nil {
			doc.BadName = in.fromDocument(s.badName)
		}
		size += s.size
		doc.InputBytes += s.fileBytes
		doc.Witnesses = append(doc.Witnesses, s.witnesses...)
	}
	if size > l.limits[limit.DTDSize] {
		return nil, l.limits.Refuse(limit.DTDSize, resolve.TheDTD).At(in.Place)
	}
	if l.trustedOnly && doc.Trusted == nil {
		doc.DTD = &DTD{}
	} else {
		doc.setRulesAndFindings(in)
	}
	return doc, nil
}

func (l *Loader) addExternal(doc *Doctype, in *Input, q resolve.Request) *diag.Diagnostic {
	file, failure := l.findPermitted(q, in)
	switch {
	case failure == nil:
		external := l.externalSubset(file, in, doc.subsets[0])
		if external.failure != nil {
			return in.fromDocument(external.failure)
		}
		doc.subsets = append(doc.subsets, external)
		if external.missing != nil {
			doc.unread, doc.unreadLookup = in.fromDocument(external.missing), external.missingLookup
		}
	case !isMissing(failure):
		return failure.At(in.Place)
	case in.Given == nil || failure.Code != "not-found": // -d stands in for a subset that does not exist
		q.Root = in.Root
		doc.unread, doc.unreadLookup = failure.At(in.Place), &failedLookup{Request: q}
	}
	if in.Given == nil {
		doc.Missing = doc.unread
	}
	return nil
}

// fromDocument returns a copy of d whose include chain goes on from the external subset to this document's
// DOCTYPE. The chain in d stops at the subset, because documents share it.
func (in *Input) fromDocument(d *diag.Diagnostic) *diag.Diagnostic {
	d = d.At(d.Place)
	outer := &d.Place
	for outer.Via != nil {
		via := *outer.Via
		outer.Via, outer = &via, &via.From
	}
	switch outer.File {
	case "":
		*outer = in.Place
	case in.Place.File:
	default:
		outer.Via = &diag.Inclusion{What: resolve.TheDTD, From: in.Place}
	}
	return d
}

// setRulesAndFindings sets doc.DTD and doc.Findings.
func (doc *Doctype) setRulesAndFindings(in *Input) {
	var across []*diag.Diagnostic
	if doc.DTD = in.Given; doc.DTD == nil {
		doc.DTD, across = mergeRules(doc.subsets)
	}
	if doc.Missing != nil {
		return
	}
	var findings []*diag.Diagnostic
	subsets := doc.subsets
	if in.Given != nil && subsets[len(subsets)-1] == in.Given.source {
		subsets = subsets[:len(subsets)-1] // its findings are those of Given
	}
	for _, s := range subsets {
		findings = append(findings, s.parserFindings(in.Given == nil)...)
	}
	findings = append(findings, across...)
	findings = append(findings, duplicateNotations(subsets)...)
	var alsoDeclaring []*subset
	if in.Given != nil {
		alsoDeclaring = []*subset{in.Given.source}
	}
	if unknown := undeclaredNotations(subsets, alsoDeclaring, in.Given == nil); len(unknown) == 0 || doc.unread == nil {
		findings = append(findings, unknown...)
	} else {
		doc.Missing = doc.unread // even under -d, the verdict depends on what was not read
	}
	for _, d := range findings {
		doc.Findings = append(doc.Findings, in.fromDocument(d))
	}
}
