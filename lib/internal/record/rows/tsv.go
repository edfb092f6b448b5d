package rows

import "fmt"

var tsvEscapes = escapes{'\\': `\\`, '\t': `\t`, '\n': `\n`, '\r': `\r`}

func (w *Writer) addTSV(i int, hasValue bool) {
	if i > 0 {
		w.row.Push('\t')
	}
	if !hasValue {
		w.row.Append([]byte(w.options.Null))
		return
	}
	from := int64(0)
	if w.cell.Len() > 0 && w.cellIsNull() && w.options.Null[0] != '\\' {
		// COPY looks for the null string before it reads escapes, so one keeps this a value.
		w.row.Append(fmt.Appendf(nil, `\%03o`, w.options.Null[0]))
		from++
	}
	for piece := range w.cell.Spans(from, w.cell.Len()) {
		tsvEscapes.appendTo(w.row, piece)
	}
}
