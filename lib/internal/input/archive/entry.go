package archive

import (
	"io"
	"path"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

type entryKind uint8

const (
	regular entryKind = iota
	folder
	symlink
	hardLink
	special // a device, a FIFO or a volume label
)

// entry is what a header of either format describes.
type entry struct {
	kind       entryKind
	name       string // in UTF-8, with slashes
	size       int64
	number     int64 // of a member of a tar, counted from its start
	position   int64 // for format.at
	sequential bool
	open       func() (io.ReadCloser, error)
	target     func() (string, error) // of a link
}

// shownName drops the "./" that "tar -c ." puts before every name.
func shownName(name string) string {
	for strings.HasPrefix(name, "./") {
		name = strings.TrimLeft(name[1:], "/")
	}
	return name
}

// cleanPath returns a name that is valid in an fs.FS: "../a//b" becomes "a/b".
func cleanPath(name string) string {
	if name = path.Clean("/" + name); name == "/" {
		return "."
	}
	return name[1:]
}

// decodeName takes a name as UTF-8 if it can be, since many tools write that without saying so.
func decodeName(name []byte, otherwise *charmap.Charmap) string {
	if utf8.Valid(name) {
		return string(name)
	}
	var decoded strings.Builder
	for _, c := range name {
		decoded.WriteRune(otherwise.DecodeByte(c))
	}
	return decoded.String()
}
