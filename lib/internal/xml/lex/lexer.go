// Package lex takes a chunk of element content, as UTF-8, and gives its tokens and attributes. It needs to know
// nothing of the text before the chunk, so chunks can be lexed on several goroutines.
//
// The lexer goes from mark to mark. A mark is the offset of a "<", a "&" or a "]]", as listed by a scan.Index.
// There are two paths. The fast path (fast.go, and its twin in assembly) takes only tags and references of the
// usual shape whose names it already knows. The general path (general.go) takes one construct of any shape.
//
// [Lexer.Speculate] lexes a chunk ahead of time, on the assumption that it does not start inside a tag or
// comment. If that proves wrong, the parser throws the result away. Otherwise it calls [Lexer.Finish].
//
// Invariants:
//
//   - Both paths make the same tokens of the same text. The result never shows which path ran, or on which
//     goroutine.
//   - Lexing a chunk reports no errors. It stops before anything that is malformed or cut off by the end of the
//     chunk, and after maxMarks marks. The parser, which knows the context, then asks again with [Lexer.One].
//   - End tags are matched only within the chunk. Those of elements opened earlier are [Deferred] to the
//     parser.
//   - A Chunk borrows its text: tokens are offsets into it. The caller must leave the text unchanged while it
//     uses the Chunk. The lists of a Chunk are valid until it is lexed into again.
package lex

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
)

// Lexer belongs to one goroutine. Its zero value is ready for Reset.
type Lexer struct {
	index    *scan.Index
	ownIndex *scan.Index // nil until it is needed
	table    nameTable
	indexed  *Chunk // the chunk that index describes
	nextMark int    // the first mark not before the chunk's Lexed

	limits *limit.Set
	names  *event.Names // nil during Speculate, which may not add names
	// generalOnly turns the fast path off. That path checks no limits, so it is safe only if no tag in a chunk
	// can exceed them.
	generalOnly    bool
	seenAttributes event.AttributeSet
	tagSerial      uint64 // counts the start tags of the general path, for seenAttributes
	prefetched     byte   // keeps the compiler from dropping prefetchValues
}

// Reset readies l for a new document.
func (l *Lexer) Reset(limits *limit.Set) {
	if l.ownIndex == nil {
		l.ownIndex = new(scan.Index)
	}
	l.ResetSharing(limits, l.ownIndex)
}

// ResetSharing is Reset with an index that other Lexers use too, though never between a Speculate of l
// and its Finish. The index is most of a Lexer's memory.
func (l *Lexer) ResetSharing(limits *limit.Set, index *scan.Index) {
	l.index = index
	l.limits, l.indexed, l.names = limits, nil, nil
	l.generalOnly = limits[limit.StartTag] < scan.Block || limits[limit.Attributes] < maxFastAttrs ||
		limits[limit.NameLength] < keySize
	l.table.reset()
}

// Speculate lexes data into c, and stops at the first name that is not in known. That list is indexed by label,
// and must start with the list of any earlier call since Reset. If data has a byte that XML forbids, c.Data
// ends before it, and the result holds that byte and a few after it.
func (l *Lexer) Speculate(c *Chunk, data []byte, known []string) (forbidden []byte) {
	if clean := l.index.Classify(data); clean < len(data) {
		forbidden = bytes.Clone(data[clean:min(len(data), clean+8)])
		data = data[:clean]
		l.index.Classify(data)
	}
	c.reset(data)
	l.indexed, l.nextMark, l.names = c, 0, nil
	l.table.learn(known)
	l.run(c)
	return forbidden
}

// Finish goes on from where Speculate stopped, adding new names to names. sameLexer says whether it was l that
// ran Speculate on c.
func (l *Lexer) Finish(c *Chunk, names *event.Names, sameLexer bool) {
	if !sameLexer {
		l.prefetched = c.prefetchValues()
	}
	if !c.resumable {
		return
	}
	if !sameLexer || l.indexed != c {
		l.index.Classify(c.Data)
		l.indexed, l.nextMark = c, 0
	}
	if last := len(c.Tokens) - 1; last >= 0 && c.Tokens[last].Kind == event.Text {
		c.gap, c.Tokens = c.Tokens[last].Gap, c.Tokens[:last]
	}
	l.names = names
	l.table.learn(names.First())
	l.run(c)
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
	c.complete(scan.CountLines(c.Data))
	return nil
}

// run lexes from c.Lexed as far as it can. Whenever the fast path stops, the general path takes one construct.
func (l *Lexer) run(c *Chunk) {
	// A "]" at the end may be part of a "]]>" that the next chunk completes.
	end := len(c.Data)
	for end > max(len(c.Data)-len("]]"), c.Lexed) && c.Data[end-1] == ']' {
		end--
	}
	marks := l.marksToTake(c.Data)
	for {
		for int(l.index.Marks[l.nextMark]) < c.Lexed {
			l.nextMark++
		}
		if !l.generalOnly {
			l.fastPath(c, marks)
		}
		at := max(min(int(l.index.Marks[l.nextMark]), end), c.Lexed)
		c.gap |= classifyText(c.Data, c.Lexed, at)
		if c.Lexed = at; at >= end || l.nextMark >= marks || l.construct(c) != nil {
			break
		}
	}
	c.resumable = c.Lexed < end && l.nextMark < marks
	c.complete(l.index.Lines)
}

// maxMarks bounds the memory of a chunk's lists. For a text of nothing but tags they would otherwise take
// twenty times the size of the text.
const maxMarks = 12 << 10

// marksToTake returns the index of the mark before which lexing stops. It never stops just before an end tag,
// because the fast path takes <a>text</a> in one step, and the two paths would then stop at different places.
func (l *Lexer) marksToTake(text []byte) int {
	switch {
	case l.index.Count <= maxMarks:
		return l.index.Count
	case bytes.HasPrefix(text[l.index.Marks[maxMarks]:], []byte("</")):
		return maxMarks + 1
	}
	return maxMarks
}
