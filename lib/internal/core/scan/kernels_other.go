//go:build !amd64 || purego

package scan

// Clean returns the length of the longest prefix of text that is UTF-8 and holds only XML characters.
func Clean(text []byte) int { return cleanPortable(text) }

// ASCII returns the length of the longest prefix of text that is ASCII.
func ASCII(text []byte) int { return asciiPortable(text) }

func classify(x *Index, text []byte) (sound bool) { return classifyPortable(x, text) }

// CountLines counts the line ends of text.
func CountLines(text []byte) int { return countLinesPortable(text) }

func countChars(text []byte) int { return countCharsPortable(text) }

// FindTag skips text that has no tag of the given name. It returns an offset, at most len(text), before
// which no "<" or "/" is followed by name, or by a prefix of name at the end of the text. Usually there is
// such a tag at that offset, but the caller must check.
func FindTag(text []byte, name string) int { return findTagPortable(text, name[0]) }
