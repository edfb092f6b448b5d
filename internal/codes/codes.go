// Package codes lists the codes that findings may have. It takes a code, and gives its meaning and the kinds of
// finding that it stands for. Tests keep the list in step with the source and with fcnstools(7).
package codes

import "slices"

// Kinds is a set of the kinds of finding.
type Kinds uint8

const (
	Warning Kinds = 1 << iota
	Invalid
	Failed
	Malformed
)

// Code describes one code.
type Code struct {
	Name    string
	Kinds   Kinds
	Meaning string
}

// Ignorable reports whether some findings with this code are warnings or validity errors.
func (c Code) Ignorable() bool { return c.Kinds&(Warning|Invalid) != 0 }

// Find returns the code with the given name.
func Find(name string) (Code, bool) {
	i := slices.IndexFunc(All, func(c Code) bool { return c.Name == name })
	if i < 0 {
		return Code{}, false
	}
	return All[i], true
}

// All lists the codes.
var All = []Code{
	{"annotation-mismatch", Failed, "A stream was annotated under another DTD."},
	{"archive-damaged", Failed, "An archive or one of its members is damaged, cut short, or followed by other data."},
	{"archive-encrypted", Failed, "A member of a zip is encrypted."},
	{"archive-link", Failed, "A member is a link that leads to no file in its archive."},
	{"archive-unsupported", Failed, "An archive is split, or a member is stored in a way that is not supported."},
	{"attribute-entity", Invalid, "An ENTITY or ENTITIES value names no unparsed entity."},
	{"attribute-fixed", Invalid, "A value differs from the #FIXED one."},
	{"attribute-markup", Malformed, "An attribute value holds < or refers to an external entity."},
	{"attribute-missing", Invalid, "A required attribute is absent."},
	{"attribute-repeated", Malformed, "An attribute is given twice in one tag."},
	{"attribute-syntax", Invalid, "A value is not the name, name token or list that its type calls for."},
	{"attribute-unknown", Invalid, "An attribute is not declared for its element."},
	{"attribute-value", Invalid, "A value is not one of those listed."},
	{"catalog", Failed, "A catalog cannot be read, or is not one."},
	{"character", Malformed, "A character is one that XML forbids."},
	{"comment", Malformed, "A comment holds two hyphens in a row."},
	{"compression-damaged", Failed, "Compressed data is damaged, cut short, or followed by other data."},
	{"compression-unsupported", Failed, "The compression is not supported."},
	{"declaration", Malformed, "The XML or text declaration is malformed."},
	{"declaration-length", Failed, "An XML or text declaration is over a million characters long."},
	{"declaration-misplaced", Malformed, "An XML declaration is not at the very start."},
	{"doctype-misplaced", Malformed, "A DOCTYPE comes after the prolog, or after another DOCTYPE."},
	{"dtd-default", Invalid, "An attribute's default does not fit its type."},
	{"dtd-duplicate-element", Invalid, "An element is declared twice."},
	{"dtd-duplicate-name", Invalid, "A name appears twice in a mixed content model or in a list of values."},
	{"dtd-duplicate-notation", Invalid, "A notation is declared twice."},
	{"dtd-element-undeclared", Warning, "A content model or attribute list names an element that is not declared."},
	{"dtd-id-default", Invalid, "An ID attribute has a default."},
	{"dtd-nesting", Invalid, "A declaration, group or section starts and ends in different parameter entities."},
	{"dtd-notation-on-empty", Invalid, "An EMPTY element has a NOTATION attribute."},
	{"dtd-notation-undeclared", Invalid, "A declaration names a notation that is not declared."},
	{"dtd-parameter", Malformed, "A parameter-entity reference is malformed or misplaced."},
	{"dtd-second-attribute", Invalid, "An element has two ID attributes, or two NOTATION attributes."},
	{"dtd-syntax", Malformed, "The DOCTYPE or a DTD breaks the grammar."},
	{"dtd-type-as-value", Warning, "An attribute's only value looks like the name of a type."},
	{"element-children", Invalid, "An element's children do not match its model."},
	{"element-misplaced", Invalid, "A child is not allowed in its parent, or not at that point."},
	{"element-missing", Invalid, "An element ends without a required child."},
	{"element-not-empty", Invalid, "An element declared EMPTY holds something."},
	{"element-too-early", Invalid, "A child comes before another that must precede it."},
	{"element-unknown", Invalid, "An element is not declared."},
	{"encoding-byte", Malformed, "Some bytes do not form a character in the document's encoding."},
	{"encoding-mismatch", Malformed, "The declared encoding contradicts the byte-order mark or the bytes."},
	{"encoding-unsupported", Warning | Failed, "The encoding is unknown or not supported."},
	{"encoding-unwritable", Failed, "A character on a tape does not exist in the document's encoding."},
	{"end-tag", Malformed, "An end tag is malformed."},
	{"entity-recursion", Malformed, "An entity refers to itself."},
	{"entity-text", Malformed, "An entity used in content holds ]]>."},
	{"entity-undeclared", Invalid | Malformed, "An entity is not declared."},
	{"entity-unexpanded", Failed, "An entity that contains elements was not expanded."},
	{"entity-unknown", Failed, "An entity may be declared in a part of the DTD that was not read."},
	{"entity-unparsed", Malformed, "A reference names an unparsed entity."},
	{"entity-unresolved", Failed, "A value that is needed holds an entity whose text is not known."},
	{"id-duplicate", Invalid, "An ID is used twice."},
	{"id-unknown", Invalid, "An IDREF names no ID."},
	{"input-incomplete", Malformed, "The filter that wrote the input has failed."},
	{"instruction", Malformed, "A processing instruction is malformed."},
	{"io", Failed, "A file could not be read or written."},
	{"limit", Failed, "The input exceeds a named limit."},
	{"markup", Malformed, "<! starts no comment, CDATA section or DOCTYPE."},
	{"model-ambiguous", Warning, "A content model is not deterministic."},
	{"namespace-colon", Malformed, "The name of an entity, a notation or a processing instruction has a colon."},
	{"namespace-duplicate", Malformed, "Two attributes of a tag have the same namespace and local name."},
	{"namespace-empty", Malformed, "A prefix is declared with an empty namespace name."},
	{"namespace-name", Malformed, "The name of an element or attribute is neither name nor prefix:name."},
	{"namespace-reserved", Malformed, "The prefix xml or xmlns, or its namespace, is misused."},
	{"namespace-unchecked", Warning, "A DTD or entity was not read, so some namespaces went unchecked."},
	{"namespace-undeclared", Malformed, "A prefix is not declared."},
	{"namespace-unknown", Failed, "A prefix may be declared in a part of the DTD that was not read."},
	{"namespace-value", Invalid, "A value that must be a name, such as an ID, has a colon."},
	{"no-documents", Failed, "A folder, an archive or a list of files holds no document."},
	{"no-dtd", Invalid, "There is neither a DOCTYPE nor -d."},
	{"no-records", Warning, "The path of -r matches no element."},
	{"no-root", Malformed, "There is no root element."},
	{"not-allowed", Failed, "A document refers to a file that it may not read."},
	{"not-binary", Failed, "An element has a third child."},
	{"not-found", Warning | Failed, "A DTD, external entity or included file was not found."},
	{"not-sorted", Invalid, "The tape is not sorted."},
	{"outside-root", Malformed, "Text appears outside the root element."},
	{"record-in-entity", Failed, "A record that has to be copied or left out is in an entity."},
	{"reference", Malformed, "& starts no well-formed reference."},
	{"rest-unchecked", Warning, "Text after a malformed document, or records after a fault, went unchecked."},
	{"root", Invalid, "The root element is not the required one."},
	{"run-too-long", Failed, "A run of --run records does not fit in -S."},
	{"second-document", Malformed, "Another document follows, without --multi."},
	{"standalone", Invalid | Malformed, "A standalone document depends on external declarations."},
	{"start-tag", Malformed, "A start tag is malformed."},
	{"tag-mismatch", Malformed, "An end tag does not match the open element."},
	{"tape-cut", Failed, "A tape ends before its end marker."},
	{"tape-damaged", Failed, "A tape has a wrong checksum or impossible content."},
	{"tape-empty", Failed, "The input is empty where a tape was expected."},
	{"tape-kind", Failed, "The input is not of the kind that the command reads."},
	{"tape-mismatch", Failed, "Two tapes that belong together were not made from each other."},
	{"tape-runs", Failed, "A tape is not sorted in the runs that it states."},
	{"tape-text", Failed, "A line in the text form of a tape is wrong."},
	{"tape-unsorted", Failed, "A tape that must be sorted is not."},
	{"tape-version", Failed, "A tape is of a later version of the format."},
	{"temp-file", Failed, "A temporary file could not be made, written or read."},
	{"text", Malformed, "Text holds ]]>."},
	{"text-misplaced", Invalid, "Text appears in an element that may hold only elements."},
	{"too-many-rejects", Invalid, "More records were set aside than --max-rejects allows, or no document is left."},
	{"unclosed-element", Malformed, "The input or an entity ends with an element open."},
	{"unexpected-end", Malformed, "The input ends inside markup."},
	{"usage", Failed, "The command line is wrong."},
	{"xinclude-attribute", Malformed, "An attribute of an include element is missing or wrong."},
	{"xinclude-element", Malformed, "An element of XInclude is out of place."},
	{"xinclude-loop", Malformed, "A file or element includes itself."},
	{"xinclude-no-match", Failed, "An xpointer selects nothing, and there is no fallback."},
	{"xinclude-pointer", Warning | Malformed, "An xpointer is malformed."},
	{"xinclude-root", Malformed, "An inclusion that is the root gives anything but one element."},
	{"xinclude-text", Malformed, "Included text is not in its encoding, or has a character that XML forbids."},
	{"xinclude-unsupported", Warning | Failed, "An inclusion needs a feature that is not supported, such as the xpointer() scheme."},
	{"xpath", Failed, "A path or condition is wrong, or outside the subset of XPath."},
}
