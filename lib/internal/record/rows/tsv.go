package rows

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

var tsvEscapes = escapes{'\\': `\\`, '\t': `\t`, '\n': `\n`, '\r': `\r`}

func (w *Writer) addTSV(i int, hasValue bool) {
	if i > 0 {
		w.row.Push('\t')
	}
	if !hasValue {
		w.row.Append([]byte(w.options.Null))
		return
	}
	start := w.row.Len()
	w.escapeTSV(0)
	if w.cell.Len() == 0 || !restIs(w.row, start, w.options.Null) {
		return
	}
	// COPY looks for the null text before it reads escapes, so an octal one keeps this a value. It covers a whole
	// character, or the row would not be UTF-8.
	w.row.Truncate(start)
	from := int64(0)
	for ; from == 0 || from < w.cell.Len() && !utf8.RuneStart(*w.cell.At(from)); from++ {
		w.row.Append(fmt.Appendf(nil, `\%03o`, *w.cell.At(from)))
	}
	w.escapeTSV(from)
}

// escapeTSV adds w.cell to the row, from an index on.
func (w *Writer) escapeTSV(from int64) {
	for piece := range w.cell.Spans(from, w.cell.Len()) {
		tsvEscapes.appendTo(w.row, piece)
	}
}

// breaksTSV reports whether a text that is written with no escaping would escape the tab after it, or end the data.
func breaksTSV(text string) bool {
	return strings.Contains(strings.ReplaceAll(text, `\\`, "")+".", `\.`)
}
