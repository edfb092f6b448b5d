package diag

import (
	"iter"
	"strconv"
	"strings"
	"unicode/utf8"
)

// maxQuoted is how many characters of document text a message shows.
const maxQuoted = 60

// Quote returns document text in double quotes, shortened, with control characters escaped.
func Quote[T string | []byte](text T) string {
	return strconv.Quote(shorten(string(text[:min(len(text), utf8.UTFMax*(maxQuoted+1))])))
}

// Tag returns an element's name as `<name>`, shortened and escaped.
func Tag(name string) string { return "<" + Bare(name) + ">" }

// Bare is Quote without the quotation marks.
func Bare(text string) string {
	quoted := Quote(text)
	return quoted[1 : len(quoted)-1]
}

func shorten(text string) string {
	count := 0
	for i := range text {
		if count == maxQuoted {
			return text[:i] + "..."
		}
		count++
	}
	return text
}

// Nearest returns the candidate that word is most likely a typing error for, or "" if none is close.
// The answer does not depend on the order of the candidates.
func Nearest(word string, candidates iter.Seq[string]) string {
	if len(word) > maxQuoted {
		return ""
	}
	folded := []rune(strings.ToLower(word))
	best, bestDistance := "", min(len(folded)/3, 3)
	seen := wordAppearance(word)
	for candidate := range candidates {
		if candidate == word || len(candidate) > 2*maxQuoted {
			continue
		}
		d := -1 // nothing is nearer than a word that looks the same
		if candidate != seen {
			other := []rune(strings.ToLower(candidate))
			if max(len(other)-len(folded), len(folded)-len(other)) > bestDistance {
				continue
			}
			d = editDistance(folded, other)
		}
		if d < bestDistance || d == bestDistance && (best == "" || candidate < best) {
			best, bestDistance = candidate, d
		}
	}
	return best
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, previous, row = previous, row, older
		row[0] = i + 1
		for j := range b {
			replace := previous[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
