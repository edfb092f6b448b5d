package xinclude

// This file follows xml:base (XML Base, and RFC 3986 section 5).

import (
	"path"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

const (
	longestBase = 4096
	// overlongBase stands for a base that is longer than any path. No document can hold its character.
	overlongBase = "\x00"
)

// baseStack holds the base URI of the innermost open element, and in a file those that it has replaced.
type baseStack struct {
	current string // absolute, or relative to the file; "" for the file itself
	level   int64  // of the element that set it
	file    *spill.File
	size    int64
}

// savedBase follows the text of a base in the file.
type savedBase struct{ level, length int64 }

func newBaseStack(j *job.Job) baseStack { return baseStack{file: spill.NewFile(j)} }

// push applies the xml:base of the element at the given level.
func (s *baseStack) push(level int64, reference string) error {
	base := joinURI(s.current, reference)
	if len(base) > longestBase || s.current == overlongBase && resolve.Scheme(reference) == "" {
		base = overlongBase
	}
	if base == s.current {
		return nil
	}
	record := append([]byte(s.current), spill.Bytes([]savedBase{{s.level, int64(len(s.current))}})...)
	_, err := s.file.WriteAt(record, s.size)
	s.current, s.level, s.size = base, level, s.size+int64(len(record))
	return err
}

// pop takes the end of the element at the given level.
func (s *baseStack) pop(level int64) error {
	if level != s.level {
		return nil
	}
	var saved [1]savedBase
	s.size -= int64(spill.SizeOf[savedBase]())
	if _, err := s.file.ReadAt(spill.Bytes(saved[:]), s.size); err != nil {
		return err
	}
	text := make([]byte, saved[0].length)
	s.size -= saved[0].length
	_, err := s.file.ReadAt(text, s.size)
	s.current, s.level = string(text), saved[0].level
	return err
}

// joinURI resolves a reference against a base. If that is relative too, so is the result.
func joinURI(base, reference string) string {
	scheme := resolve.Scheme(base)
	switch {
	case reference == "":
		return base
	case scheme != "" && strings.HasPrefix(reference, "//"):
		return scheme + ":" + reference
	case base == "" || resolve.Scheme(reference) != "" || strings.HasPrefix(reference, "//"):
		return reference
	}
	if end := strings.IndexAny(base, "?#"); end >= 0 {
		base = base[:end]
	}
	origin, folder := "", base // as "http://host" and "/a/b.xml"
	if scheme != "" {
		origin, folder = base[:len(scheme)+1], base[len(scheme)+1:]
	}
	if rest, hasHost := strings.CutPrefix(folder, "//"); hasHost {
		host, rest, _ := strings.Cut(rest, "/")
		origin, folder = origin+"//"+host, "/"+rest
	}
	if !strings.HasPrefix(reference, "/") {
		folder = cleanPath(folder)
		reference = folder[:strings.LastIndex(folder, "/")+1] + reference
	}
	if reference = cleanPath(reference); origin == "" && resolve.Scheme(reference) != "" {
		return "./" + reference // as in "./a:b", which has no scheme
	}
	return origin + reference
}

// cleanPath drops the dot segments that it can. The path of a folder still ends in a slash.
func cleanPath(text string) string {
	clean := path.Clean(text)
	if last := text[strings.LastIndex(text, "/")+1:]; (last == "" || last == "." || last == "..") && clean != "/" {
		return clean + "/"
	}
	return clean
}

// hasBadEscape reports whether a URI has a "%" that starts no escape.
func hasBadEscape(uri string) bool {
	for _, after := range strings.Split(uri, "%")[1:] {
		if len(after) < 2 || strings.Trim(after[:2], "0123456789abcdefABCDEF") != "" {
			return true
		}
	}
	return false
}
