package tapeio

// MayResemble reports whether Resembles could be true of a longer input that starts with prefix.
func MayResemble(prefix []byte) bool {
	for _, start := range [...]string{magic, "tape\t"} {
		if rest := start[min(len(prefix), len(start)):]; Resembles([]byte(string(prefix) + rest)) {
			return true
		}
	}
	return false
}
