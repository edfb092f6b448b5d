package syntax

// This file has what Namespaces in XML 1.0 adds to the syntax of names. Its findings have no place yet.

import (
	"strings"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// SplitQName takes an XML name apart, and reports whether it is a qualified name (production 7).
// If it is not, all of it is the local part.
func SplitQName(name string) (prefix, local string, ok bool) {
	prefix, local, found := strings.Cut(name, ":")
	if !found {
		return "", name, true
	}
	first, _ := utf8.DecodeRuneInString(local)
	if prefix == "" || local == "" || !IsNameStart(first) || strings.Contains(local, ":") {
		return "", name, false
	}
	return prefix, local, true
}

// NotQName says why SplitQName refuses a name.
func NotQName(name string) *diag.Diagnostic {
	prefix, local, _ := strings.Cut(name, ":")
	problem, hint := "has more than one colon", `keep only the colon after the prefix, and write "-" or "." for the others`
	switch first, _ := utf8.DecodeRuneInString(local); {
	case strings.Contains(local, ":"):
	case name == "xmlns:":
		problem, hint = "ends with a colon", `add the prefix to declare, or write xmlns="..." for the default namespace`
	case prefix == "":
		problem, hint = "starts with a colon", "remove the colon, or put a prefix before it"
	case local == "":
		problem, hint = "ends with a colon", "remove the colon, or put a name after it"
	default:
		problem, hint = "has "+diag.Char(first)+" after its colon", `start the part after the colon with a letter or "_"`
	}
	return diag.New(diag.Malformed, "namespace-name", "the name "+diag.Quote(name)+" "+problem).
		Note(`with namespaces, an element or attribute is named "name" or "prefix:name"`).WithHint(hint)
}

// ColonIn is the finding for a colon in the name of something that has no namespace, such as an "entity".
func ColonIn(kind string, name []byte) *diag.Diagnostic {
	return diag.New(diag.Malformed, "namespace-colon", kind+" "+diag.Quote(name)+" has a colon in its name").
		Note("with namespaces, only the names of elements and attributes may have one").
		WithHint(`write "-", "." or "_" in its place`)
}
