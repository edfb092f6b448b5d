package check

import (
	"cmp"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// readDoctype loads the DTD that token i declares.
func (c *Checker) readDoctype(i int) {
	t := &c.batch.Tokens[i]
	doctype, err := c.options.Loader.Doctype(c.job.Context, dtd.Input{
		Text:       c.batch.Data[t.Start:t.End],
		Place:      c.Place(i),
		Base:       cmp.Or(c.options.Base, c.doc.Base),
		Root:       c.trustedFolder(),
		Standalone: c.doc.Standalone,
		Given:      c.options.Given,
		Witnesses:  c.doc.WitnessDigests(),
	})
	if err != nil {
		if c.Fail(c.job.Context.Err()); c.err == nil {
			c.Report(diag.From(err))
		}
		return
	}
	c.doctype = doctype
	c.input += doctype.InputBytes
	if doctype.Missing == nil {
		return
	}
	if !c.validate {
		// Well-formedness does not depend on the external subset, but the user should know.
		if missing := c.options.Loader.NotFound(doctype); missing != nil {
			warning := *missing
			warning.Status = diag.OK
			c.job.Report.Report(&warning)
			return
		}
	}
	c.Report(c.options.Loader.Explain(doctype))
}

// trustedFolder returns the folder from which the document may pull in any file, or "".
func (c *Checker) trustedFolder() string {
	if c.options.TrustBase {
		return cmp.Or(c.options.Base, c.doc.Base)
	}
	return c.options.Folder
}

// Root is Open for the root's start tag, at which validation begins.
// It returns nil if there is to be none.
func (c *Checker) Root(i int) *Element {
	c.rooted = true
	if !c.validate || c.scope == nothing {
		return nil
	}
	if !c.chooseDTD() {
		c.ReportAt(i, c.noDTD(i))
		return nil
	}
	e := c.Open(i)
	wanted, by := c.options.Root, "--root requires"
	if c.doctype != nil && (wanted == "" || wanted == e.Name) {
		wanted, by = c.doctype.Root, "the DOCTYPE names"
	}
	if wanted != "" && wanted != e.Name {
		c.ReportAt(i, invalid("root", "the root element is "+diag.Tag(e.Name)+", but "+by+" "+diag.Tag(wanted)))
	} else if e.Decl == nil {
		c.reportUndeclaredRoot(i, e)
	}
	return e
}

// chooseDTD puts the rules in force and reports what is wrong with them.
func (c *Checker) chooseDTD() bool {
	var findings []*diag.Diagnostic
	if c.doctype != nil {
		c.dtd, findings = c.doctype.DTD, c.doctype.Findings
	}
	if given := c.options.Given; given != nil {
		c.dtd, findings = given, slices.Concat(given.Findings(c.doctype), findings)
	}
	if c.dtd == nil {
		return false
	}
	c.standalone = c.claimsStandalone()
	c.scope, c.used, c.rules = everything, make([]bool, c.dtd.Len()), map[*dtd.Attribute]*rule{}
	for _, d := range findings {
		c.Report(d)
	}
	return true
}

// claimsStandalone reports whether standalone="yes" is there to be checked, as it is not under -d.
func (c *Checker) claimsStandalone() bool { return c.doc.Standalone && c.options.Given == nil }

// notStandalone words the first way in which the document depends on external declarations.
// All others have the same cause and the same cure, so the check ends here.
func (c *Checker) notStandalone(reason string, declared diag.Place) *diag.Diagnostic {
	c.standalone = false
	return standaloneError(diag.Invalid, reason).Note("that declaration is at " + declared.String())
}

func standaloneError(status diag.Status, reason string) *diag.Diagnostic {
	return diag.New(status, "standalone", `the document says standalone="yes", but `+reason).
		WithHint(`remove standalone="yes" from the XML declaration`)
}
