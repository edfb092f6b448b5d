package findings

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// The parameters of the escape sequences that set colours.
const (
	bold   = "1"
	red    = "1;31"
	green  = "1;32"
	yellow = "1;33"
	cyan   = "36"
)

// Text formats findings for a person. The zero value gives plain text.
type Text struct {
	Command   string // named in place of a file, for a finding that has none
	StdinName string // if standard input has been given one; a file of that name may hold other text
	Colour    bool
	Excerpts  bool // show the source line, with a caret under the column

	source excerpter
}

func (t *Text) paint(colour, text string) string {
	if !t.Colour {
		return text
	}
	return "\x1b[" + colour + "m" + text + "\x1b[0m"
}

// Format returns the lines of one message. Only the first starts at the margin.
func (t *Text) Format(f *fcns.Finding) string {
	var source excerpt
	if t.Excerpts {
		t.source.stdinName = cmp.Or(t.StdinName, StdinName)
		source = t.source.find(f)
	}
	colour := red
	if f.Status == fcns.OK {
		colour = yellow
	}
	var b strings.Builder
	where := printable(cmp.Or(f.Where(), t.Command))
	fmt.Fprintf(&b, "%s %s %s\n", t.paint(bold, where+":"), t.paint(colour, severity(f)+":"), printable(f.Message))
	if source.text != "" {
		number := strconv.FormatInt(f.Line, 10)
		fmt.Fprintf(&b, "  %s | %s\n  %*s | %*s%s\n", number, source.text, len(number), "", source.caret, "", t.paint(green, "^"))
	}
	if f.Record > 0 {
		fmt.Fprintf(&b, "  %s\n", recordOf(f))
	}
	if f.Path != "" {
		fmt.Fprintf(&b, "  path: %s\n", printable(f.Path))
	}
	for _, note := range f.Notes {
		fmt.Fprintf(&b, "  %s\n", printable(note))
	}
	if f.Hint != "" {
		fmt.Fprintf(&b, "  %s %s\n", t.paint(cyan, "hint:"), printable(f.Hint))
	}
	return b.String()
}
