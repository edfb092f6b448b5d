package namespaces

// This file has what depends on the DTD: its own names, its entities, and the parts that could not be read.

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/xml/attributes"
)

// doctype loads the DTD that token i declares.
func (f *filter) doctype(i int) *diag.Diagnostic {
	f.prolog.Doctype(i)
	doctype := f.prolog.Declared()
	switch {
	case doctype == nil:
		return f.loadFailure
	case doctype.BadName != nil:
		return doctype.BadName
	case doctype.Missing != nil && !f.prolog.DTDGiven():
		f.unread = f.loadFailure
		f.warn(f.unread.Place, "the DTD was not read in full, so namespaces are checked without all of its defaults", f.unread)
	}
	return nil
}

// startRoot gives the binder the DTD, which is final at the root.
func (f *filter) startRoot() *diag.Diagnostic {
	f.sawRoot = true
	f.binder.Attributes.SetDTD(attributes.DTD{Rules: f.prolog.Rules(), Entities: f.prolog.Entities(), FileBytes: f.prolog.FileBytes()})
	if given := f.options.Rules.Given; given != nil {
		return given.BadName()
	}
	return nil
}

// reference checks the Ref that is token i.
func (f *filter) reference(i int) *diag.Diagnostic {
	t := &f.report.Batch.Tokens[i]
	if f.checkedRefs.Get(t.Label) {
		return nil
	}
	if t.Label < event.DenseLabels {
		*f.checkedRefs.At(t.Label) = true
	}
	name := f.report.Name(i)
	if d := checkEntityName([]byte(name)); d != nil || !f.options.Alone || t.Flags&event.Expanded != 0 {
		return d
	}
	entities := f.prolog.Entities()
	if entity := entities.Lookup(name); entity != nil {
		if text, failure := entities.Summarise(entity); failure == nil && text.NeedsParser {
			f.warn(f.report.Place(i), "entity "+diag.Quote(name)+" could not be expanded, so the namespaces in it are not checked", nil)
		}
	}
	return nil
}

// checkReferences checks the names of the entities in an attribute value as written.
func checkReferences(value []byte) *diag.Diagnostic {
	for i, c := range value {
		if c != '&' {
			continue
		}
		if d := checkEntityName(value[i+1 : syntax.Name(value, i+1)]); d != nil {
			return d
		}
	}
	return nil
}

func checkEntityName(name []byte) *diag.Diagnostic {
	if bytes.IndexByte(name, ':') < 0 {
		return nil
	}
	return syntax.ColonIn("entity", name)
}

// warn says, once for a document, that something is left unchecked. The cause may be nil.
func (f *filter) warn(at diag.Place, message string, cause *diag.Diagnostic) {
	if !f.options.Alone || f.warned {
		return
	}
	f.warned = true
	d := diag.New(diag.OK, "namespace-unchecked", message).At(at).
		WithHint("give this command the DTD and its entities, with -d, --catalog, --path or --allow")
	if cause != nil {
		d.Note(cause.Message)
	}
	f.job.Report.Report(d)
}

// undecided is the finding for what would be a violation, but for the defaults that the unread part of the DTD may have.
func (f *filter) undecided(message string) *diag.Diagnostic {
	return diag.New(diag.Failed, "namespace-unknown", message).Note(f.unread.Message).WithHint(f.unread.Hint)
}
