package tapeio

import (
	"bytes"
	"strings"
)

// SniffSize is how many bytes Sniff and Resembles need.
const SniffSize = len(magic)

// Sniff reports whether prefix is the start of a tape.
func Sniff(prefix []byte) bool { return bytes.HasPrefix(prefix, []byte(magic)) }

// Resembles reports whether an input that could be XML or a tape should go to the tape reader, which
// then gives the better message. That is so for a tape, and for an input that is empty, ends within the
// magic number, has one wrong byte in it, or is the text form. No XML starts like these.
func Resembles(prefix []byte) bool {
	if len(prefix) == 0 || startsLikeTape(prefix) || identify(prefix) == foundTextForm {
		return true
	}
	wrong := 0
	for i := range len(magic) {
		wrong += int(bit(i >= len(prefix) || prefix[i] != magic[i]))
	}
	return wrong == 1
}

// MayResemble reports whether Resembles could be true of a longer input that starts with prefix.
func MayResemble(prefix []byte) bool {
	for _, start := range [...]string{magic, "tape\t"} {
		if rest := start[min(len(prefix), len(start)):]; Resembles([]byte(string(prefix) + rest)) {
			return true
		}
	}
	return false
}

// startsLikeTape is Sniff for an input that may have been cut short.
func startsLikeTape(prefix []byte) bool {
	return Sniff(prefix) || len(prefix) > 0 && strings.HasPrefix(magic, string(prefix))
}

const (
	foundNothing  = "empty"
	foundXML      = "XML"
	foundTextForm = "the text form of a tape"
	foundOther    = "in an unknown format"
)

// identify says what an input is that does not start like a tape.
func identify(prefix []byte) string {
	const marksAndSpace = "\xef\xbb\xbf\xfe\xff\x00 \t\r\n"
	switch {
	case len(prefix) == 0:
		return foundNothing
	case bytes.HasPrefix(prefix, []byte("tape\t")):
		return foundTextForm
	}
	for _, c := range prefix {
		if c == '<' {
			return foundXML
		}
		if strings.IndexByte(marksAndSpace, c) < 0 {
			break
		}
	}
	return foundOther
}
