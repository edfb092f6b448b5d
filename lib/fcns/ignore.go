package fcns

import (
	"slices"

	"github.com/fcnstools/fcnstools/internal/codes"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// checkIgnored refuses a code that would drop nothing, so that nobody relies on it.
func checkIgnored(names []string) error {
	for _, name := range names {
		known, ok := codes.Find(name)
		refuse := func(why string) *diag.Diagnostic {
			return diag.New(diag.Failed, "usage", "cannot ignore "+diag.Quote(name)+", which "+why)
		}
		const onlySome = "only warnings and validity errors can be ignored"
		switch {
		case !ok:
			return refuse("is not a message code").WithHint(suggestCode(name))
		case known.Ignorable():
		case known.Kinds&codes.Malformed != 0:
			return refuse("is a fault of well-formedness").WithHint(onlySome)
		default:
			return refuse("means that a document could not be checked").WithHint(onlySome)
		}
	}
	return nil
}

func suggestCode(name string) string {
	var ignorable []string
	for _, c := range codes.All {
		if c.Ignorable() {
			ignorable = append(ignorable, c.Name)
		}
	}
	if nearest := diag.Nearest(name, slices.Values(ignorable)); nearest != "" {
		return "did you mean " + diag.Quote(nearest) + "?"
	}
	return "give one code to each --ignore; --format line shows the code of each message, and fcnstools(7) lists them all"
}
