package stackcode

import (
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
)

// NewDecoder returns a Sink that takes an FCNS stream and writes the original bytes of each document
// to out. It needs none of the tokens that only tapes have.
func NewDecoder(j *job.Job, out io.Writer) event.Sink {
	j.Stats.Passes++
	return &decoder{job: j, to: out, spilled: spill.NewStack[uint32](j)}
}

// decoder keeps the labels of the open elements, from which it spells their end tags.
type decoder struct {
	event.Discard
	job     *job.Job
	to      io.Writer
	doc     *event.Document
	encoded io.WriteCloser // nil until the document has some text
	open    []uint32
	spilled *spill.Stack[uint32]
	text    []byte
}

// maxText bounds what is gathered for one write, since long names can multiply a block.
const maxText = 256 << 10

func (d *decoder) Begin(doc *event.Document) error {
	d.doc, d.encoded, d.open, d.text = doc, nil, d.open[:0], d.text[:0]
	return nil
}

func (d *decoder) Batch(b *event.Batch) (err error) {
	// An entity's text was not in the document, and its elements end within it.
	if b.Source != nil {
		return nil
	}
	if b.Spelled {
		d.text = append(d.text, b.Data...)
	} else if err := d.spell(b); err != nil {
		return err
	}
	if len(d.text) > maxText/8 {
		if err := d.flush(); err != nil {
			return err
		}
	}
	d.job.Stats.Hold(len(d.open))
	d.open, err = d.spilled.Spill(d.open)
	return err
}

func (d *decoder) spell(b *event.Batch) error {
	names := d.doc.Names
	for i := range b.Tokens {
		endName := ""
		switch t := &b.Tokens[i]; t.Kind {
		case event.Open:
			d.open = append(d.open, t.Label)
		case event.End:
			label, err := d.pop()
			if err != nil {
				return err
			}
			endName = names.Text(label)
		}
		if d.text = Spell(d.text, b, i, names, endName); len(d.text) > maxText {
			if err := d.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *decoder) pop() (label uint32, err error) {
	d.job.Stats.Hold(len(d.open))
	if len(d.open) == 0 {
		if d.open, err = d.spilled.Reload(d.open); err != nil {
			return 0, err
		}
	}
	label, d.open = d.open[len(d.open)-1], d.open[:len(d.open)-1]
	return label, nil
}

func (d *decoder) flush() (err error) {
	if err := d.doc.Names.Err(); err != nil || len(d.text) == 0 {
		return err
	}
	if d.encoded == nil {
		if d.encoded, err = charset.NewWriter(d.to, d.doc.Encoding, d.doc.BOM); err != nil {
			return err
		}
	}
	_, err = d.encoded.Write(d.text)
	d.text = d.text[:0]
	return err
}

// End writes what is left, even of a document that failed. The exit status shows that it is incomplete.
func (d *decoder) End(*diag.Diagnostic) error {
	if err := d.Close(); err != nil {
		return err
	}
	if err := d.flush(); err != nil || d.encoded == nil {
		return err
	}
	return d.encoded.Close()
}

func (d *decoder) Close() error { return d.spilled.Close() }
