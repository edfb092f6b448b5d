package commands

import (
	"context"

	"github.com/alecthomas/kong"

	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// XMLTok defines xmltok.
func XMLTok() *cli.Command {
	return &cli.Command{
		Name:     "xmltok",
		Summary:  "Turn XML into a token tape: its tags in document order, with their text.",
		Examples: []string{"xmltok doc.xml | tapecat", "xmltok doc.xml | fcnsopen > open.tape"},
		Shares:   cli.FindsDTD | cli.ReadsXML,
		Writes:   cli.Always(cli.Tape),
		Run: func(ctx context.Context, c cli.Call) (fcns.Result, error) {
			return c.Tokenize(ctx, c.Out, c.In[0])
		},
	}
}

// FCNSOpen defines fcnsopen.
func FCNSOpen() *cli.Command {
	return &cli.Command{
		Name:     "fcnsopen",
		Summary:  "Turn a token tape into the opening tape of its FCNS encoding.",
		Examples: []string{"xmltok doc.xml | fcnsopen > open.tape", "xmltok doc.xml | fcnsopen | tapecat"},
		Writes:   cli.Always(cli.Tape),
		Run: func(ctx context.Context, c cli.Call) (fcns.Result, error) {
			return c.OpeningTape(ctx, c.Out, c.In[0])
		},
	}
}

// TapeSort defines tapesort.
func TapeSort() *cli.Command {
	var flags struct {
		Run   cli.Count `placeholder:"N" help:"Form initial runs of N records and merge them two at a time, on three tapes."`
		Pass  bool      `xor:"mode" help:"Make one merge pass only."`
		Check bool      `xor:"mode" help:"Write no tape; exit 0 if the input is sorted, else 1."`
	}
	return &cli.Command{
		Name:    "tapesort",
		Summary: "Sort a tape as its kind requires: an opening tape becomes the closing tape.",
		Examples: []string{
			"xmltok doc.xml | fcnsopen | tapesort > close.tape",
			"xmltok doc.xml | fcnsopen | tapesort --run 1 --stats | tapesort --check",
		},
		Flags: kong.Embed(&flags),
		Sorts: func() bool { return !flags.Check },
		Writes: func() cli.Product {
			if flags.Check {
				return cli.Report
			}
			return cli.Tape
		},
		Run: func(ctx context.Context, c cli.Call) (fcns.Result, error) {
			if flags.Check {
				return c.CheckSorted(ctx, c.In[0])
			}
			return c.SortTape(ctx, c.Out, c.In[0], fcns.SortOptions{Run: int(flags.Run), Pass: flags.Pass})
		},
	}
}

// FCNSMerge defines fcnsmerge.
func FCNSMerge() *cli.Command {
	return &cli.Command{
		Name:     "fcnsmerge",
		Summary:  "Merge an opening tape and its closing tape into the FCNS stream. Either may be - for standard input.",
		Operands: []string{"OPEN", "CLOSE"},
		Examples: []string{
			"xmltok doc.xml | fcnsopen > open.tape",
			"tapesort open.tape | fcnsmerge open.tape - | fcnsvalid",
		},
		Writes: cli.Always(cli.Tape),
		Run: func(ctx context.Context, c cli.Call) (fcns.Result, error) {
			return c.Merge(ctx, c.Out, c.In[0], c.In[1])
		},
	}
}

// FCNSAnn defines fcnsann.
func FCNSAnn() *cli.Command {
	return &cli.Command{
		Name:    "fcnsann",
		Summary: "Annotate FCNS streams by the automata of a DTD, for binvalid.",
		Examples: []string{
			"xml2fcns doc.xml | fcnsann -d library.dtd | binvalid -d library.dtd",
			"xml2fcns doc.xml | fcnsann | tapecat",
		},
		Shares: cli.FindsDTD,
		Writes: cli.Always(cli.Tape),
		Run: func(ctx context.Context, c cli.Call) (fcns.Result, error) {
			return c.Annotate(ctx, c.Out, c.In[0])
		},
	}
}
