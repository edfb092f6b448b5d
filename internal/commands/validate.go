package commands

import (
	"context"

	"github.com/alecthomas/kong"

	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// XMLValid defines xmlvalid.
func XMLValid() *cli.Command {
	var flags struct {
		WellFormed  bool `xor:"rules,trust" help:"Check only that the document is well-formed."`
		CheckSchema bool `xor:"rules,dtd,multi,xinclude,records" help:"Take each FILE as a DTD, and check it by itself."`
	}
	return &cli.Command{
		Name:    "xmlvalid",
		Summary: "Validate XML documents against a DTD.",
		Examples: []string{
			"xmlvalid doc.xml",
			"xmlvalid -d library.dtd --format json doc.xml doc.xml.gz",
			"xmlvalid --well-formed < doc.xml",
			"xmlvalid -r book --key @id --summary doc.xml.gz",
			"xmlvalid --summary --format sarif -o report.sarif doc.xml doc.xml.gz",
			"cat doc.xml doc.xml | xmlvalid --multi --verdicts --ignore id-unknown",
		},
		Shares: cli.FindsDTD | cli.ReadsXML | cli.Validates | cli.HasRecords | cli.HasKeys,
		Flags:  kong.Embed(&flags),
		Writes: cli.Always(cli.Report),
		Run: func(ctx context.Context, c cli.Call) (fcns.Result, error) {
			switch {
			case flags.WellFormed:
				return c.CheckWellFormed(ctx, c.In[0])
			case flags.CheckSchema:
				return c.CheckSchema(ctx, c.In[0])
			}
			return c.Validate(ctx, c.In[0])
		},
	}
}

// FCNSValid defines fcnsvalid.
func FCNSValid() *cli.Command {
	var flags struct {
		Algorithm fcns.Algorithm `enum:"stack,one-pass,two-pass" default:"stack" help:"Validate with a spilling stack, or with one of the paper's algorithms."`
	}
	return &cli.Command{
		Name:    "fcnsvalid",
		Summary: "Validate FCNS streams, as xml2fcns writes them, against a DTD.",
		Examples: []string{
			"cat doc.xml | xml2fcns | fcnsvalid -d library.dtd",
			"xml2fcns doc.xml tree.xml | fcnsvalid --list --summary",
			"xml2fcns -o doc.fcns doc.xml && fcnsvalid --algorithm two-pass doc.fcns",
		},
		Shares: cli.FindsDTD | cli.Validates | cli.HasRecords | cli.HasKeys,
		Flags:  kong.Embed(&flags),
		Writes: cli.Always(cli.Report),
		Run: func(ctx context.Context, c cli.Call) (fcns.Result, error) {
			return c.ValidateStream(ctx, c.In[0], flags.Algorithm)
		},
	}
}

// BinValid defines binvalid.
func BinValid() *cli.Command {
	var flags struct {
		Algorithm fcns.Algorithm `enum:"one-pass,two-pass" default:"one-pass" help:"Read once, or forwards and then backwards."`
	}
	return &cli.Command{
		Name:    "binvalid",
		Summary: "Validate binary trees: XML, token tapes or annotated FCNS streams.",
		Examples: []string{
			"binvalid tree.xml",
			"binvalid --format junit -o report.xml tree.xml",
			"xml2fcns doc.xml | fcnsann | binvalid --algorithm two-pass",
		},
		Shares: cli.FindsDTD | cli.ReadsXML | cli.Validates,
		Flags:  kong.Embed(&flags),
		Writes: cli.Always(cli.Report),
		Run: func(ctx context.Context, c cli.Call) (fcns.Result, error) {
			return c.ValidateBinary(ctx, c.In[0], flags.Algorithm)
		},
	}
}
