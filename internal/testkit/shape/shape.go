// Package shape generates large documents. It takes a Shape, such as deep or wide, and a size, and gives a valid
// document with its DTD in its DOCTYPE. The same shape and size always give the same bytes.
package shape

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

// Shape is a family of documents.
type Shape struct {
	Name  string
	write func(w io.Writer, size int)
}

var (
	// Deep is one long path with a leaf on either side at each level, as in the paper's Set-Disjointness instance.
	Deep = Shape{"deep", writeDeep}
	// Wide is a root with empty children and nothing else.
	Wide = Shape{"wide", writeWide}
	// IDs gives every element an ID and a reference to a distant one.
	IDs = Shape{"ids", writeIDs}
	// Text is a single run of character data.
	Text = Shape{"text", writeText}
	// Records is a bibliography in Latin-1: short fields, attributes and entity references.
	Records = Shape{"records", writeRecords}
	// Essay is mixed content in UTF-8: long paragraphs with sparse markup.
	Essay = Shape{"essay", writeEssay}
)

var (
	// Hard are the shapes that each have as much as possible of one thing: depth, siblings, IDs or text.
	Hard = []Shape{Deep, Wide, IDs, Text}
	// Ordinary are the shapes that resemble published documents.
	Ordinary = []Shape{Records, Essay}
)

// Bytes returns the document of about size bytes.
func (s Shape) Bytes(size int) []byte {
	b := bytes.NewBuffer(make([]byte, 0, size+size/8))
	s.write(b, size)
	return b.Bytes()
}

// WriteFile stores the document of about size bytes.
func (s Shape) WriteFile(path string, size int) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(f, 1<<20) // keeps the first error for Flush
	s.write(w, size)
	return errors.Join(w.Flush(), f.Close())
}

func repeat(w io.Writer, piece string, times int) {
	const perWrite = 512
	block := bytes.Repeat([]byte(piece), perWrite)
	for ; times > 0; times -= perWrite {
		w.Write(block[:min(times, perWrite)*len(piece)])
	}
}

func writeDeep(w io.Writer, size int) {
	const down, up = "<s><n/><s><y/>", "<n/></s><y/></s>"
	io.WriteString(w, "<!DOCTYPE s [<!ELEMENT s ((y,s,n)|(n,s,(n|y)))?><!ELEMENT n EMPTY><!ELEMENT y EMPTY>]>\n")
	repeat(w, down, size/len(down+up))
	io.WriteString(w, "<s/>")
	repeat(w, up, size/len(down+up))
	io.WriteString(w, "\n")
}

func writeWide(w io.Writer, size int) {
	const pair = "<k/><v/>"
	io.WriteString(w, "<!DOCTYPE m [<!ELEMENT m (k,v)*><!ELEMENT k EMPTY><!ELEMENT v EMPTY>]>\n<m>")
	repeat(w, pair, size/len(pair))
	io.WriteString(w, "</m>\n")
}

func writeIDs(w io.Writer, size int) {
	const stride = 104_729 // a prime, so that references scatter over the whole document
	count := size / len(`<n id="k1000000" at="k1000000"/> `)
	io.WriteString(w, "<!DOCTYPE g [<!ELEMENT g (n*)><!ELEMENT n EMPTY>\n<!ATTLIST n id ID #REQUIRED at IDREF #REQUIRED>]>\n<g>\n")
	for i := range count {
		fmt.Fprintf(w, "<n id=\"k%d\" at=\"k%d\"/>\n", i, (i+1)*stride%count)
	}
	io.WriteString(w, "</g>\n")
}

func writeText(w io.Writer, size int) {
	const piece = "b25lIGxvbmcgcnVuIG9mIHRleHQu"
	io.WriteString(w, "<!DOCTYPE t [<!ELEMENT t (#PCDATA)>]>\n<t>")
	repeat(w, piece, size/len(piece))
	io.WriteString(w, "</t>\n")
}
