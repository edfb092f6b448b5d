// Package tapetest takes XML and gives tapes of every kind, for tests. It also finds the frames of a tape
// and corrects their checksums after a test has changed them, with code that the reader does not share.
package tapetest

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/lib/fcns"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// Sample is a small valid document with every kind of token that needs no file. The empty elements
// at its start and end are there because the vector kernels take no run near the edges of a batch.
const Sample = `<?xml version="1.0" standalone="yes"?>
<!DOCTYPE r [<!ELEMENT r ANY><!ELEMENT a (#PCDATA)><!ELEMENT b EMPTY><!ELEMENT é (b,b)>
<!ATTLIST a x CDATA #IMPLIED y CDATA #IMPLIED><!ENTITY w "word"><!ENTITY in "<b/>"><!ENTITY out "&in;<a>t</a>">]>
<r><b/><b/><b/><b/><b/><b/><b/><é><b/> <b/></é>&w;<a x="1" y='&w;'>one &amp; two</a> <!--c--><é><b /> <b></b></é >&out;<![CDATA[<]]><a>&w;</a>&w;<?p i?><b/></r>
`

// Parse feeds sink the tokens of a document, in batches of about chunk bytes, or the usual size for 0.
// It reads no file.
func Parse(t testing.TB, j *job.Job, xml string, chunk int, sink event.Sink) {
	t.Helper()
	options := parse.Options{Name: "doc.xml", Base: "/docs", Loader: dtd.NewLoader(nil, j.Limits), ChunkSize: chunk}
	if err := parse.Run(j, strings.NewReader(xml), options, sink); err != nil {
		t.Fatal(err)
	}
}

// Kinds lists every kind of tape.
var Kinds = []tapeio.Kind{tapeio.Tokens, tapeio.Opening, tapeio.Closing, tapeio.FCNS, tapeio.Annotated, tapeio.Decoding}

// Make returns a tape of any kind for a document, which need not be valid or even well-formed.
// Chunk is as for Parse.
func Make(t testing.TB, kind tapeio.Kind, xml string, chunk int) []byte {
	t.Helper()
	p, err := fcns.New(t.Context(), fcns.Options{Base: "/", Workers: 1, NoExternal: true})
	if err != nil {
		t.Fatal(err)
	}
	ctx := hook.With(t.Context(), hook.Settings{ChunkSize: chunk})
	from := func(earlier tapeio.Kind) fcns.Input {
		return fcns.Input{Reader: bytes.NewReader(Make(t, earlier, xml, chunk))}
	}
	var tape bytes.Buffer
	var result fcns.Result
	switch document := (fcns.Input{Reader: strings.NewReader(xml), Name: "doc.xml"}); kind {
	case tapeio.Tokens:
		result, err = p.Tokenize(ctx, &tape, document)
	case tapeio.Opening:
		result, err = p.OpeningTape(ctx, &tape, from(tapeio.Tokens))
	case tapeio.Closing:
		result, err = p.SortTape(ctx, &tape, from(tapeio.Opening), fcns.SortOptions{})
	case tapeio.FCNS:
		result, err = p.Encode(ctx, &tape, document, fcns.Stack)
	case tapeio.Annotated:
		result, err = p.Annotate(ctx, &tape, from(tapeio.FCNS))
	case tapeio.Decoding:
		result, err = p.DecodingTape(ctx, &tape, from(tapeio.FCNS))
	}
	if result.Status == fcns.Failed {
		t.Fatal(err)
	}
	return tape.Bytes()
}

// Write returns the tape that write makes.
func Write(t testing.TB, j *job.Job, kind tapeio.Kind, write func(*tapeio.Writer)) []byte {
	t.Helper()
	var tape bytes.Buffer
	w := tapeio.NewWriter(j, &tape, kind)
	write(w)
	if err := w.Finish(); err != nil {
		t.Fatal(err)
	}
	return tape.Bytes()
}

// Frame gives the offsets in a tape of a frame and of its parts.
type Frame struct {
	Type                         uint32
	Start, Text, Body, Tail, End int
}

const headerSize, headSize, tailSize = 16, 20, 12

// Frames finds the frames of one tape, as far as their sizes lead. It follows the manual page, and
// shares no code with the reader.
func Frames(tape []byte) []Frame {
	var frames []Frame
	word := func(at int) int { return int(binary.LittleEndian.Uint32(tape[at:])) }
	for at := headerSize; at+headSize <= len(tape); {
		f := Frame{Type: uint32(word(at)), Start: at, Text: at + headSize}
		f.Body = f.Text + word(at+8)
		f.Tail = f.Body + word(at+12)
		if f.End = f.Tail + tailSize; f.End > len(tape) {
			break
		}
		frames, at = append(frames, f), f.End
	}
	return frames
}

// Reseal returns a copy of one tape with its checksums, sequence numbers and closing sizes put right.
func Reseal(tape []byte) []byte {
	tape = bytes.Clone(tape)
	put := func(at int, value uint32) { binary.LittleEndian.PutUint32(tape[at:], value) }
	sum := func(from, to int) uint32 { return crc32.Checksum(tape[from:to], crc32.MakeTable(crc32.Castagnoli)) }
	if len(tape) >= headerSize {
		put(12, sum(0, 12))
	}
	sealHead := func(at, sequence int) {
		put(at+4, uint32(sequence))
		put(at+16, sum(at, at+16))
	}
	frames, end := Frames(tape), headerSize
	for i, f := range frames {
		sealHead(f.Start, i)
		end = f.End
		put(f.Tail, sum(f.Text, f.Body))
		put(f.Tail+4, sum(f.Body, f.Tail))
		put(f.Tail+8, uint32(f.End-f.Start))
	}
	if end+headSize <= len(tape) {
		sealHead(end, len(frames)) // of a frame that claims more than there is
	}
	return tape
}
