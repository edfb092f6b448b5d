package cli

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/alecthomas/kong"
)

const (
	helpWidth  = 80
	helpIndent = 26
)

func (c *Command) help(flags []*kong.Flag) string {
	var b strings.Builder
	operands := cmp.Or(strings.Join(c.Operands, " "), "[FILE...]")
	if c.Filter != nil && c.Filter.Condition != nil {
		operands = "CONDITION " + operands
	}
	fmt.Fprintf(&b, "Usage: %s [flags] %s\n\n%s\n", c.Name, operands, wrap(c.Summary, 0))
	if c.Operands == nil {
		b.WriteString("With no FILE, or for -, it reads standard input.\n")
	}
	if c.readsFolders() {
		b.WriteString("A FILE may be compressed, and may be a folder, a zip or a tar of documents.\n")
	}
	if c.Filter != nil {
		b.WriteString("It may also be an FCNS stream. The records are the children of the root, or with\n" +
			"--multi the documents, unless -r names others. See fcnstools-paths(7) for paths.\n")
	}
	b.WriteString("\nFlags:\n")
	for _, f := range flags {
		b.WriteString(flagHelp(f))
	}
	b.WriteString("\nExamples:\n")
	for _, example := range c.Examples {
		fmt.Fprintf(&b, "  %s\n", example)
	}
	fmt.Fprintf(&b, "\nExit codes: 0 passed, 1 invalid, 2 could not do the job, 3 not well-formed.\n"+
		"The manual is in %s(1) and fcnstools(7).\n", c.Name)
	return b.String()
}

func flagHelp(f *kong.Flag) string {
	usage := "      --" + f.Name
	if f.Short != 0 {
		usage = fmt.Sprintf("  -%c, --%s", f.Short, f.Name)
	}
	if !f.IsBool() {
		usage += " " + cmp.Or(f.PlaceHolder, strings.ReplaceAll(f.Enum, ",", "|"))
	}
	text := f.Help
	if f.HasDefault {
		text += " Default: " + f.Default + "."
	}
	if len(usage) > helpIndent-2 {
		return fmt.Sprintf("%s\n%*s%s\n", usage, helpIndent, "", wrap(text, helpIndent))
	}
	return fmt.Sprintf("%-*s%s\n", helpIndent, usage, wrap(text, helpIndent))
}

// wrap breaks text that starts at column indent into lines that all start there.
func wrap(text string, indent int) string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && indent+len(lines[last])+1+len(word) <= helpWidth {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n"+strings.Repeat(" ", indent))
}

func version() string {
	module := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok {
		module = cmp.Or(info.Main.Version, module)
	}
	return fmt.Sprintf("%s %s %s/%s", module, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
