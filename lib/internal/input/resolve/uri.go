package resolve

import (
	"slices"
	"strconv"
	"strings"
)

// FilePath returns the absolute path that a file: URL of this host stands for.
func FilePath(uri string) (path string, local bool) {
	path, local = rawPath(uri)
	return unescape(path), local && strings.HasPrefix(path, "/")
}

// rawPath returns the path of a relative reference or a file: URL of this host, with its %-escapes.
func rawPath(uri string) (path string, local bool) {
	name := Scheme(uri)
	if name == "" {
		if rest, ok := strings.CutPrefix(uri, "//localhost/"); ok {
			return "/" + rest, true
		}
		return uri, true
	}
	if !strings.EqualFold(name, "file") {
		return "", false
	}
	path = uri[len("file:"):]
	if rest, hasHost := strings.CutPrefix(path, "//"); hasHost {
		host, path, _ := strings.Cut(rest, "/")
		return "/" + path, host == "" || strings.EqualFold(host, "localhost")
	}
	return path, true
}

// Scheme returns the scheme of a URI, or "" for a relative reference.
func Scheme(uri string) string {
	for i := range len(uri) {
		switch c := uri[i]; {
		case c == ':':
			return uri[:i]
		case c|0x20 >= 'a' && c|0x20 <= 'z':
		case i > 0 && (c >= '0' && c <= '9' || c == '+' || c == '-' || c == '.'):
		default:
			return ""
		}
	}
	return ""
}

// unescape decodes %-escapes, and leaves a "%" that starts none.
func unescape(text string) string {
	if !strings.Contains(text, "%") {
		return text
	}
	var out []byte
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == '%' && i+2 < len(text) {
			if value, err := strconv.ParseUint(text[i+1:i+3], 16, 8); err == nil {
				c, i = byte(value), i+2
			}
		}
		out = append(out, c)
	}
	return string(out)
}

// spellings returns the paths that a system identifier may mean: as a URI, as it stands, and as
// written on Windows.
func spellings(system string) []string {
	path, local := rawPath(system)
	if !local {
		return nil
	}
	return slices.Compact([]string{unescape(path), path, strings.ReplaceAll(path, `\`, "/")})
}

// baseNames returns the file names that the last part of a system identifier may mean.
func baseNames(system string) []string {
	if _, local := rawPath(system); !local {
		system, _, _ = strings.Cut(system, "?")
		system, _, _ = strings.Cut(system, "#")
	}
	name := system[strings.LastIndexAny(system, `/\:`)+1:]
	return slices.DeleteFunc(slices.Compact([]string{unescape(name), name}), func(name string) bool {
		return name == "" || strings.Contains(name, "/")
	})
}
