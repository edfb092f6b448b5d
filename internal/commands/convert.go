package commands

import (
	"context"
	"errors"

	"github.com/alecthomas/kong"

	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// XML2FCNS defines xml2fcns.
func XML2FCNS() *cli.Command {
	var flags struct {
		Algorithm fcns.Algorithm `enum:"stack,sort" default:"stack" help:"Encode with a spilling stack, or with the paper's merge sort."`
	}
	return &cli.Command{
		Name:    "xml2fcns",
		Summary: "Encode XML as a first-child-next-sibling (FCNS) stream.",
		Examples: []string{
			"cat doc.xml | xml2fcns | fcnsvalid -d library.dtd",
			"xml2fcns --algorithm sort -o doc.fcns doc.xml.gz",
		},
		Shares: cli.FindsDTD | cli.ReadsXML,
		Flags:  kong.Embed(&flags),
		Sorts:  func() bool { return flags.Algorithm == fcns.Sort },
		Writes: cli.Always(cli.Tape),
		Run: func(ctx context.Context, c cli.Call) (fcns.Result, error) {
			return c.Encode(ctx, c.Out, c.In[0], flags.Algorithm)
		},
	}
}

// FCNS2XML defines fcns2xml.
func FCNS2XML() *cli.Command {
	var flags struct {
		Algorithm fcns.Algorithm `enum:"stack,two-write,sort" default:"stack" help:"Decode with a spilling stack, or with one of the paper's algorithms."`
		Parents   bool           `help:"Write the unsorted tape of the sorting decoder instead of XML."`
	}
	return &cli.Command{
		Name:    "fcns2xml",
		Summary: "Decode FCNS streams back into the original XML, byte for byte.",
		Examples: []string{
			"xml2fcns doc.xml | fcns2xml | cmp - doc.xml",
			"xml2fcns doc.xml | fcns2xml --algorithm two-write -o copy.xml",
		},
		Flags: kong.Embed(&flags),
		Check: func() error {
			if flags.Parents && flags.Algorithm == fcns.TwoWrite {
				return errors.New("--parents is a stage of --algorithm sort, not of two-write")
			}
			return nil
		},
		Sorts: func() bool { return flags.Algorithm == fcns.Sort },
		Writes: func() cli.Product {
			if flags.Parents {
				return cli.Tape
			}
			return cli.Text
		},
		Run: func(ctx context.Context, c cli.Call) (fcns.Result, error) {
			if flags.Parents {
				return c.DecodingTape(ctx, c.Out, c.In[0])
			}
			return c.Decode(ctx, c.Out, c.In[0], flags.Algorithm)
		},
	}
}

// TapeCat defines tapecat.
func TapeCat() *cli.Command {
	var flags struct {
		To      fcns.Form `enum:"text,tape,paper,dot" default:"text" help:"Write one record a line, a binary tape, one line of tags, or a drawing."`
		Dummies bool      `help:"With --to paper, show dummy leaves instead of left and right."`
	}
	return &cli.Command{
		Name:    "tapecat",
		Summary: "Print tapes of any kind, or turn their text form back into tapes.",
		Examples: []string{
			"xml2fcns doc.xml | tapecat",
			"xml2fcns doc.xml | tapecat --to paper --dummies",
			"xml2fcns doc.xml | tapecat | tapecat --to tape | fcnsvalid",
		},
		Flags: kong.Embed(&flags),
		Check: func() error {
			if flags.Dummies && flags.To != fcns.Paper {
				return errors.New("--dummies needs --to paper")
			}
			return nil
		},
		Writes: func() cli.Product {
			if flags.To == fcns.Tape {
				return cli.Tape
			}
			return cli.Text
		},
		Run: func(ctx context.Context, c cli.Call) (fcns.Result, error) {
			if flags.Dummies {
				return c.Convert(ctx, c.Out, c.In[0], fcns.PaperDummies)
			}
			return c.Convert(ctx, c.Out, c.In[0], flags.To)
		},
	}
}
