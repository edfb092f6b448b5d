// Package lex turns a chunk of element content into tokens, knowing nothing of what came before it.
//
// A Lexer has two tiers. The common tier (common.go) hops between the marks of a scan.Index and
// takes only tags and references of the usual shape whose names it has met. The general tier (general.go) takes
// one construct of any shape. Both make the same token of the same text, so it never shows which
// of them ran, nor on which goroutine.
//
// Lexing a chunk reports nothing. It stops after mostMarks marks, and before whatever is ill-formed
// or is cut by the chunk's end. That is left to the parser, which knows the context and asks again
// with One. So a chunk may be lexed ahead of time on the guess that it does not start inside a tag
// or comment, and the result thrown away if it does. End tags are matched within the chunk; those of
// elements opened earlier are left for the parser to match.
package lex

import (
	"bytes"
	"unsafe"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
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
	// Unsettled lists, in order, the tokens that cannot be judged without context: end tags of
	// elements opened earlier, entity references, and tags with such references in attributes.
	Unsettled []Unsettled
	// Open lists the elements that start in the chunk and are still open, outermost first.
	Open []Opened
	// Lexed is how much of Data the tokens cover, and Extent how far that moves a position.
	Lexed  int
	Extent scan.Extent
	// Starts gives, for each of Open, the way from the start of the chunk to its "<".
	Starts []scan.Extent

	// beforeSection is the number of tokens before the last comment, instruction or CDATA section.
	beforeSection int

	others  int            // End and Ref tokens
	gap     syntax.Content // of the text between the last token and Lexed
	stalled bool           // lexing stopped short, perhaps only at a name that was not known
}

// Elements counts the Open and Leaf tokens.
func (c *Chunk) Elements() int {
	n := len(c.Tokens)
	if n > 0 && c.Tokens[n-1].Kind == event.Text {
		n--
	}
	return n - c.others
}

// Footprint returns the bytes that the lists of c take.
func (c *Chunk) Footprint() int {
	return footprint(c.Tokens) + footprint(c.Attrs) + footprint(c.Unsettled) + footprint(c.Open) + footprint(c.Starts)
}

func footprint[T event.Token | event.Attr | Unsettled | Opened | scan.Extent](list []T) int {
	return cap(list) * int(unsafe.Sizeof(list[0]))
}

// Unsettled points at a token and at its first attribute.
type Unsettled struct{ Token, Attr uint32 }

// Opened points at an Open token.
type Opened struct {
	Token          uint32
	label          uint32
	name, nameSize uint32
}

func (c *Chunk) reset(data []byte) {
	*c = Chunk{Data: data, Tokens: c.Tokens[:0], Attrs: c.Attrs[:0], Unsettled: c.Unsettled[:0], Open: c.Open[:0], Starts: c.Starts[:0]}
}

// Lexer belongs to one goroutine. Its zero value is ready for Reset.
type Lexer struct {
	index   scan.Index
	table   nameTable
	indexed *Chunk // the chunk that index describes
	mark    int    // the first mark not before the chunk's Lexed

	limits *limit.Set
	names  *event.Names // nil while guessing
	// generalOnly is set when limits are so low that the common tier, which checks none, could pass one.
	generalOnly bool
	given       event.AttributeSet
	tags        uint64
	fetched     byte // keeps the compiler from dropping fetchValues
}

// Reset readies l for a new document.
func (l *Lexer) Reset(limits *limit.Set) {
	l.limits, l.indexed, l.names = limits, nil, nil
	l.generalOnly = limits[limit.StartTag] < scan.Block || limits[limit.Attributes] < mostCommonAttrs || limits[limit.NameLength] < keySize
	l.table.reset()
}

// Guess lexes data into c with only the given names, by label, which must extend those of any
// earlier call since Reset. If data has a byte that XML forbids, c.Data is cut before it, and the
// result holds that byte and a few after it.
func (l *Lexer) Guess(c *Chunk, data []byte, known []string) (forbidden []byte) {
	if clean := l.index.Classify(data); clean < len(data) {
		forbidden = bytes.Clone(data[clean:min(len(data), clean+8)])
		data = data[:clean]
		l.index.Classify(data)
	}
	c.reset(data)
	l.indexed, l.mark, l.names = c, 0, nil
	l.table.learn(known)
	l.run(c)
	return forbidden
}

// Finish goes on from where Guess stopped, adding new names to names. guessedHere says whether
// that was a call to this Lexer.
func (l *Lexer) Finish(c *Chunk, names *event.Names, guessedHere bool) {
	if !guessedHere {
		l.fetched = c.fetchValues()
	}
	if !c.stalled {
		return
	}
	if !guessedHere || l.indexed != c {
		l.index.Classify(c.Data)
		l.indexed, l.mark = c, 0
	}
	if last := len(c.Tokens) - 1; last >= 0 && c.Tokens[last].Kind == event.Text {
		c.gap, c.Tokens = c.Tokens[last].Gap, c.Tokens[:last]
	}
	l.names = names
	l.table.learn(names.First())
	l.run(c)
}

// fetchValues reads a byte of each attribute value. They lie in another core's cache, and this way
// many are on their way at once, where a validator would wait for each in turn.
func (c *Chunk) fetchValues() (sum byte) {
	for i := range c.Attrs {
		sum += c.Data[c.Attrs[i].Start]
	}
	return sum
}

// One lexes the tag, reference or "]" that text starts with. The text may be of any size, and needs
// no padding.
func (l *Lexer) One(c *Chunk, text []byte, names *event.Names) *Problem {
	c.reset(text)
	l.names = names
	if problem := l.construct(c); problem != nil {
		return problem
	}
	c.Data = text[:c.Lexed]
	c.conclude(scan.CountLines(c.Data))
	return nil
}

func (l *Lexer) run(c *Chunk) {
	// A "]" at the end may be part of a "]]>" that the next chunk completes.
	end := len(c.Data)
	for end > max(len(c.Data)-len("]]"), c.Lexed) && c.Data[end-1] == ']' {
		end--
	}
	marks := l.marksToTake(c.Data)
	for {
		for int(l.index.Marks[l.mark]) < c.Lexed {
			l.mark++
		}
		if !l.generalOnly {
			l.common(c, marks)
		}
		at := max(min(int(l.index.Marks[l.mark]), end), c.Lexed)
		c.gap |= content(c.Data, c.Lexed, at)
		if c.Lexed = at; at >= end || l.mark >= marks || l.construct(c) != nil {
			break
		}
	}
	c.stalled = c.Lexed < end && l.mark < marks
	c.conclude(l.index.Lines)
}

// mostMarks bounds the lists of a chunk, which would take twenty times the room of a text of bare tags.
const mostMarks = 12 << 10

// marksToTake returns the number of the mark before which lexing stops. No end tag stands there that
// the common tier would take along with a start tag, or the tiers would differ.
func (l *Lexer) marksToTake(text []byte) int {
	switch {
	case l.index.Count <= mostMarks:
		return l.index.Count
	case bytes.HasPrefix(text[l.index.Marks[mostMarks]:], []byte("</")):
		return mostMarks + 1
	}
	return mostMarks
}

// conclude ends the tokens at Lexed, and measures what the parser needs for positions, so that it
// need not look at the text again. It is given the number of line ends in all of Data.
func (c *Chunk) conclude(lines int) {
	covered := uint32(0)
	if len(c.Tokens) > 0 {
		covered = c.Tokens[len(c.Tokens)-1].End
	}
	if end := uint32(c.Lexed); covered < end {
		c.Tokens = append(c.Tokens, event.Token{Kind: event.Text, Gap: c.gap, Start: end, Body: end, End: end})
	}
	// Elements that stay open mostly start near the end, so the way to the first is found from there.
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
