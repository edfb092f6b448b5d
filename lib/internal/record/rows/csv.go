package rows

import (
	"bytes"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

var csvEscapes = escapes{'"': `""`}

func (w *Writer) addCSV(i int, hasValue bool) {
	if i > 0 {
		w.row.Push(',')
	}
	if !hasValue {
		w.cell.Append([]byte(w.options.Null))
	}
	// Quotes tell a value from the text for none. They also keep a row of one field from being an empty line,
	// which readers skip, or PostgreSQL's end marker.
	quoted := hasValue && w.cellIs(w.options.Null) || len(w.options.Fields) == 1 && (w.cellIs("") || w.cellIs(`\.`))
	for piece := range w.cell.Spans(0, w.cell.Len()) {
		quoted = quoted || bytes.ContainsAny(piece, "\",\r\n")
	}
	if quoted {
		w.row.Push('"')
	}
	if hasValue && !w.options.Verbatim && w.cellIsFormula() {
		w.row.Push('\'')
	}
	for piece := range w.cell.Spans(0, w.cell.Len()) {
		csvEscapes.appendTo(w.row, piece)
	}
	if quoted {
		w.row.Push('"')
	}
}

// formulaStarts has the full-width signs too, which spreadsheets in East Asia take for the plain ones.
var formulaStarts = []string{"=", "+", "-", "@", "＝", "＋", "－", "＠"}

// cellIsFormula reports whether a spreadsheet might run w.cell. Some drop white space first, and some take a tab
// or a CR for the start of another cell.
func (w *Writer) cellIsFormula() bool {
	c := cellReader{cell: w.cell}
	if c.accept("\t\r") {
		return true
	}
	c.acceptAll(space)
	for _, start := range formulaStarts {
		if c.hasPrefix(start) {
			return !c.isNumber()
		}
	}
	return false
}

const space, digits = " \t\r\n", "0123456789"

// cellReader goes through a cell.
type cellReader struct {
	cell *spill.Array[byte]
	at   int64
}

func (c *cellReader) accept(set string) bool {
	found := c.at < c.cell.Len() && strings.IndexByte(set, c.cell.Span(c.at, c.at+1)[0]) >= 0
	if found {
		c.at++
	}
	return found
}

func (c *cellReader) acceptAll(set string) (found bool) {
	for c.accept(set) {
		found = true
	}
	return found
}

func (c cellReader) hasPrefix(prefix string) bool {
	for i := range len(prefix) {
		if !c.accept(prefix[i : i+1]) {
			return false
		}
	}
	return true
}

// isNumber reports whether the rest is a plain number, such as -12.50 or +1e-3.
func (c cellReader) isNumber() bool {
	c.accept("+-")
	whole := c.acceptAll(digits)
	if fraction := c.accept(".") && c.acceptAll(digits); !whole && !fraction {
		return false
	}
	if c.accept("eE") {
		if c.accept("+-"); !c.acceptAll(digits) {
			return false
		}
	}
	c.acceptAll(space)
	return c.at == c.cell.Len()
}
