// Package prolog takes what comes before the root element, above all the DOCTYPE, and gives what the
// other checks go by: the document's entities, and the grammar to validate it against.
//
// The entities are final once the DOCTYPE has been read, and the grammar is chosen at the root.
package prolog

import (
	"cmp"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/schema/dtdgrammar"
	"github.com/fcnstools/fcnstools/lib/internal/schema/grammar"
	"github.com/fcnstools/fcnstools/lib/internal/validate/element"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// Options say what a document is validated against.
type Options struct {
	Loader    *dtd.Loader // nil reads no file
	Given     *dtd.DTD    // -d
	Root      string      // --root
	Base      string      // overrides Document.Base
	TrustBase bool        // the tokens come from the parser, not from a tape
	Folder    string      // of the tape's file, or ""
	// NoDTDNote, unless it is "", is added to the finding that a document has no DOCTYPE.
	NoDTDNote string
	// Namespaces makes a colon invalid in the values of attributes that hold IDs or name entities.
	Namespaces bool
	// Grammar, if set, replaces the rules for elements and attributes. Any DTD then gives only entities.
	Grammar *grammar.Grammar
	// LoaderFor, if set, is asked at the start of each document for a Loader to use in place of Loader, which
	// a nil result keeps. The documents of one tape may have come from several archives.
	LoaderFor func(doc *event.Document) *dtd.Loader
}

// Reader reads the prolog of one document after another.
type Reader struct {
	report  *report.Reporter
	options Options

	loader   *dtd.Loader
	doctype  *dtd.Doctype // or nil
	onTape   *tapeDoctype // only under --trusted-dtd
	entities *dtd.Entities
	grammar  *grammar.Grammar // nil until it has been chosen
	comments []byte           // and processing instructions; see KeepComments
}

// NewReader returns a Reader that reports to r.
func NewReader(r *report.Reporter, o Options) *Reader {
	if o.Loader == nil {
		o.Loader = dtd.NewLoader(nil, r.Job.Limits)
	}
	return &Reader{report: r, options: o}
}

// Begin starts the document that the Reporter has begun.
func (p *Reader) Begin() {
	*p = Reader{report: p.report, options: p.options, loader: p.options.Loader, comments: p.comments[:0]}
	if p.options.LoaderFor != nil {
		p.loader = cmp.Or(p.options.LoaderFor(p.report.Doc), p.loader)
	}
	p.setDoctype(nil)
}

// Doctype loads the DTD that token i declares.
func (p *Reader) Doctype(i int) {
	r, t := p.report, &p.report.Batch.Tokens[i]
	in := dtd.Input{
		Text:       r.Batch.Data[t.Start:t.End],
		Place:      r.Place(i),
		Base:       p.base(),
		Root:       p.trustedFolder(),
		Standalone: r.Doc.Standalone,
		Given:      p.options.Given,
		Witnesses:  r.Doc.WitnessDigests(),
	}
	if p.loader.TrustedOnly() && !p.options.TrustBase {
		in.Text = slices.Clone(in.Text)
		p.onTape = &tapeDoctype{input: in}
	}
	doctype, err := p.loader.Doctype(r.Job.Context, in)
	if err != nil {
		if r.Fail(r.Job.Context.Err()); r.Err() == nil {
			r.Report(diag.From(err))
		}
		return
	}
	if p.setDoctype(doctype); doctype.Missing == nil {
		return
	}
	if r.FatalOnly {
		// Well-formedness does not depend on the external subset, but the user should know.
		if missing := p.loader.NotFound(doctype); missing != nil {
			warning := *missing
			warning.Status = diag.OK
			r.Job.Report.Report(&warning)
			return
		}
	}
	r.Report(p.loader.Explain(doctype))
}

func (p *Reader) setDoctype(doctype *dtd.Doctype) {
	p.doctype = doctype
	p.entities = p.loader.Entities(doctype, p.options.Given, p.report.Doc.Standalone, p.trustedFolder())
	// An empty file, as after a download that failed, may be why a name is not declared.
	if name := p.entities.EmptyFile(); name != "" {
		p.report.UndeclaredNote = "the DTD file " + resolve.Quote(name) + " is empty"
	}
}

// base returns the folder in which the document's relative names are resolved.
func (p *Reader) base() string { return cmp.Or(p.options.Base, p.report.Doc.Base) }

// trustedFolder returns the folder from which the document may pull in any file, or "".
func (p *Reader) trustedFolder() string {
	if p.options.TrustBase {
		return p.base()
	}
	return p.options.Folder
}

// Declared returns the document's DOCTYPE, or nil.
func (p *Reader) Declared() *dtd.Doctype { return p.doctype }

// Rules returns the DTD whose rules for elements and attributes are in force, or nil.
func (p *Reader) Rules() *dtd.DTD {
	if p.doctype != nil {
		return p.doctype.DTD
	}
	return p.options.Given
}

// Entities returns the general entities of the document.
func (p *Reader) Entities() *dtd.Entities { return p.entities }

// FileBytes returns how much the DOCTYPE has read from files.
func (p *Reader) FileBytes() int64 {
	if p.doctype == nil {
		return 0
	}
	return p.doctype.InputBytes
}

// DTDGiven reports whether the user has named the DTD, or the DOCTYPE has selected a trusted one.
func (p *Reader) DTDGiven() bool { return p.given() != nil }

func (p *Reader) given() *dtd.DTD {
	if p.doctype != nil && p.doctype.Trusted != nil {
		return p.doctype.Trusted
	}
	return p.options.Given
}

// ClaimsStandalone reports whether standalone="yes" is there to be checked, as it is not under -d.
func (p *Reader) ClaimsStandalone() bool { return p.report.Doc.Standalone && !p.DTDGiven() }

// Grammar returns what ChooseGrammar has chosen, or nil.
func (p *Reader) Grammar() *grammar.Grammar { return p.grammar }

// ChooseGrammar starts validation at the root, which is token i, and reports the errors in the DTD.
// If there is no DTD, it reports that and returns nil.
func (p *Reader) ChooseGrammar(i int) *grammar.Grammar {
	if p.grammar = p.options.Grammar; p.grammar != nil {
		p.report.StartValidating()
		return p.grammar
	}
	var rules *dtd.DTD
	var findings []*diag.Diagnostic
	if p.doctype != nil {
		rules, findings = p.doctype.DTD, p.doctype.Findings
	}
	if given := p.given(); given != nil {
		rules, findings = given, slices.Concat(given.Findings(p.doctype), findings)
	} else if p.loader.TrustedOnly() {
		p.report.At(i, p.noTrustedDTD())
		return nil
	}
	if rules == nil {
		p.report.At(i, p.noDTD(i))
		return nil
	}
	p.grammar, p.report.Standalone = dtdgrammar.Compile(rules), p.ClaimsStandalone()
	p.report.StartValidating()
	for _, d := range findings {
		p.report.Report(d)
	}
	return p.grammar
}

// CheckRoot checks that e, which token i starts, may be the root.
func (p *Reader) CheckRoot(i int, e *element.Element, elements *element.Table) {
	wanted, by := p.options.Root, "--root requires"
	if p.doctype != nil && (wanted == "" || wanted == e.Name) {
		wanted, by = p.doctype.Root, "the DOCTYPE names"
	}
	switch {
	case wanted != "" && wanted != e.Name:
		p.report.At(i, report.Invalid("root", "the root element is "+diag.Tag(e.Name)+", but "+by+" "+diag.Tag(wanted)))
	case e.Declared():
	case p.hasElementRules():
		elements.ReportUndeclared(i, e)
	default:
		// Such a DOCTYPE is there for its entities, and the document may name its schema in another way.
		p.report.At(i, p.noteSchemas(i, elements.Undeclared(e, nil)))
	}
}

// hasElementRules reports whether the user or the DOCTYPE has supplied any rule for elements.
func (p *Reader) hasElementRules() bool {
	return p.options.Grammar != nil || p.DTDGiven() || p.doctype != nil && p.doctype.DTD.Len() > 0
}
