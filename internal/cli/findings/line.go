package findings

import (
	"cmp"
	"strings"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// Line formats each finding as one line, as compilers do: "file:line:column: error: message [code]".
func Line(s Settings) Formatter {
	return func(f *fcns.Finding) string { return s.line(f) + "\n" }
}

func (s Settings) line(f *fcns.Finding) string {
	text := withoutFalsePlace(strings.Join(fullWording(f), "; "))
	return oneLine(cmp.Or(f.Where(), s.Command)) + ": " + severity(f) + ": " + text + " [" + oneLine(f.Code) + "]"
}

// withoutFalsePlace puts a space between a number and a colon that follow a quotation. Vim looks first for
// places written as in `"file", line 12: message`, anywhere in a line.
func withoutFalsePlace(text string) string {
	quote := strings.IndexByte(text, '"')
	if quote < 0 {
		return text
	}
	parts := strings.Split(text[quote:], ": ")
	for i, part := range parts[:len(parts)-1] {
		if strings.TrimRight(part, "0123456789") != part {
			parts[i] += " "
		}
	}
	return text[:quote] + strings.Join(parts, ": ")
}
