package filetype

import (
	"bytes"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

const downloadAgain = "download the file again, and check its address; curl -fL fails where plain curl saves the error"

// ofText recognises the text formats that do not start with "<".
func ofText(text []byte) Type {
	switch {
	case hasPrefix(text, "version https://git-lfs"):
		return Type{Placeholder, "a Git LFS pointer", "fetch the file that it stands for with git lfs pull"}
	case hasPrefix(text, "/annex/objects/"):
		return Type{Placeholder, "a git-annex pointer", "fetch the file that it stands for with git annex get"}
	case hasPrefix(text, "HTTP/1.", "HTTP/2 ", "HTTP/3 "):
		return Type{Text, "an HTTP response with its headers", "remove everything up to the first blank line, or download the file again without curl's -i"}
	case isServerError(text):
		return Type{Placeholder, "an error message from a web server", downloadAgain}
	case startsJSON(text) && contains(text, "json-schema.org/"):
		return Type{Class: Schema, Name: "a JSON Schema"}
	case startsJSON(text):
		return Type{Class: Text, Name: "JSON"}
	case hasPrefix(text, `{\rtf`):
		return Type{Text, "an RTF document", "save it as plain text"}
	case hasPrefix(text, "%!PS"):
		return Type{Class: Text, Name: "a PostScript document"}
	case hasPrefix(text, "%YAML", "---\n", "---\r\n"):
		return Type{Class: Text, Name: "YAML, or text with a YAML header"}
	case hasPrefix(text, "#!/", "#! /"):
		return Type{Class: Text, Name: "a script"}
	case hasPrefix(text, "diff --git "):
		return Type{Class: Text, Name: "a patch"}
	case hasPrefix(text, "MIME-Version:", "Content-Type:", "--MIMEBoundary", "--uuid:", "------=_"):
		return Type{Text, "a MIME message", "extract the part that holds the XML"}
	case hasPrefix(text, "-----BEGIN "):
		return Type{Class: Text, Name: "a key, certificate or signed message"}
	case hasPrefix(text, "PD94bWw", "77u/PD94bWw"): // "<?xml", without and with a byte-order mark
		return Type{Text, "XML encoded in Base64", "decode it first, as with base64 -d FILE"}
	case hasPrefix(text, "&lt;"):
		return Type{Text, "markup that has been escaped", `write "<" and ">" for the &lt; and &gt; of its tags`}
	case hasPrefix(text, "%3C", "%3c"):
		return Type{Text, "markup that has been encoded for a URL", `decode it first, so that "%3C" is "<"`}
	case hasPrefix(text, `"<`, `'<`, `b'<`, `b"<`):
		return Type{Text, "markup inside a program's quoted string", "write out the value of the string, without its quotes and backslashes"}
	case startsDTD(text):
		return dtdFile
	case isCompactSchema(text):
		return Type{Class: Schema, Name: "a RELAX NG schema in compact syntax"}
	}
	return Type{}
}

var statusPhrases = [...]string{
	"bad request", "unauthorized", "forbidden", "access denied", "not found", "page not found", "file not found",
	"too many requests", "internal server error", "bad gateway", "service unavailable", "gateway time",
	"moved permanently", "found. redirecting",
}

// isServerError recognises such texts as "404: Not Found", "Error 403 - Forbidden" and "Not Found".
func isServerError(text []byte) bool {
	line := strings.ToLower(string(text[:min(len(text), 64)]))
	for _, word := range []string{"http", "error"} {
		line = strings.TrimLeft(strings.TrimPrefix(line, word), " :")
	}
	line = strings.TrimLeft(line, "0123456789 :.-")
	return slices.ContainsFunc(statusPhrases[:], func(phrase string) bool { return strings.HasPrefix(line, phrase) })
}

func startsJSON(text []byte) bool {
	if !hasPrefix(text, "{", "[") {
		return false
	}
	next := text[syntax.SkipSpace(text, 1):]
	if text[0] == '{' {
		return hasPrefix(next, `"`, "}")
	}
	afterNumber := bytes.TrimLeft(next, "-.0123456789")
	return hasPrefix(next, `"`, "{", "[", "]", "true", "false", "null") || len(afterNumber) < len(next) && hasPrefix(afterNumber, ",")
}

// isCompactSchema looks at the first line that is not a comment.
func isCompactSchema(text []byte) bool {
	for hasPrefix(text, "#") {
		_, text, _ = bytes.Cut(text, []byte("\n"))
		text = text[syntax.SkipSpace(text, 0):]
	}
	line, _, _ := bytes.Cut(text, []byte("\n"))
	end := syntax.Name(line, 0)
	rest := line[syntax.SkipSpace(line, end):]
	switch string(line[:end]) {
	case "default":
		return hasPrefix(rest, "namespace")
	case "namespace", "datatypes":
		return contains(rest, "=")
	case "element", "grammar":
		return contains(rest, "{")
	case "include":
		return contains(rest, `.rnc"`)
	}
	definition, ok := bytes.CutPrefix(bytes.TrimLeft(text[end:], " |&"), []byte("="))
	return ok && end > 0 && contains(definition, "element ", "attribute ") && contains(definition, "{")
}
