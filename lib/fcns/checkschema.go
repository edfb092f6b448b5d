package fcns

import (
	"context"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/validate/dtdcheck"
)

// CheckSchema checks a DTD by itself, with the modules that it pulls in, which are found as a document's would be.
// A syntax error gives the Status [Malformed], a breach of a validity constraint [Invalid], and a missing module
// [Failed]. There are warnings for every content model that is not deterministic, and for elements that are
// named but not declared. In a folder or archive it checks the files named *.dtd.
//
// The options that choose rules or read XML, such as [Options.DTD] and [Options.Multi], have no effect on it.
func (p *Processor) CheckSchema(ctx context.Context, in Input) (Result, error) {
	ofDTDs := *p
	ofDTDs.selection.Extensions = []string{".dtd"}
	ofDTDs.options.XInclude, ofDTDs.options.Multi = false, false
	return ofDTDs.runOnEach(ctx, in, (*call).checkSchema)
}

// checkSchema checks c.source, which counts as one document.
func (c *call) checkSchema() error {
	c.limitSize()
	c.verdicts.open(c.in.Name, diag.Position{Line: 1, Column: 1}, 0)
	d, err := c.loader.Read(c.source, c.in.Name, c.base())
	if err != nil {
		return err
	}
	if fault := d.BadName(); fault != nil && c.options.Namespaces {
		return fault
	}
	return dtdcheck.Check(c.job, d)
}
