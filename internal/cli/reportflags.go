package cli

import (
	"io"
	"os"

	"github.com/alecthomas/kong"

	"github.com/fcnstools/fcnstools/internal/cli/findings"
	"github.com/fcnstools/fcnstools/internal/cli/terminal"
)

type summaryFlags struct {
	Summary bool `help:"End with the numbers of documents or records by verdict, and the commonest faults."`
}

// reportFlags belong to the validators.
type reportFlags struct {
	List     bool `short:"l" help:"Print only the names of the documents or records that did not pass."`
	Verdicts bool `help:"Print a line of JSON for each document or record, valid ones too."`
}

// formatChoices fills in the tags of --format.
func formatChoices(groups Groups) kong.Vars {
	if groups&reports == 0 {
		return kong.Vars{"formats": "text,json,line", "formatHelp": "Write messages as text, as JSON Lines, or one to a line."}
	}
	return kong.Vars{
		"formats":    "text,json,line,github,gitlab,sarif,junit",
		"formatHelp": "Write messages as text, as JSON Lines, one to a line for an editor, or as a report for a CI service.",
	}
}

// reportFormat returns what makes the report that --format names, or nil if that names a format of messages.
func (f *sharedFlags) reportFormat() func(io.Writer, findings.Settings) findings.Report {
	switch f.Format {
	case "github":
		return findings.NewGitHub
	case "gitlab":
		return findings.NewGitLab
	case "sarif":
		return findings.NewSARIF
	case "junit":
		return findings.NewJUnit
	}
	return nil
}

// messageFormat returns the format of messages for people.
func (f *sharedFlags) messageFormat(s findings.Settings, onTerminal bool) findings.Formatter {
	if f.Format == "line" {
		return findings.Line(s)
	}
	colour := onTerminal && terminal.IsSmart(os.Stderr) && os.Getenv("NO_COLOR") == ""
	return (&findings.Text{Command: s.Command, StdinName: f.StdinName, Excerpts: onTerminal, Colour: colour}).Format
}

// reportsFailures reports whether the output tells of the documents that could not be checked, and so is kept
// on exit 2.
func (f *sharedFlags) reportsFailures() bool { return f.List || f.Verdicts || f.reportFormat() != nil }

func (f *sharedFlags) toFile() bool { return f.Output != "" && f.Output != standardStream }

// checkReport refuses flags that would mix two formats in the output.
func (f *sharedFlags) checkReport() error {
	var first, second string
	switch {
	case f.List && f.Verdicts:
		first, second = "--list", "--verdicts"
	case f.toFile() && f.reportFormat() != nil:
		return nil // the report takes the file, and leaves standard output free
	case f.List && (f.Format == "json" || f.reportFormat() != nil):
		first, second = "--list", "--format "+f.Format
	case f.Verdicts && f.reportFormat() != nil:
		first, second = "--verdicts", "--format "+f.Format
	default:
		return nil
	}
	hint := "give only one of them; --summary goes with any"
	if f.reportFormat() != nil && second != "--verdicts" {
		hint = "send the report to a file with -o"
	}
	return &misuse{first + " and " + second + " cannot share the output", hint}
}
