package resolve

// This file words why a request that only the catalogs and --path may answer has found nothing.

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

func (s *search) notTrusted() *diag.Diagnostic {
	d := diag.New(diag.Failed, "not-found", "no catalog or --path supplies "+s.subject())
	s.noteCatalogs(d)
	d.Notes = append(d.Notes, s.tried...)
	d.Note("--trusted-dtd takes a DTD from nowhere else, not even from beside the document")
	if len(s.paths) == 0 && (s.catalog == nil || s.catalog.Empty()) {
		return d.Note("there is no catalog and no --path, so no DTD is trusted").
			WithHint("name the DTDs that documents may choose from with --catalog FILE or --path DIR")
	}
	return d.WithHint("correct the DOCTYPE, or trust that DTD too with --catalog FILE or --path DIR")
}
