package filetype

import (
	"bytes"

	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

var (
	htmlPage = Type{Class: HTML, Name: "an HTML page"}
	dtdFile  = Type{Class: DTD, Name: "a DTD"}
	document = Type{Class: XML, Name: "an XML document"}
)

// ofMarkup tells the type from the first declaration or start tag.
func ofMarkup(text []byte) Type {
	hasDoctype := false
	for {
		var end string
		switch text = text[syntax.SkipSpace(text, 0):]; {
		case hasPrefix(text, "<!--"):
			end = "-->"
		case hasPrefix(text, "<?php"):
			return Type{Text, "PHP source code", "give what the script prints, not the script"}
		case hasPrefix(text, "<?"):
			end = ">"
		case hasDoctype && !startsTag(text):
			end = ">" // a declaration of the internal subset, or the end of that
		case hasPrefix(bytes.ToUpper(text[:min(len(text), len("<!DOCTYPE"))]), "<!DOCTYPE"):
			if name := text[syntax.SkipSpace(text, len("<!DOCTYPE")):]; bytes.EqualFold(name[:syntax.Name(name, 0)], []byte("html")) {
				return htmlPage
			}
			end, hasDoctype = ">", true
		case startsDTD(text):
			return dtdFile
		case startsTag(text):
			return ofRoot(text)
		}
		_, rest, found := bytes.Cut(text, []byte(end))
		switch {
		case end != "" && found:
			text = rest
		case hasDoctype:
			return document
		default:
			return Type{}
		}
	}
}

func startsTag(text []byte) bool { return hasPrefix(text, "<") && syntax.Name(text, 1) > 1 }

// startsDTD reports whether text starts with a declaration, a conditional section or a reference
// to a parameter entity.
func startsDTD(text []byte) bool {
	if hasPrefix(text, "%") {
		end := syntax.Name(text, 1)
		return end > 1 && hasPrefix(text[end:], ";")
	}
	if hasPrefix(text, "<![") {
		return hasPrefix(text[syntax.SkipSpace(text, len("<![")):], "%", "INCLUDE", "IGNORE")
	}
	return hasPrefix(text, "<!ELEMENT", "<!ATTLIST", "<!ENTITY", "<!NOTATION")
}

// ofRoot tells the type from the start tag with which text starts.
func ofRoot(text []byte) Type {
	name := text[1:syntax.Name(text, 1)]
	prefix, local, prefixed := bytes.Cut(name, []byte(":"))
	binding := "xmlns:" + string(prefix)
	if !prefixed {
		local, binding = name, "xmlns"
	}
	tag, _, _ := bytes.Cut(text, []byte(">"))
	namespace := attribute(tag, binding)
	switch {
	case hasPrefix(namespace, "http://relaxng.org/ns/structure/"):
		return Type{Class: Schema, Name: "a RELAX NG schema"}
	case hasPrefix(namespace, "http://purl.oclc.org/dsdl/schematron", "http://www.ascc.net/xml/schematron"):
		return Type{Class: Schema, Name: "a Schematron schema"}
	case hasPrefix(namespace, "http://purl.oclc.org/dsdl/nvdl"):
		return Type{Class: Schema, Name: "an NVDL script"}
	case hasPrefix(namespace, "urn:schemas-microsoft-com:xml-data"):
		return Type{Class: Schema, Name: "an XDR schema"}
	case string(local) == "schema" && (contains(namespace, "/XMLSchema") || string(prefix) == "xs" || string(prefix) == "xsd"):
		return Type{Class: Schema, Name: "an XML Schema"}
	case hasPrefix(namespace, "http://www.w3.org/1999/XSL/Transform"):
		return Type{Class: XML, Name: "an XSLT stylesheet"}
	case hasPrefix(namespace, "urn:oasis:names:tc:entity:xmlns:xml:catalog"):
		return Type{Class: XML, Name: "an XML catalog"}
	case bytes.EqualFold(name, []byte("html")):
		return htmlPage
	}
	return document
}

// attribute returns the value that a start tag seems to give to an attribute, or nil.
func attribute(tag []byte, name string) []byte {
	for len(tag) > 0 {
		_, tag, _ = bytes.Cut(tag, []byte(name))
		if i := syntax.SkipSpace(tag, 0); hasPrefix(tag[i:], "=") {
			if value := tag[syntax.SkipSpace(tag, i+1):]; hasPrefix(value, `"`, "'") {
				value, _, _ = bytes.Cut(value[1:], value[:1])
				return value
			}
		}
	}
	return nil
}
