package cutter

// This file is what a Handler may ask about the elements around the records.

import (
	"cmp"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
)

// Depth returns how many elements are open outside the records.
func (c *Cutter) Depth() int64 { return c.outside.Len() }

// Shared returns how many of those have been open since the previous record of the document.
func (c *Cutter) Shared() int64 { return c.shared }

// Ancestor returns one of them, counted from the root.
func (c *Cutter) Ancestor(level int64) Ancestor { return *c.outside.At(level) }

// WriteText writes some text in the document's encoding.
func (c *Cutter) WriteText(w io.Writer, text string) error {
	encoded, err := charset.NewWriter(w, c.doc.Encoding, false)
	if err != nil {
		return err
	}
	_, err = io.WriteString(encoded, text)
	return cmp.Or(err, encoded.Close())
}

// CloseAncestors writes the end tags of the outermost count of them, each on a line, in the document's encoding.
func (c *Cutter) CloseAncestors(w io.Writer, count int64) error {
	encoded, err := charset.NewWriter(w, c.doc.Encoding, false)
	for level := count - 1; level >= 0 && err == nil; level-- {
		_, err = io.WriteString(encoded, "\n</"+c.doc.Names.Text(c.Ancestor(level).label)+">")
	}
	if err == nil {
		_, err = io.WriteString(encoded, "\n")
	}
	if err != nil {
		return err
	}
	return cmp.Or(encoded.Close(), c.outside.Err(), c.doc.Names.Err())
}
