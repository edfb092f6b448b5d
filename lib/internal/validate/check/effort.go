package check

import (
	"iter"
	"strconv"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// A helpful message searches the DTD, so many errors and a large DTD could take quadratic time.
// Two things prevent that: a fault that recurs is worded once, and once a document has used up its
// allowance for searches, messages go without the notes and hints that need one.
const (
	mostRemembered = 1 << 12
	mostEffort     = 1 << 23 // in names looked at
	freeEffort     = 64
	spellingEffort = 8 // comparing spellings costs this many looks
)

// Memo keeps a bounded number of results. Its zero value is empty.
type Memo[K comparable, V any] struct{ kept map[K]V }

// Get returns the result for key, calling work if it is not at hand.
func (m *Memo[K, V]) Get(key K, work func() V) V {
	value, known := m.kept[key]
	if !known {
		if m.kept == nil || len(m.kept) >= mostRemembered {
			m.kept = map[K]V{}
		}
		value = work()
		m.kept[key] = value
	}
	return value
}

// Afford reports whether a message may look through that many names, and if so counts them.
func (c *Checker) Afford(names int) bool {
	if names <= freeEffort {
		return true
	}
	if c.effort > mostEffort {
		return false
	}
	c.effort += names
	return true
}

// nearest is diag.Nearest for count candidates, or "" if that cannot be afforded.
func (c *Checker) nearest(word string, candidates iter.Seq[string], count int) string {
	if !c.Afford(spellingEffort * count) {
		return ""
	}
	return diag.Nearest(word, candidates)
}

// longestList is the longest list that diag.List shows whole.
const longestList = 12

// List is diag.List for items that have to be spelled. It spells only those that are shown.
func List[T any](items []T, conjunction string, spell func(T) string) string {
	shown := items
	if len(items) > longestList {
		shown = items[:longestList-2]
	}
	words := make([]string, len(shown), len(shown)+1)
	for i, item := range shown {
		words[i] = spell(item)
	}
	if hidden := len(items) - len(shown); hidden > 0 {
		words = append(words, strconv.Itoa(hidden)+" more")
	}
	return diag.List(words, conjunction)
}
