package findings

import (
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// NewGitHub returns a Report of the workflow commands that GitHub Actions shows as annotations.
func NewGitHub(w io.Writer, _ Settings) Report { return NewMessages(w, workflowCommand) }

// The runner also obeys an older form of command, which starts with oldCommand anywhere in a line.
const oldCommand, oldCommandEscaped = "##[", `##\[`

var (
	commandData     = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", oldCommand, oldCommandEscaped)
	commandProperty = strings.NewReplacer(":", "%3A", ",", "%2C")
)

func workflowCommand(f *fcns.Finding) string {
	var place string
	if f.File != "" {
		place = "file=" + property(repositoryPath(f.File)) + ","
	}
	if f.File != "" && f.Line > 0 {
		place += fmt.Sprintf("line=%d,col=%d,", f.Line, f.Column)
	}
	message := commandData.Replace(strings.Join(fullWording(f), "\n"))
	return "::" + severity(f) + " " + place + "title=" + property(f.Code) + "::" + message + "\n"
}

func property(text string) string { return oneLine(commandProperty.Replace(commandData.Replace(text))) }

// WithoutCommands returns a writer of whole lines that the runner cannot take for commands. It is for standard
// error, which the runner reads too.
func WithoutCommands(w io.Writer) io.Writer { return withoutCommands{w} }

type withoutCommands struct{ w io.Writer }

func (c withoutCommands) Write(lines []byte) (int, error) {
	var b strings.Builder
	for line := range strings.Lines(string(lines)) {
		if strings.HasPrefix(strings.TrimLeftFunc(line, unicode.IsSpace), "::") {
			line = strings.Replace(line, "::", `\::`, 1)
		}
		b.WriteString(strings.ReplaceAll(line, oldCommand, oldCommandEscaped))
	}
	_, err := io.WriteString(c.w, b.String())
	return len(lines), err
}
