package resolve

import (
	"path/filepath"
	"strconv"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// Quote is diag.Quote with room for a whole identifier or path, whose end is what tells it apart.
func Quote(text string) string {
	const most = 300
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most/2]+"..."+text[len(text)-most/2:], "")
	}
	return strconv.Quote(text)
}

// longestSought is the most bytes of identifiers for which a near miss is sought. No path is longer.
const longestSought = 4096

func (q Request) subject() string { return q.What + " at " + Quote(q.System) }

func (s *search) notFound() *diag.Diagnostic {
	d := diag.New(diag.Failed, "not-found", "cannot find "+s.subject())
	s.noteCatalogs(d)
	path, local := rawPath(s.System)
	if !local {
		d.Note("it is not a local path, and the network is never used")
	}
	d.Notes = append(d.Notes, s.tried...)
	if s.From.Piped && local && !filepath.IsAbs(path) {
		d.Note("the document came from standard input; --base DIR says where its relative names start")
	}
	if r, found := firstConfusable(s.System); found {
		d.Note("the identifier holds " + diag.Char(r))
	}
	if archive := s.lostArchive(); archive != "" {
		return d.Note("the document was in the archive " + Quote(s.show(archive)) + ", which is not available here").
			WithHint("validate the archive itself with xmlvalid, or unpack it and give the document's folder with --base DIR")
	}
	const cures = "map the identifier with --catalog FILE, or give the file's folder with --path DIR"
	if s.What == TheDTD {
		return d.WithHint("name a local copy of the DTD with -d FILE, " + cures)
	}
	return d.WithHint("correct the entity's declaration, " + cures)
}

// noteCatalogs adds to d the public identifier, and the catalogs if they have no entry.
func (s *search) noteCatalogs(d *diag.Diagnostic) {
	if s.Public != "" {
		d.Note("its public identifier is " + Quote(s.Public))
	}
	if s.catalog != nil && !s.mapped {
		if files := s.catalog.Files(); len(files) > 0 {
			d.Note("no entry for it in " + diag.List(files, "or"))
		}
	}
}

func (s *search) forbidden() *diag.Diagnostic {
	d := diag.New(diag.Failed, "not-allowed", "--no-external forbids reading "+s.subject())
	if s.fs != nil {
		d.Note("it allows only the files in Options.FS, and this is not one")
		d.Notes = append(d.Notes, s.tried...)
	}
	if s.What == TheDTD {
		return d.WithHint("name the DTD with -d FILE, or leave out --no-external, which no --allow overrides")
	}
	return d.WithHint("if you trust the document, leave out --no-external, which no --allow overrides")
}

func (s *search) irregular() *diag.Diagnostic {
	return diag.New(diag.Failed, "not-allowed", s.subject()+" is a device, pipe or socket, not a regular file").
		WithHint("copy its content to a regular file; --allow admits no other kind")
}

func (s *search) outside() *diag.Diagnostic {
	shown, folder := s.file.Path, filepath.Dir(s.file.Path)
	if a := s.file.archive; a != nil && a == s.fs {
		return diag.New(diag.Failed, "not-allowed", s.subject()+" is outside the folders of Options.FS that the document may read").
			WithHint("if documents may read " + Quote(s.file.Shown) + ", add its folder to Options.Paths")
	} else if a != nil {
		shown, folder = s.file.Shown, filepath.Dir(a.outermost().Path)
	}
	return diag.New(diag.Failed, "not-allowed", s.subject()+" is outside the folders that the document may read").
		Note("it is the file " + Quote(shown)).
		WithHint("if you trust the document, add --allow " + Quote(folder))
}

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
