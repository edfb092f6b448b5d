package catalog

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// identifier is an external identifier in normal form. A part that is absent is "".
type identifier struct {
	public, system string
	isURI          bool // system is some other URI, to which only the entries for URIs apply
}

// normalise follows section 7.1.1: a system identifier that wraps a public one stands for it, and
// is dropped if there is a public identifier already.
func normalise(public, system string) identifier {
	if unwrapped, ok := unwrap(public); ok {
		public = unwrapped
	}
	if unwrapped, ok := unwrap(system); ok {
		public, system = cmp.Or(public, unwrapped), ""
	}
	return identifier{public: normalPublic(public), system: normalSystem(system)}
}

// normalPublic collapses white space (section 6.2).
func normalPublic(id string) string {
	return strings.Join(strings.FieldsFunc(id, func(r rune) bool { return strings.ContainsRune(" \t\r\n", r) }), " ")
}

// normalSystem escapes the bytes that a URI may not hold (section 6.3).
func normalSystem(id string) string {
	normal := make([]byte, 0, len(id))
	for _, c := range []byte(id) {
		if c <= ' ' || c > '~' || strings.IndexByte("\"<>\\^`{|}", c) >= 0 {
			normal = fmt.Appendf(normal, "%%%02X", c)
		} else {
			normal = append(normal, c)
		}
	}
	return string(normal)
}

// unwrap returns the public identifier in a urn:publicid: URN (section 6.4).
func unwrap(id string) (public string, ok bool) {
	const prefix = "urn:publicid:"
	if len(id) < len(prefix) || !strings.EqualFold(id[:len(prefix)], prefix) {
		return "", false
	}
	pairs := []string{"+", " ", ":", "//", ";", "::"}
	for _, c := range "+:/;'?#%" {
		pairs = append(pairs, fmt.Sprintf("%%%X", c), string(c), fmt.Sprintf("%%%x", c), string(c))
	}
	return strings.NewReplacer(pairs...).Replace(id[len(prefix):]), true
}

var pathEscaper = strings.NewReplacer("%", "%25", "?", "%3F", "#", "%23")

// fileURI returns the URI of an absolute path.
func fileURI(path string) string { return "file://" + pathEscaper.Replace(path) }

// relativeFile returns the path in a file: URL that does not start at the root.
func relativeFile(uri string) (path string, ok bool) {
	if !isFile(uri) {
		return "", false
	}
	path = uri[len("file:"):]
	return path, path != "" && path[0] != '/'
}

func isFile(uri string) bool { return strings.EqualFold(resolve.Scheme(uri), "file") }

// join makes a URI reference absolute. Dot segments stay until the URI becomes a path.
func join(base, reference string) string {
	if reference == "" {
		return base
	}
	if path, ok := relativeFile(reference); ok && isFile(base) {
		reference = "./" + path // as RFC 3986, 5.2.2, allows
	}
	if end := strings.IndexAny(base, "?#"); end >= 0 {
		base = base[:end]
	}
	if last := reference[strings.LastIndexByte(reference, '/')+1:]; last == "." || last == ".." {
		reference += "/"
	}
	scheme := len(resolve.Scheme(base) + ":")
	host := scheme
	if rest, ok := strings.CutPrefix(base[scheme:], "//"); ok {
		name, _, _ := strings.Cut(rest, "/")
		host += len("//" + name)
	}
	switch {
	case resolve.Scheme(reference) != "":
		return reference
	case strings.HasPrefix(reference, "//"):
		return base[:scheme] + reference
	case reference[0] == '/':
		return base[:host] + reference
	case host == len(base):
		return base + "/" + reference
	}
	return base[:max(host, strings.LastIndexByte(base, '/')+1)] + reference
}
