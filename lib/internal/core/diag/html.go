package diag

import (
	"fmt"
	"html"
	"strings"
	"unicode/utf8"
)

// HTMLEntity returns the character references for one of HTML's entity names, such as "&#160;"
// for "nbsp", and "" for any other name. The table of names is built on the first call.
func HTMLEntity(name string) string {
	text := html.UnescapeString("&" + name + ";")
	// HTML also takes some names without their ";", so "&notes;" comes back as "¬es;".
	if utf8.RuneCountInString(text) > 2 || strings.HasSuffix(text, ";") && text != ";" || strings.ContainsAny(name, "#&;") {
		return ""
	}
	var references strings.Builder
	for _, r := range text {
		fmt.Fprintf(&references, "&#%d;", r)
	}
	return references.String()
}
