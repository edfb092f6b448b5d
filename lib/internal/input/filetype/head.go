package filetype

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// TextHead returns the shortest prefix of text from which Of can tell a text format, so that a message need
// not wait for more of a slow stream. That is up to the first line end or "<", past lines that tell
// nothing. If text ends first, TextHead returns all of it and false.
func TextHead(text []byte) (head []byte, complete bool) {
	text = text[:min(len(text), HeadSize)]
	for start := 0; start < len(text); {
		stops := "\r\n<"
		if text[start] == '<' || text[start] == '#' {
			stops = "\r\n"
		}
		length := bytes.IndexAny(text[start:], stops)
		if length < 0 {
			break
		}
		line := bytes.TrimSpace(text[start : start+length])
		isComment := hasPrefix(line, "#") && !hasPrefix(line, "#!")
		if text[start+length] == '<' || !isComment && string(line) != "{" && string(line) != "[" {
			return text[:start+length+1], true
		}
		start = syntax.SkipSpace(text, start+length)
	}
	return text, len(text) == HeadSize
}
