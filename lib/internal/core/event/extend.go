package event

// Extend returns table, lengthened with zeros if need be so that it has an entry at index.
func Extend[T any](table []T, index uint32) []T {
	if missing := int(index) + 1 - len(table); missing > 0 {
		return append(table, make([]T, missing)...)
	}
	return table
}
