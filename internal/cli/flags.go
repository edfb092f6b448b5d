package cli

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// Groups selects the flags that a command has beyond those of all commands.
type Groups int

const (
	FindsDTD Groups = 1 << iota
	ReadsXML
	Judges // it has the flags that decide what is valid, and --summary
	reports
	HasRecords
	HasKeys

	Validates = Judges | reports // its output is a report
)

type sharedFlags struct {
	dtdFlags
	xmlFlags
	namespaceFlags
	recordFlags
	keyFlags
	verdictFlags
	summaryFlags
	reportFlags
	commonFlags
}

type dtdFlags struct {
	DTD        string   `short:"d" xor:"dtd" placeholder:"FILE" help:"Use this DTD instead of the one in the DOCTYPE."`
	Catalog    []string `sep:"none" placeholder:"FILE" help:"Consult this OASIS XML catalog first. Repeatable."`
	Path       []string `sep:"none" placeholder:"DIR" help:"Look here, by base name, for a DTD or entity not found otherwise. Repeatable."`
	Base       string   `placeholder:"DIR" help:"Resolve relative names here for a document on standard input or on a tape."`
	Allow      []string `sep:"none" placeholder:"DIR" help:"Let documents refer to files in this folder too. Repeatable."`
	NoExternal bool     `help:"Let documents refer to no file at all."`
}

type xmlFlags struct {
	Multi     bool     `xor:"multi" help:"Read each input as several XML documents, one after another."`
	XInclude  bool     `name:"xinclude" xor:"xinclude" help:"Carry out XInclude inclusions first."`
	Include   []string `sep:"none" placeholder:"GLOB" help:"In folders and archives, read these files instead of *.xml and *.nxml. Repeatable."`
	Exclude   []string `sep:"none" placeholder:"GLOB" help:"In folders and archives, leave out these files. Repeatable."`
	FilesFrom string   `placeholder:"FILE" help:"Read the names of inputs from FILE, a line each or parted by NUL."`
	StdinName string   `placeholder:"NAME" help:"Call standard input NAME in messages."`
}

// namespaceFlags belong to the commands that read XML and to those that validate.
type namespaceFlags struct {
	Namespaces bool `help:"Check Namespaces in XML 1.0 too."`
}

type recordFlags struct {
	Record string `short:"r" xor:"records" placeholder:"PATH" help:"Take the elements at this path for the records, as in article or /dblp/*."`
}

type keyFlags struct {
	Key string `placeholder:"PATH" help:"Name each record by the value at this path in it."`
}

type verdictFlags struct {
	Root       string   `xor:"rules" placeholder:"NAME" help:"Require this root element."`
	TrustedDTD bool     `name:"trusted-dtd" xor:"dtd,trust" help:"Take the rules only from a DTD that a catalog or --path supplies."`
	MaxErrors  Count    `default:"100" placeholder:"N" help:"Show at most N errors for a document or record; 0 shows all."`
	Strict     bool     `help:"Fail on warnings too."`
	Ignore     []string `sep:"none" placeholder:"CODE" help:"Drop the warnings or validity errors with this code. Repeatable."`
}

type commonFlags struct {
	Output   string         `short:"o" placeholder:"FILE" help:"Write to FILE, which appears only once complete."`
	Memory   Size           `short:"S" default:"16M" placeholder:"SIZE" help:"Use this much working memory, all workers together."`
	TempDir  string         `short:"T" placeholder:"DIR" help:"Put temporary files here instead of in TMPDIR."`
	Jobs     Count          `short:"j" placeholder:"N" help:"Use N workers instead of one for each core."`
	Limit    []limitSetting `sep:"none" placeholder:"NAME=VALUE" help:"Raise or lower a named limit. Repeatable."`
	Format   string         `enum:"${formats}" default:"text" help:"${formatHelp}"`
	Quiet    bool           `short:"q" help:"Print no messages."`
	Progress bool           `help:"Show the progress bar at once, even if not on a terminal."`
	Stats    bool           `help:"End standard error with counted figures, as one JSON object."`
	Help     bool           `short:"h" help:"Print this help."`
	Version  bool           `help:"Print the version."`
}

// embed returns the options that add the selected groups to a parser, in the order of the help.
func (f *sharedFlags) embed(groups Groups) []kong.Option {
	options := []kong.Option{formatChoices(groups)}
	if groups&FindsDTD != 0 {
		options = append(options, kong.Embed(&f.dtdFlags))
	}
	if groups&ReadsXML != 0 {
		options = append(options, kong.Embed(&f.xmlFlags))
	}
	if groups&(ReadsXML|Validates) != 0 {
		options = append(options, kong.Embed(&f.namespaceFlags))
	}
	if groups&HasRecords != 0 {
		options = append(options, kong.Embed(&f.recordFlags))
	}
	if groups&HasKeys != 0 {
		options = append(options, kong.Embed(&f.keyFlags))
	}
	if groups&Judges != 0 {
		options = append(options, kong.Embed(&f.verdictFlags), kong.Embed(&f.summaryFlags))
	}
	if groups&reports != 0 {
		options = append(options, kong.Embed(&f.reportFlags))
	}
	return append(options, kong.Embed(&f.commonFlags))
}

// options returns the settings of the library for calls that each get the given share.
func (f *sharedFlags) options(each share) fcns.Options {
	limits := map[string]int64{}
	for _, l := range f.Limit {
		limits[l.name] = int64(l.value)
	}
	return fcns.Options{
		DTD: f.DTD, Root: f.Root, Catalogs: f.Catalog, Paths: f.Path, Base: f.Base, Allow: f.Allow,
		NoExternal: f.NoExternal, Multi: f.Multi, MaxErrors: int(f.MaxErrors), Strict: f.Strict,
		Memory: each.memory, TempDir: f.TempDir, Workers: each.workers, Limits: limits,
		Sequential: f.Stats, TrustedDTD: f.TrustedDTD, Include: f.Include, Exclude: f.Exclude,
		Namespaces: f.Namespaces, XInclude: f.XInclude, Ignore: f.Ignore, Record: f.Record, Key: f.Key,
	}
}

// Count is a flag's value of zero or more.
type Count int

// UnmarshalText reads a decimal number.
func (c *Count) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 10, 31)
	if err != nil {
		return fmt.Errorf("expected a number from 0 to %d, found %q", math.MaxInt32, text)
	}
	*c = Count(n)
	return nil
}

// Positive is a flag's value of one or more. It is zero if the flag is absent.
type Positive int64

// UnmarshalText reads a decimal number.
func (p *Positive) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 10, 63)
	if err != nil || n == 0 {
		return fmt.Errorf("expected a positive number, found %q", text)
	}
	*p = Positive(n)
	return nil
}

// AnyText is a flag's value that may be empty.
type AnyText string

// Decode takes the next argument as it is.
func (t *AnyText) Decode(ctx *kong.DecodeContext) error {
	text, found := ctx.Scan.Pop().Value.(string)
	if *t = AnyText(text); !found {
		return errors.New("expected a value")
	}
	return nil
}

// Size is a positive number with an optional K, M, G or T, which stand for powers of 1024.
type Size int64

// UnmarshalText reads such a number.
func (s *Size) UnmarshalText(text []byte) error {
	number := strings.TrimRight(string(text), "BGIKMTbgikmt")
	shift, known := suffixShift(strings.ToUpper(string(text[len(number):])))
	n, err := strconv.ParseInt(number, 10, 64)
	if !known || err != nil || n < 1 || n > math.MaxInt64>>2>>shift {
		return fmt.Errorf("expected a positive number such as 500, 64K, 16M or 2G, found %q", text)
	}
	*s = Size(n << shift)
	return nil
}

func suffixShift(suffix string) (shift int, known bool) {
	for i, unit := range []string{"K", "M", "G", "T"} {
		if suffix == unit || suffix == unit+"B" || suffix == unit+"IB" {
			return 10 * (i + 1), true
		}
	}
	return 0, suffix == "" || suffix == "B"
}

type limitSetting struct {
	name  string
	value Size
}

func (l *limitSetting) UnmarshalText(text []byte) error {
	name, value, found := strings.Cut(string(text), "=")
	if !found {
		return errors.New("expected NAME=VALUE, such as expansion=1000")
	}
	l.name = name
	return l.value.UnmarshalText([]byte(value))
}
