package resolve

import (
	"path/filepath"
	"strconv"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
)

// quote is diag.Quote with room for a whole identifier or path, whose end is what tells it apart.
func quote(text string) string {
	const most = 300
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most/2]+"..."+text[len(text)-most/2:], "")
	}
	return strconv.Quote(text)
}

func (q Request) subject() string { return q.What + " at " + quote(q.System) }

func (s *search) notFound() *diag.Diagnostic {
	d := diag.New(diag.Failed, "not-found", "cannot find "+s.subject())
	if s.Public != "" {
		d.Note("its public identifier is " + quote(s.Public))
	}
	if s.catalog != nil && !s.mapped {
		if files := s.catalog.Files(); len(files) > 0 {
			d.Note("no entry for it in " + diag.List(files, "or"))
		}
	}
	path, local := rawPath(s.System)
	if !local {
		d.Note("it is not a local path, and the network is never used")
	}
	d.Notes = append(d.Notes, s.tried...)
	if s.From.Piped && local && !filepath.IsAbs(path) {
		d.Note("the document came from standard input; --base DIR says where its relative names start")
	}
	if name := s.namesake(); name != "" {
		d.Note("there is a file " + quote(name) + " beside the one that refers to it; --path with that folder would use it")
	}
	const cures = "map the identifier with --catalog FILE, or give the file's folder with --path DIR"
	if s.What == TheDTD {
		return d.WithHint("name a local copy of the DTD with -d FILE, " + cures)
	}
	return d.WithHint("correct the entity's declaration, " + cures)
}

// namesake returns the base name of the identifier if the referring folder has such a file.
func (s *search) namesake() string {
	for _, name := range baseNames(s.System) {
		if _, mode, err := s.links.file(filepath.Join(s.From.Path, name)); err == nil && mode.IsRegular() {
			return name
		}
	}
	return ""
}

func forbidden(q Request) *diag.Diagnostic {
	d := diag.New(diag.Failed, "not-allowed", "--no-external forbids reading "+q.subject())
	if q.What == TheDTD {
		return d.WithHint("name the DTD with -d FILE, or leave out --no-external, which no --allow overrides")
	}
	return d.WithHint("if you trust the document, leave out --no-external, which no --allow overrides")
}

func (s *search) irregular() *diag.Diagnostic {
	return diag.New(diag.Failed, "not-allowed", s.subject()+" is a device, pipe or socket, not a regular file").
		WithHint("copy its content to a regular file; --allow admits no other kind")
}

func (s *search) outside() *diag.Diagnostic {
	return diag.New(diag.Failed, "not-allowed", s.subject()+" is outside the folders that the document may read").
		Note("it is the file " + quote(s.file.Path)).
		WithHint("if you trust the document, add --allow " + quote(filepath.Dir(s.file.Path)))
}
