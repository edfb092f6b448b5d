package resolve

// This file words the near misses of a search that has failed, and says how to use them.

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// addNearMisses names in d the catalog entries and the file that nearly fit, with a hint.
func (s *search) addNearMisses(d *diag.Diagnostic, used []string) {
	var hint string
	if s.catalog != nil {
		var notes []string
		notes, hint = s.catalog.Explain(s.Public, s.System)
		d.Notes = append(d.Notes, notes...)
	}
	if name := s.sameBaseName(); name != "" { // noteSameBaseName has named it
		if s.local {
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
	_, fileInFS := NameInFS(m.path)
	_, referrerInFS := NameInFS(s.From.Path)
	if relative, err := filepath.Rel(s.From.Path, m.path); s.local && err == nil && fileInFS == referrerInFS {
		cures = append(cures, "change the identifier to "+Quote(relative))
	}
	archive, _ := s.holding(s.visible, m.path)
	nameable := archive == s.fs // by -d or --path, which name files in Options.FS if that is set, and else on the disk
	switch {
	case m.difference == "" && !nameable:
		cures = append(cures, "move the file")
	case m.difference == "":
		cures = append(cures, "give --path "+Argument(filepath.Dir(shown)))
	case s.local && (m.likeness == otherSpelling || m.likeness == mistyped):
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
