package commands

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

const readsRecords = cli.FindsDTD | cli.ReadsXML | cli.HasRecords

// XMLSift defines xmlsift.
func XMLSift() *cli.Command {
	var flags struct {
		Rejects    string     `placeholder:"FILE" help:"Write the bad records to FILE, which appears only once complete. Required."`
		MaxRejects *cli.Count `placeholder:"N" help:"Exit 1 if more than N records were set aside."`
		WellFormed bool       `xor:"rules,trust" help:"Set aside only the records that are not well-formed."`
	}
	return &cli.Command{
		Name:    "xmlsift",
		Summary: "Validate XML, pass on its good records, and set the bad ones aside.",
		Examples: []string{
			"xmlsift --rejects rejects.xml doc.xml > good.xml",
			"xmlsift --rejects rejects.xml -r book --key @id --max-rejects 10 -o good.xml doc.xml.gz",
			"xmlsift --rejects rejects.xml --well-formed doc.xml | xmlcut -f title",
		},
		Shares: readsRecords | cli.HasKeys | cli.Judges,
		Flags:  kong.Embed(&flags),
		Check: func() error {
			if flags.Rejects == "" {
				return errors.New("--rejects FILE is required; to drop the bad records, give --rejects /dev/null")
			}
			return nil
		},
		Writes: cli.Always(cli.XML),
		Filter: &cli.Filter{
			Rejects: &flags.Rejects,
			Finish: func(_ io.Writer, written int64, total fcns.Result) *fcns.Finding {
				rejected := total.Records - total.Kept
				f := &fcns.Finding{Status: fcns.Invalid, Code: "too-many-rejects"}
				switch {
				case flags.MaxRejects != nil && rejected > int64(*flags.MaxRejects):
					f.Message = fmt.Sprintf("%d of %d records were set aside, but --max-rejects allows %d", rejected, total.Records, *flags.MaxRejects)
				case written == 0:
					f.Message = "every record was set aside, and no document is left"
				default:
					return nil
				}
				return f
			},
		},
		Run: func(ctx context.Context, c cli.Call) (fcns.Result, error) {
			return c.Sift(ctx, c.Out, c.Rejects, c.In[0], fcns.SiftOptions{WellFormed: flags.WellFormed})
		},
	}
}

// XMLSelect defines xmlselect.
func XMLSelect() *cli.Command {
	var condition string
	var flags struct {
		Invert   bool         `short:"v" help:"Keep the records for which the condition does not hold."`
		Count    bool         `short:"c" help:"Print only how many records would be kept."`
		MaxCount cli.Positive `short:"m" placeholder:"N" help:"Stop after N records, and close the document."`
	}
	return &cli.Command{
		Name:    "xmlselect",
		Summary: "Keep the records of XML for which a condition holds.",
		Examples: []string{
			`xmlselect 'year >= 1900 and contains(title, "the")' doc.xml`,
			`xmlselect -c -r book 'count(author) > 1' doc.xml.gz`,
			"xmlselect -m 1 . doc.xml",
		},
		Shares: readsRecords,
		Flags:  kong.Embed(&flags),
		Writes: func() cli.Product {
			if flags.Count {
				return cli.Text
			}
			return cli.XML
		},
		Filter: &cli.Filter{
			Condition: &condition,
			Done:      func(total fcns.Result) bool { return flags.MaxCount > 0 && total.Kept == int64(flags.MaxCount) },
			Finish: func(out io.Writer, _ int64, total fcns.Result) *fcns.Finding {
				if flags.Count {
					fmt.Fprintln(out, total.Kept)
				}
				return nil
			},
		},
		Run: func(ctx context.Context, c cli.Call) (fcns.Result, error) {
			if flags.Count {
				c.Out = nil
			}
			most := max(int64(flags.MaxCount)-c.Earlier.Kept, 0)
			return c.Select(ctx, c.Out, c.In[0], fcns.SelectOptions{Condition: condition, Invert: flags.Invert, Max: most})
		},
	}
}

// XMLCut defines xmlcut.
func XMLCut() *cli.Command {
	var flags struct {
		Field    []string       `short:"f" sep:"none" placeholder:"[NAME=]PATH" help:"Add a column; NAME[]=PATH makes it a JSON array. Repeatable."`
		To       fcns.RowFormat `enum:"tsv,csv,json" default:"tsv" help:"Write text for PostgreSQL's COPY, CSV, or JSON Lines."`
		Header   bool           `help:"Start with a row of the names of the columns."`
		Join     cli.AnyText    `default:"|" placeholder:"TEXT" help:"Put this between several matches."`
		Null     cli.AnyText    `placeholder:"TEXT" help:"Write this where there is no match, instead of nothing."`
		Verbatim bool           `help:"In CSV, leave alone a value that a spreadsheet would run as a formula."`
	}
	return &cli.Command{
		Name:    "xmlcut",
		Summary: "Extract fields from the records of XML, one row for each.",
		Examples: []string{
			"xmlcut -f @id -f title -f author doc.xml",
			"xmlcut -r book -f id=@id -f 'authors[]=author' --to json doc.xml.gz",
			"xmlcut -f title -f 'authors=count(author)' --to csv --header doc.xml",
		},
		Shares: readsRecords,
		Flags:  kong.Embed(&flags),
		Check: func() error {
			if len(flags.Field) == 0 {
				return errors.New("at least one column is required, as in -f title")
			}
			return nil
		},
		Writes: cli.Always(cli.Text),
		Filter: &cli.Filter{},
		Run: func(ctx context.Context, c cli.Call) (fcns.Result, error) {
			o := fcns.CutOptions{
				To: flags.To, Header: flags.Header && c.IsFirst, Join: string(flags.Join), Null: string(flags.Null), Verbatim: flags.Verbatim,
			}
			for _, field := range flags.Field {
				o.Fields = append(o.Fields, parseField(field))
			}
			return c.Cut(ctx, c.Out, c.In[0], o)
		},
	}
}

// parseField reads [NAME=]PATH. An "=" that follows anything but a plain name is part of the path.
func parseField(text string) fcns.Field {
	name, path, named := strings.Cut(text, "=")
	name, isArray := strings.CutSuffix(name, "[]")
	if !named || strings.ContainsAny(name, `[(/@|"'<>!*`) || name == "." || strings.HasSuffix(name, " ") {
		return fcns.Field{Path: text}
	}
	return fcns.Field{Name: name, Path: path, Array: isArray}
}

// XMLSplit defines xmlsplit.
func XMLSplit() *cli.Command {
	var flags struct {
		Records  cli.Positive `xor:"size" placeholder:"N" help:"Put N records in each part."`
		Size     cli.Size     `xor:"size" placeholder:"SIZE" help:"Make each part about this large, before compression."`
		Number   cli.Positive `short:"n" xor:"size" placeholder:"N" help:"Make N parts of about the same size. It reads its file twice."`
		Prefix   string       `default:"part-" placeholder:"PREFIX" help:"Name the parts PREFIX00001.xml and so on."`
		Compress string       `enum:"none,gzip,zstd" default:"none" help:"Compress each part, and add .gz or .zst to its name."`
	}
	return &cli.Command{
		Name:    "xmlsplit",
		Summary: "Split XML into whole documents, between its records, and print their names.",
		Examples: []string{
			"xmlsplit --records 1 doc.xml",
			"xmlsplit --size 500M --prefix books- --compress gzip doc.xml.gz",
			"xmlsplit -r book -n 2 doc.xml | xmlvalid --ignore id-unknown --files-from -",
		},
		Shares: readsRecords,
		Flags:  kong.Embed(&flags),
		Check: func() error {
			if flags.Records == 0 && flags.Size == 0 && flags.Number == 0 {
				return errors.New("one of --records, --size and -n is required")
			}
			return nil
		},
		Writes: cli.Always(cli.Text),
		Filter: &cli.Filter{Parts: &cli.Parts{Prefix: &flags.Prefix, Compress: compressor(&flags.Compress), OneInput: func() bool { return flags.Number > 0 }}},
		Run: func(ctx context.Context, c cli.Call) (fcns.Result, error) {
			return c.Split(ctx, c.NewPart, c.In[0], fcns.SplitOptions{Records: int64(flags.Records), Size: int64(flags.Size), Parts: int64(flags.Number)})
		},
	}
}
