package report

import (
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// Invalid returns a validity error with no place yet.
func Invalid(code, message string) *diag.Diagnostic { return diag.New(diag.Invalid, code, message) }

// NotStandalone words the first way in which the document depends on an external declaration, and
// ends the check of standalone="yes": all other ways have the same cause and the same cure.
func (r *Reporter) NotStandalone(reason string, declared diag.Place) *diag.Diagnostic {
	r.Standalone = false
	return StandaloneError(diag.Invalid, reason).Note("that declaration is at " + declared.String())
}

// StandaloneError says why standalone="yes" is untrue.
func StandaloneError(status diag.Status, reason string) *diag.Diagnostic {
	return diag.New(status, "standalone", `the document says standalone="yes", but `+reason).
		WithHint(`remove standalone="yes" from the XML declaration`)
}

// Attribute names an attribute of an element.
func Attribute(name, element string) string {
	return "attribute " + diag.Quote(name) + " of " + diag.Tag(element)
}

// ExcerptBytes is enough of any text for diag.Quote to fill its room.
const ExcerptBytes = 256

// Excerpt returns as much of a text as is worth quoting, or searching for a misleading character.
func Excerpt(text []byte) string {
	return strings.ToValidUTF8(string(text[:min(len(text), ExcerptBytes)]), "")
}

// IsSchemaLocation reports whether an attribute, under any prefix, names an XML Schema.
func IsSchemaLocation(name string) bool {
	_, local, _ := strings.Cut(name, ":")
	return local == "schemaLocation" || local == "noNamespaceSchemaLocation"
}
