package findings

import (
	"strconv"
	"strings"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// faultOf returns what findings have in common if one cure is likely to serve for all: the message with the names
// of elements, attributes and entities, but without values and numbers. So
//
//	attribute "rid" of <xref> refers to ID "b12", which no element has
//
// is the same fault for any ID. What a failure quotes is kept, since that is the DTD or file that is wanting.
func faultOf(f *fcns.Finding) string {
	var b strings.Builder
	for rest := f.Message; rest != ""; {
		size, keep := 1, rest[0] < '0' || rest[0] > '9'
		switch rest[0] {
		case '<':
			size = max(strings.IndexAny(rest, "> "), 1)
		case '"':
			if quoted, err := strconv.QuotedPrefix(rest); err == nil {
				size = len(quoted)
				keep = f.Status == fcns.Failed || strings.HasSuffix(b.String(), "attribute ") || strings.HasSuffix(b.String(), "entity ")
			}
		}
		if keep {
			b.WriteString(rest[:size])
		}
		rest = rest[size:]
	}
	return b.String()
}
