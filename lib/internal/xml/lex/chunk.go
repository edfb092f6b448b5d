package lex

import (
	"unsafe"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// Chunk is a piece of text and what has been lexed of it.
type Chunk struct {
	// Data is at most scan.Block bytes, with scan.Padding more in its capacity. It ends neither
	// inside a character nor between a CR and its LF.
	Data   []byte
	Tokens []event.Token
	Attrs  []event.Attr
	// Deferred lists, in order, the tokens that the parser must check, because they depend on earlier text: end
	// tags of elements opened earlier, entity references, and tags with such references in attributes.
	Deferred []Deferred
	// Open lists the elements that start in the chunk and are still open, outermost first.
	Open []OpenElement
	// Lexed is how much of Data the tokens cover, and Extent how far that moves a position.
	Lexed  int
	Extent scan.Extent
	// Starts gives, for each element of Open, the extent of the text from the start of the chunk to its "<".
	Starts []scan.Extent

	// beforeSection is the number of tokens before the last comment, processing instruction or CDATA section.
	// It keeps an element that holds one of these from becoming a Leaf.
	beforeSection int

	endsAndRefs int            // the number of End and Ref tokens
	gap         syntax.Content // of the text between the last token and Lexed
	resumable   bool           // lexing stopped early, perhaps only at a name that Finish can add
}

// Elements counts the Open and Leaf tokens.
func (c *Chunk) Elements() int {
	n := len(c.Tokens)
	if n > 0 && c.Tokens[n-1].Kind == event.Text {
		n--
	}
	return n - c.endsAndRefs
}

// Footprint returns the bytes that the lists of c take.
func (c *Chunk) Footprint() int {
	return footprint(c.Tokens) + footprint(c.Attrs) + footprint(c.Deferred) + footprint(c.Open) + footprint(c.Starts)
}

func footprint[T event.Token | event.Attr | Deferred | OpenElement | scan.Extent](list []T) int {
	return cap(list) * int(unsafe.Sizeof(list[0]))
}

// Deferred is a token that the parser must check. Its fields index Chunk.Tokens and Chunk.Attrs; Attr is the
// number of attributes before the token.
type Deferred struct{ Token, Attr uint32 }

// OpenElement is an element whose end tag has not been seen.
type OpenElement struct {
	Token          uint32 // the index of its Open token
	label          uint32
	name, nameSize uint32 // where its name is in Data
}

func (c *Chunk) reset(data []byte) {
	*c = Chunk{
		Data: data, Tokens: c.Tokens[:0], Attrs: c.Attrs[:0],
		Deferred: c.Deferred[:0], Open: c.Open[:0], Starts: c.Starts[:0],
	}
}

// prefetchValues reads one byte of each attribute value. After another goroutine has lexed the chunk, the
// values are in another core's cache. This loop fetches many at once, where a validator would wait for each in
// turn.
func (c *Chunk) prefetchValues() (sum byte) {
	for i := range c.Attrs {
		sum += c.Data[c.Attrs[i].Start]
	}
	return sum
}

// complete adds a Text token for any text between the last token and Lexed. It also sets Extent and Starts, so
// that the parser can track positions without reading the text again. lines is the number of line ends in all
// of Data.
func (c *Chunk) complete(lines int) {
	covered := uint32(0)
	if len(c.Tokens) > 0 {
		covered = c.Tokens[len(c.Tokens)-1].End
	}
	if end := uint32(c.Lexed); covered < end {
		c.Tokens = append(c.Tokens, event.Token{Kind: event.Text, Gap: c.gap, Start: end, Body: end, End: end})
	}
	// The first element that stays open is usually near the end. So count the lines after it, and subtract.
	from := uint32(c.Lexed)
	if len(c.Open) > 0 {
		from = c.Tokens[c.Open[0].Token].Start
	}
	c.gap, c.Starts = 0, c.Starts[:0]
	c.Extent = scan.ExtentOf(c.Data[:from], lines-scan.CountLines(c.Data[from:]))
	for _, open := range c.Open {
		start := c.Tokens[open.Token].Start
		c.Extent = c.Extent.Over(c.Data[from:start])
		c.Starts, from = append(c.Starts, c.Extent), start
	}
	c.Extent = c.Extent.Over(c.Data[from:c.Lexed])
}

// add appends a token that starts at c.Lexed, and returns it.
func (c *Chunk) add(kind event.Kind, label uint32, end int) *event.Token {
	if kind == event.End || kind == event.Ref {
		c.endsAndRefs++
	}
	// Build the token in place. A copy would read it in wider words than it was written in, which stalls the
	// CPU.
	c.Tokens = append(c.Tokens, event.Token{})
	t := &c.Tokens[len(c.Tokens)-1]
	t.Kind, t.Gap, t.Label, t.Start, t.Body, t.End = kind, c.gap, label, uint32(c.Lexed), uint32(end), uint32(end)
	c.Lexed, c.gap = end, 0
	return t
}

// deferNextToken lists the next token as Deferred. Call it before adding the token and its attributes.
func (c *Chunk) deferNextToken() {
	c.Deferred = append(c.Deferred, Deferred{uint32(len(c.Tokens)), uint32(len(c.Attrs))})
}

// closeElement takes the end tag of the innermost open element. noSpace says that the tag has no white space.
// If so, and the element holds only plain text, its Open token becomes a Leaf.
func (c *Chunk) closeElement(end int, noSpace bool) {
	open, count := &c.Open[len(c.Open)-1], len(c.Tokens)
	c.Open = c.Open[:len(c.Open)-1]
	if noSpace && int(open.Token) == count-1 && c.beforeSection != count {
		opener := &c.Tokens[open.Token]
		opener.Kind, opener.Inner, opener.End = event.Leaf, c.gap, uint32(end)
		c.Lexed, c.gap = end, 0
		return
	}
	c.add(event.End, open.label, end)
}
