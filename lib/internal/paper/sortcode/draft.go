package sortcode

import (
	"bufio"
	"cmp"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/tape/stackcode"
)

// draft is a decoder's first write pass: the document in UTF-8, with holes where an end tag's name
// is not yet known. The paper writes a dummy symbol there and overwrites it, but names have no fixed
// width and the output may be a pipe. So a hole is an offset, and the second pass copies the draft
// to the output and puts the names in.
type draft struct {
	to   io.Writer
	doc  *event.Document
	file *spill.File
	text []byte // follows the file
	err  error  // the first of either pass

	source  *bufio.Reader
	output  *bufio.Writer
	encoded io.WriteCloser
	copied  int64
}

func newDraft(j *job.Job, to io.Writer) *draft {
	j.Stats.Passes++ // the output
	buffer := j.Memory.Buffer(128 << 10)
	size := max(buffer.Size(), 1) // of a read or a write
	return &draft{to: to, file: spill.NewFile(j), source: bufio.NewReaderSize(nil, size), output: bufio.NewWriterSize(nil, size)}
}

func (d *draft) begin(doc *event.Document) { d.doc, d.text, d.err = doc, d.text[:0], nil }

// spell adds token i, unless it comes from an entity, whose text was not in the document.
func (d *draft) spell(b *event.Batch, i int, endName string) {
	if b.Source != nil {
		return
	}
	if d.text = stackcode.Spell(d.text, b, i, d.doc.Names, endName); len(d.text) >= d.output.Size() {
		d.flush()
	}
}

// hole adds End i of the document itself without its name, and returns where the name belongs.
func (d *draft) hole(b *event.Batch, i int) int64 {
	offset := d.file.Size() + int64(len(d.text)+stackcode.EndNameOffset(b, i))
	d.spell(b, i, "")
	return offset
}

func (d *draft) flush() {
	if d.err == nil {
		_, d.err = d.file.Write(d.text)
	}
	d.text = d.text[:0]
}

// rewind starts the second pass.
func (d *draft) rewind() error {
	if d.flush(); d.err == nil {
		d.encoded, d.err = charset.NewWriter(d.to, d.doc.Encoding, d.doc.BOM)
	}
	d.source.Reset(io.NewSectionReader(d.file, 0, d.file.Size()))
	d.output.Reset(d.encoded)
	d.copied = 0
	return d.err
}

// fill writes the draft up to a hole, and the name that belongs there. Holes come in order.
func (d *draft) fill(offset int64, label uint32) error {
	if d.copyTo(offset); d.err == nil {
		_, d.err = d.output.WriteString(d.doc.Names.Text(label))
	}
	return d.err
}

func (d *draft) copyTo(offset int64) {
	for d.copied < offset && d.err == nil {
		var text []byte
		if text, d.err = d.source.Peek(int(min(offset-d.copied, int64(cmp.Or(d.source.Buffered(), d.source.Size()))))); d.err == nil {
			_, d.err = d.output.Write(text)
		}
		n, _ := d.source.Discard(len(text))
		d.copied += int64(n)
	}
}

// finish writes what follows the last hole.
func (d *draft) finish() error {
	if d.copyTo(d.file.Size()); d.err != nil {
		return d.err
	}
	if err := cmp.Or(d.doc.Names.Err(), d.output.Flush()); err != nil {
		return err
	}
	return d.encoded.Close()
}
