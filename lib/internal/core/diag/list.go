package diag

import (
	"strconv"
	"strings"
)

// LongestList is the longest list that a message shows whole.
const LongestList = 12

// List joins items as in "a, b or c". A long list ends as in "i, j or 5 more".
func List(items []string, conjunction string) string {
	return ListOf(items, conjunction, func(item string) string { return item })
}

// ListOf is List for items that have to be spelled. It spells only those that are shown, in order.
func ListOf[T any](items []T, conjunction string, spell func(T) string) string {
	shown := items
	if len(items) > LongestList {
		shown = items[:LongestList-2]
	}
	words := make([]string, len(shown), len(shown)+1)
	for i, item := range shown {
		words[i] = spell(item)
	}
	if hidden := len(items) - len(shown); hidden > 0 {
		words = append(words, strconv.Itoa(hidden)+" more")
	}
	return WholeList(words, conjunction)
}

// WholeList is List that leaves nothing out.
func WholeList(words []string, conjunction string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " " + conjunction + " " + words[len(words)-1]
}
