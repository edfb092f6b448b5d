package spill

// The first write to a page of memory can cost more than parsing a page of XML. Unlike slices.Grow, these
// functions take few steps and leave the new room untouched.

// Grow returns s with room for n more. If it has to move, its capacity becomes the smallest of most, most/8,
// most/64 and so on that is enough. So a buffer that grows to its limit leaves little garbage.
func Grow[T Record](s []T, n, most int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	size := max(most, len(s)+n)
	for size/8 >= len(s)+n {
		size /= 8
	}
	return append(make([]T, 0, size), s...)
}

// Reserve returns s with room for n more, and with a quarter to spare if it has to move.
func Reserve[T Record](s []T, n int) []T {
	if size := len(s) + n; size > cap(s) {
		return append(make([]T, 0, size+size/4), s...)
	}
	return s
}
