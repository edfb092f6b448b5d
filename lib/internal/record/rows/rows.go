// Package rows takes the values of some fields for one record after another, and writes a row for each: as
// tab-separated text, as CSV or as a line of JSON. A value may be of any length.
package rows

import (
	"bufio"
	"cmp"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/record/cutter"
	"github.com/fcnstools/fcnstools/lib/internal/record/xpath"
)

// Format is a way to write rows.
type Format uint8

const (
	TSV  Format = iota // the text format of PostgreSQL's COPY
	CSV                // RFC 4180
	JSON               // one object to a line
)

// Field is a column. Its values are those of the expression with its index.
type Field struct {
	Name    string
	IsArray bool
}

// Options say how to write rows.
type Options struct {
	Format   Format
	Fields   []Field
	Join     string // stands between the values of one field
	Null     string // stands for no value, but not in JSON
	Verbatim bool   // CSV has no guard against formulas
}

// Check refuses options that would give rows which cannot be read back.
func (o Options) Check(header bool) error {
	refuse := func(message, hint string) error { return diag.New(diag.Failed, "usage", message).WithHint(hint) }
	names := map[string]bool{}
	for _, f := range o.Fields {
		if names[f.Name] && o.Format == JSON {
			return refuse("two fields are named "+diag.Quote(f.Name), "give each its own name, as in -f NAME=PATH")
		} else if !utf8.ValidString(f.Name) || !utf8.ValidString(o.Join) || !utf8.ValidString(o.Null) {
			return refuse("the names of fields and the texts of --join and --null must be UTF-8", "")
		}
		names[f.Name] = true
	}
	switch {
	case len(o.Fields) == 0:
		return refuse("there are no fields", "")
	case header && o.Format == JSON:
		return refuse("JSON has no header", "leave out --header; each line names its fields")
	case o.Format == TSV && strings.ContainsAny(o.Null, "\t\r\n"):
		return refuse("in TSV, the text of --null cannot hold a tab or a line end", "")
	case o.Format == TSV && breaksTSV(o.Null):
		return refuse(`in TSV, the text of --null cannot end in a single backslash or hold "\."`, `the usual text is \N`)
	case o.Format == CSV && strings.ContainsAny(o.Null, "\",\r\n"):
		return refuse("in CSV, the text of --null cannot hold a quote, a comma or a line end", "")
	}
	return nil
}

// Writer is a cutter.Handler.
type Writer struct {
	options Options
	query   *xpath.Query
	tree    *xpath.Tree
	out     *bufio.Writer
	keys    []string // for JSON: all that stands before each field's value
	join    []byte

	// A row is put together before any of it is written, so that a failure leaves no half of one.
	row  *spill.Array[byte]
	cell *spill.Array[byte] // the text of a field that has yet to be escaped
}

// NewWriter returns a Writer of the values that tree, which is one for query, has at the end of each record.
func NewWriter(j *job.Job, w io.Writer, query *xpath.Query, tree *xpath.Tree, o Options) *Writer {
	writer := &Writer{
		options: o, query: query, tree: tree, out: bufio.NewWriterSize(w, 64<<10), join: []byte(o.Join),
		row: spill.NewArray[byte](j, j.StackShare()), cell: spill.NewArray[byte](j, j.StackShare()),
	}
	for i, f := range o.Fields {
		writer.row.Truncate(0)
		writer.row.Append([]byte{"{,"[min(i, 1)], '"'})
		appendJSON(writer.row, []byte(f.Name))
		writer.row.Append([]byte(`":`))
		writer.keys = append(writer.keys, string(writer.row.AppendTo(nil, 0, writer.row.Len())))
	}
	return writer
}

// Header writes a row of the names of the fields.
func (w *Writer) Header() error {
	// The names are the user's own, such as @id, and need no guard.
	defer func(verbatim bool) { w.options.Verbatim = verbatim }(w.options.Verbatim)
	w.options.Verbatim = true
	w.row.Truncate(0)
	for i, f := range w.options.Fields {
		w.cell.Truncate(0)
		w.cell.Append([]byte(f.Name))
		w.addCell(i, true)
	}
	return cmp.Or(w.writeRow(), w.Flush())
}

// Begin starts a document.
func (w *Writer) Begin(*cutter.Cutter, int64) error { return nil }

// Record writes the row of r.
func (w *Writer) Record(r *cutter.Record) error {
	w.row.Truncate(0)
	for i, f := range w.options.Fields {
		if w.options.Format == JSON {
			w.row.Append([]byte(w.keys[i]))
			w.addJSON(w.row, i)
			continue
		}
		if w.cell.Truncate(0); f.IsArray {
			w.addJSON(w.cell, i)
		}
		w.addCell(i, f.IsArray || w.joinInCell(i))
	}
	if err := w.tree.Err(); err != nil {
		return r.Placed(err)
	}
	return w.writeRow()
}

// joinInCell reports whether field i has any value.
func (w *Writer) joinInCell(i int) (found bool) {
	for value := range w.tree.Values(i) {
		if found {
			w.cell.Append(w.join)
		}
		found = true
		for piece := range value.Pieces() {
			w.cell.Append(piece)
		}
	}
	return found
}

// addCell adds w.cell to the row as field i, or else the text for no value.
func (w *Writer) addCell(i int, hasValue bool) {
	if w.options.Format == TSV {
		w.addTSV(i, hasValue)
	} else {
		w.addCSV(i, hasValue)
	}
}

func (w *Writer) cellIs(text string) bool { return restIs(w.cell, 0, text) }

// restIs reports whether all that a has from an index on is text.
func restIs(a *spill.Array[byte], from int64, text string) bool {
	if a.Len()-from != int64(len(text)) {
		return false
	}
	for i := range len(text) {
		if *a.At(from + int64(i)) != text[i] {
			return false
		}
	}
	return true
}

var rowEnds = [...][]byte{TSV: []byte("\n"), CSV: []byte("\r\n"), JSON: []byte("}\n")}

func (w *Writer) writeRow() error {
	w.row.Append(rowEnds[w.options.Format])
	for piece := range w.row.Spans(0, w.row.Len()) {
		if err := cmp.Or(w.cell.Err(), w.row.Err()); err != nil {
			return err
		}
		if _, err := w.out.Write(piece); err != nil {
			return err
		}
	}
	return nil
}

// Reach writes the rows so far.
func (w *Writer) Reach(offset int64) (int64, error) { return offset, w.Flush() }

// End ends a document.
func (w *Writer) End(int64) error { return w.Flush() }

// Flush writes the rows so far.
func (w *Writer) Flush() error { return w.out.Flush() }

// Close releases the temporary files.
func (w *Writer) Close() error { return cmp.Or(w.row.Close(), w.cell.Close()) }

// escapes has, for each byte that a format cannot hold as it is, what stands for it.
type escapes [256]string

// appendTo appends text to dst, escaped.
func (e *escapes) appendTo(dst *spill.Array[byte], text []byte) {
	start := 0
	for i, c := range text {
		if len(e[c]) > 0 {
			dst.Append(text[start:i])
			dst.Append([]byte(e[c]))
			start = i + 1
		}
	}
	dst.Append(text[start:])
}
