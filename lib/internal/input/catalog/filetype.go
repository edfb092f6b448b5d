package catalog

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
)

// explainFileType rewords the fault of the file that starts with head, if that is not an XML catalog at all.
func explainFileType(head []byte, fault *diag.Diagnostic) *diag.Diagnostic {
	t := filetype.Of(head)
	switch {
	case isSGMLCatalog(head):
		t.Name, t.Hint = "an SGML catalog", `name the catalog.xml that may come with it, or write its entries as <public publicId="..." uri="..."/>`
	case t.Class == filetype.DTD:
		t.Hint = "give a DTD with -d"
	case t.Class == filetype.Unknown || t.Class == filetype.XML:
		return fault
	}
	return diag.New(fault.Status, fault.Code, "it is "+t.Name+", not an XML catalog").
		WithHint(cmp.Or(t.Hint, "name the file whose root is <catalog>")).At(fault.Place)
}

// isSGMLCatalog recognises the plain-text catalogs of OASIS TR 9401 by their first comment or entry.
func isSGMLCatalog(head []byte) bool {
	keywords := []string{"PUBLIC", "SYSTEM", "OVERRIDE", "CATALOG", "SGMLDECL", "DTDDECL", "DOCTYPE", "DELEGATE", "BASE"}
	words := bytes.Fields(head)
	return len(words) > 1 && (bytes.HasPrefix(words[0], []byte("--")) && string(words[0]) != "---" ||
		slices.Contains(keywords, strings.ToUpper(string(words[0]))))
}
