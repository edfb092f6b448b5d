package differential

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
)

// snippets are what a mutation may insert: the delimiters and keywords on which verdicts turn.
var snippets = append(strings.Fields(`< > & ; " ' = / ? ! - -- ] ]]> % # ( ) | , * + : . 1 x é × &amp; &lt; &#32; &#0; &#x41;
	&#xD800; &#60; &#38; &none; %none; <!----> <!-- --> <?p?> <?xml?> <![CDATA[]]> <![CDATA[x]]> <![CDATA[ <x/> </x>
	<![IGNORE[ <![INCLUDE[ EMPTY ANY #PCDATA (#PCDATA) CDATA ID IDREF IDREFS NMTOKEN NMTOKENS ENTITY ENTITIES
	#REQUIRED #IMPLIED #FIXED`),
	" ", "\n", "\r", "\t", "\x00", "\x0b", "\xff", "\xc3", "\uFFFE", "\u00A0", ` x="1"`, ` standalone="yes"`, `<!ENTITY none "">`)

// pieces are the units that a mutation deletes, moves or swaps for another of their kind.
var pieces = []*regexp.Regexp{
	regexp.MustCompile(`<[^<>]*>`),
	regexp.MustCompile(`<\w[^<>]*>[^<]*</[^<>]*>|<\w[^<>]*/>`),
	regexp.MustCompile(`&#?\w+;|%[\w.-]+;`),
	regexp.MustCompile(`<![A-Z][^<>]*>`),
	regexp.MustCompile(`\s[\w:-]+=("[^"<]*"|'[^'<]*')`),
	regexp.MustCompile(`"[^"<]*"`),
	regexp.MustCompile(`#?[\w:-]+`),
	regexp.MustCompile(`\b[A-Z]{2,}\b`),
	regexp.MustCompile(`[()|,*+?]`),
	regexp.MustCompile(`\s+`),
	regexp.MustCompile(`[^\w\s]`),
}

type mutator struct{ *rand.Rand }

func pick[T any](m mutator, items []T) T { return items[m.IntN(len(items))] }

// mutate makes one change within a window of text, so that related pieces meet.
func (m mutator) mutate(text []byte) []byte {
	const window = 2000
	from := m.IntN(max(1, len(text)-window/2))
	to := min(len(text), from+window)
	return slices.Concat(text[:from], m.change(text[from:to]), text[to:])
}

func (m mutator) change(text []byte) []byte {
	snippet := []byte(pick(m, snippets))
	spans := pick(m, pieces).FindAllIndex(text, -1)
	if len(spans) == 0 {
		at := m.IntN(len(text) + 1)
		return slices.Concat(text[:at], snippet, text[at:])
	}
	span, other := pick(m, spans), pick(m, spans)
	before, piece, after := text[:span[0]], text[span[0]:span[1]], text[span[1]:]
	similar := text[other[0]:other[1]]
	// A snippet mostly breaks the syntax. The other changes often keep it, and so reach the validator.
	changes := [][]byte{nil, similar, slices.Concat(piece, piece), slices.Concat(piece, similar)}
	if m.IntN(2) == 0 {
		changes = [][]byte{similar, snippet, slices.Concat(piece, snippet), slices.Concat(snippet, piece)}
	}
	return slices.Concat(before, pick(m, changes), after)
}
