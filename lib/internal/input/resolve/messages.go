package resolve

import (
	"cmp"
	"path/filepath"
	"slices"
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
	if archive := s.lostArchive(); archive != "" && local && !filepath.IsAbs(path) {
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

// addNearMisses names in d the catalog entries and the file that nearly fit, with a hint.
func (s *search) addNearMisses(d *diag.Diagnostic, used []string) {
	var hint string
	if s.catalog != nil {
		var notes []string
		notes, hint = s.catalog.Explain(s.Public, s.System)
		d.Notes = append(d.Notes, notes...)
	}
	if name := s.sameBaseName(); name != "" { // noteSameBaseName has named it
		if _, local := rawPath(s.System); local {
			hint = cmp.Or(hint, s.hintFor(&nearMiss{likeness: moved, path: filepath.Join(s.From.Path, name)}))
		}
	} else if m := s.nearest(used); m != nil {
		d.Note(m.note(s.showNear(m.path)))
		hint = cmp.Or(hint, s.hintFor(m))
	}
	d.Hint = cmp.Or(hint, d.Hint)
}

func (m *nearMiss) note(shown string) string {
	if m.likeness == brokenLink {
		return Quote(shown) + " is a symbolic link whose target does not exist"
	}
	note := "there is a file " + Quote(shown)
	if m.likeness == moved || m.likeness == movedVersion {
		note += " in another folder"
	}
	if m.difference != "" {
		note += ", whose name differs only in " + m.difference
	}
	if r, found := firstConfusable(shown); found {
		note += "; it holds " + diag.Char(r)
	}
	return note
}

// showNear shows a path as the messages show the folder that refers to it, if it is under that.
func (s *search) showNear(path string) string {
	if a, name := s.visible.holding(path); a != nil {
		return a.show(name)
	}
	if rest, under := strings.CutPrefix(path, s.From.Path+"/"); under {
		return filepath.Join(s.From.Shown, rest)
	}
	return s.show(path)
}

// hintFor says how to use m.
func (s *search) hintFor(m *nearMiss) string {
	if m.likeness == brokenLink {
		return "restore the target, or make the link point to the file"
	}
	if isCompressed(m.path) && !isCompressed(s.sought()) {
		return "if that is the file, unpack it: a DTD or entity is never decompressed"
	}
	if s.Trusted {
		return "if that is the DTD, correct the DOCTYPE, or map its identifier to the file with --catalog FILE"
	}
	var cures []string
	shown := s.showNear(m.path)
	_, local := rawPath(s.System)
	_, fileInFS := NameInFS(m.path)
	_, referrerInFS := NameInFS(s.From.Path)
	if relative, err := filepath.Rel(s.From.Path, m.path); local && err == nil && fileInFS == referrerInFS {
		cures = append(cures, "change the identifier to "+Quote(relative))
	}
	archive, _ := s.holding(s.visible, m.path)
	nameable := archive == s.fs // by -d or --path, which name files in Options.FS if that is set, and else on the disk
	switch {
	case m.difference == "" && !nameable:
		cures = append(cures, "move the file")
	case m.difference == "":
		cures = append(cures, "give --path "+Argument(filepath.Dir(shown)))
	case local && (m.likeness == otherSpelling || m.likeness == mistyped):
		cures = append(cures, "rename the file")
	case s.What != TheDTD && nameable:
		cures = append(cures, "map the identifier to it with --catalog FILE")
	}
	if s.What == TheDTD && nameable {
		cures = append(cures, "give -d "+Argument(shown))
	}
	if len(cures) == 0 {
		return ""
	}
	return "if that is the file, " + diag.List(cures, "or")
}

func isCompressed(name string) bool {
	return slices.Contains([]string{".gz", ".zst", ".bz2", ".xz", ".zip"}, strings.ToLower(filepath.Ext(name)))
}

// Argument shows a path as a word of a command line.
func Argument(path string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-+,:@%"
	quoted := Quote(path)
	switch {
	case path != "" && strings.Trim(path, plain) == "" && len(quoted) == len(path)+2:
		return path
	case quoted == `"`+path+`"` && !strings.Contains(path, "'"):
		return "'" + path + "'" // the shell would expand "$" and "`" between double quotes
	}
	return strings.NewReplacer("$", `\$`, "`", "\\`").Replace(quoted)
}

// SuggestNamed adds to d the file that the user may have meant by a name that does not exist.
func (r *Resolver) SuggestNamed(name string, d *diag.Diagnostic) {
	n := nearSearch{search: new(r.newSearch(Request{}))}
	path := Absolute(name)
	if r.fs != nil {
		path, _ = PathInFS(name) // "" has no near miss
	}
	if n.alongPath(path); n.best != nil {
		d.Note(n.best.note(r.show(n.best.path)))
	}
}

// noteSameBaseName adds to d the file that sameBaseName finds.
func (s *search) noteSameBaseName(d *diag.Diagnostic) *diag.Diagnostic {
	if name := s.sameBaseName(); name != "" {
		note := "there is a file " + Quote(name) + " beside the one that refers to it"
		if s.visible == s.fs {
			note += "; --path with that folder would use it"
		}
		d.Note(note)
	}
	return d
}

// sameBaseName returns the base name of the identifier if the referring folder has such a file.
func (s *search) sameBaseName() string {
	if s.Trusted {
		return ""
	}
	if s.visible != nil && s.visible != s.fs && !s.local {
		return "" // a URL is no reason to wait for the archive's index
	}
	for _, name := range baseNames(s.System) {
		if _, mode, err := s.stat(s.visible, filepath.Join(s.From.Path, name)); err == nil && mode.IsRegular() {
			return name
		}
	}
	return ""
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
