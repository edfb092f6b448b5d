package report

import (
	"iter"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// A helpful message searches the grammar, so many errors and a large grammar could take quadratic
// time. Two things prevent that. An error that recurs is worded once, and kept in a Memo. And once
// the messages of a document have searched enough, later ones go without the notes and hints that
// need a search.
const (
	maxRemembered = 1 << 12
	maxSearched   = 1 << 23 // names, for one document
	smallSearch   = 64      // names; such a search is always allowed
	spellingCost  = 8       // to compare two spellings costs as much as to look at this many names
)

// Memo keeps a bounded number of results. Its zero value is empty.
type Memo[K comparable, V any] struct{ kept map[K]V }

// Get returns the result for key, calling work if it is not at hand.
func (m *Memo[K, V]) Get(key K, work func() V) V {
	value, known := m.kept[key]
	if !known {
		if m.kept == nil || len(m.kept) >= maxRemembered {
			m.kept = map[K]V{}
		}
		value = work()
		m.kept[key] = value
	}
	return value
}

// MaySearch reports whether a message may look through that many names, and if so counts them.
func (r *Reporter) MaySearch(names int) bool {
	if names <= smallSearch {
		return true
	}
	if r.searched > maxSearched {
		return false
	}
	r.searched += names
	return true
}

// Nearest is diag.Nearest for count candidates, or "" if they may not be searched.
func (r *Reporter) Nearest(word string, candidates iter.Seq[string], count int) string {
	if !r.MaySearch(spellingCost * count) {
		return ""
	}
	return diag.Nearest(word, candidates)
}
