// Package resolve takes an external identifier and gives the local file that it names, or an error that
// says where it looked and which file may have been meant. The file may be a member of an archive.
//
// It never uses the network. It confines a document to the folders that the user has allowed and to files
// named like a DTD, and its suggestions reveal no name from any other folder.
package resolve

import (
	"io/fs"
	"path/filepath"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// Catalog maps external identifiers to URIs. It must be safe for concurrent use.
type Catalog interface {
	// Lookup returns a Target with no URI if no entry matches.
	Lookup(public, system string) Target
	// LookupURI is Lookup for a URI that is no external identifier.
	LookupURI(uri string) Target
	// Files names the catalogs at which a lookup starts, for messages.
	Files() []string
	// Empty reports whether none of those can be read.
	Empty() bool
	// Explain says why a lookup gave no file: which entry leads to no file, or which nearly match.
	// The hint says what to do about the likeliest cause, or "".
	Explain(public, system string) (notes []string, hint string)
}

// Target is the answer of a Catalog.
type Target struct {
	URI string
	// Prefix is set if the entry gave only this start of URI, and the document chose the rest.
	Prefix string
	// Loop is the path of a catalog that led back to itself, which ended the lookup.
	Loop string
}

// Options are the user's settings. All may be left out.
type Options struct {
	Catalog    Catalog
	Paths      []string // --path
	Allow      []string // --allow
	Base       string   // --base
	DTD        string   // the file given with -d
	NoExternal bool     // it does not apply to FS
	FS         fs.FS    // if set, it holds Paths and DTD
}

// Resolver is safe for concurrent use.
type Resolver struct {
	catalog    Catalog
	paths      []Folder
	working    Folder
	roots      []string // real folders that every document may read under
	noExternal bool
	fs         *Archive // Options.FS, or nil
	fsRoots    []string // like roots, in fs
	links      *links
	listings   *listings

	// Only these differ between views.
	archive       *Archive // see In
	withoutFolder bool     // see WithoutFolder
	tree          string   // see Under
}

// TheDTD is what messages call a document's external subset.
const TheDTD = "the DTD"

// Request is an external identifier and where it is declared.
type Request struct {
	What           string // TheDTD, or such as `entity "x"`
	Public, System string
	From           Folder // of the entity that holds the declaration; zero for the working directory
	Root           string // the document's folder, or "" if that is not to be trusted
	Given          bool   // declared by the DTD given with -d, so --no-external does not apply
	IsURI          bool   // System is the href of an inclusion, so the catalogs' entries for URIs come first
	Trusted        bool   // only a catalog or --path may supply the file, which --no-external then allows
}

// Folder is where relative identifiers start.
type Folder struct {
	Path  string // absolute
	Shown string // as messages show it
	Piped bool   // it is only a substitute for the folder of a document on standard input

	// granted is set if this folder was reached through a catalog entry. It is passed from file to file
	// and not kept in the Resolver, so that one document cannot widen what another may read.
	granted grant
	// archive keeps the folders of two archives with one path from being equal.
	archive archiveID
	// onDisk is set for the folder of a file that was found on the disk. No archive is visible from there, so
	// a DTD on the disk is the same for the members of all archives.
	onDisk bool
	// standsIn is set if the document has no folder, so that its relative names start in Options.FS too.
	standsIn bool
}

// Same reports whether f and g are one folder, however they were reached.
func (f Folder) Same(g Folder) bool { return f.Path == g.Path && f.archive == g.archive }

// grant is the real folders that a document may read because a catalog entry leads there, or "". A target
// that is a link has two: its own and that of the file it leads to.
type grant [2]string

// New checks that the folders in o exist.
func New(o Options) (*Resolver, error) {
	r := &Resolver{catalog: o.Catalog, noExternal: o.NoExternal, links: &links{}, listings: &listings{}}
	var err error
	if r.working, err = r.allowFolder("the working directory", "."); err != nil {
		return nil, err
	}
	allowGrammars := r.allowFolder
	if o.FS != nil {
		r.fs, allowGrammars = &Archive{Members: o.FS, Path: fsPath}, r.allowFolderInFS
	}
	for _, path := range o.Paths {
		folder, err := allowGrammars("--path", path)
		if err != nil {
			return nil, err
		}
		r.paths = append(r.paths, folder)
	}
	for _, path := range o.Allow {
		if _, err := r.allowFolder("--allow", path); err != nil {
			return nil, err
		}
	}
	if o.Base != "" {
		if _, err := r.allowFolder("--base", o.Base); err != nil {
			return nil, err
		}
	}
	folder := filepath.Dir(o.DTD)
	if o.FS == nil {
		folder = filepath.Dir(Absolute(o.DTD))
	}
	// /dev/stdin has no folder of its own, and /dev would take in the files of /dev/shm.
	if o.DTD != "" && folder != "/dev" {
		// If the folder is missing, so is the DTD, and loading it says that better.
		_, _ = allowGrammars("-d", folder)
	}
	return r, nil
}

// Find tries the catalogs, then the system identifier as a path or file: URL, then --path.
// A finding has no place yet. Its code is "not-found" or "not-allowed".
// A regular file that only the confinement to folders rules out is returned with the finding.
func (r *Resolver) Find(q Request) (File, *diag.Diagnostic) {
	s := r.newSearch(q)
	s.onlyFS = r.noExternal && !q.Given && !q.Trusted
	switch found := (!s.onlyFS || r.fs != nil) && s.run(); {
	case !found && s.onlyFS:
		return File{}, s.forbidden()
	case !found && q.Trusted:
		return File{}, s.notTrusted()
	case !found:
		return File{}, s.noteSameBaseName(s.notFound())
	case !s.regular:
		return File{}, s.irregular()
	case !q.Trusted && !r.allows(s.file, q.Root):
		return s.file, s.outside()
	}
	return s.file, nil
}

// Suggest adds to d, a finding of Find for q, the catalog entries and the file that nearly fit.
// It lists folders and reads catalogs, so it is for a finding that will be shown as an error.
// The files in used have been read already, so none of them is the one that is missing.
func (r *Resolver) Suggest(q Request, d *diag.Diagnostic, used ...string) {
	if d.Code != "not-found" || len(q.Public)+len(q.System) > longestSought {
		return
	}
	if s := r.newSearch(q); s.lostArchive() == "" && !s.run() {
		s.addNearMisses(d, used)
	}
}

// Remote returns the "not-found" finding for an identifier that is no local path, and that no
// catalog or --path makes into one. Otherwise it returns nil. Unlike Find, it answers under
// --no-external too, since a document cannot use the answer to probe a path of its own choice.
func (r *Resolver) Remote(q Request) *diag.Diagnostic {
	s := r.newSearch(q)
	if s.local || r.catalog != nil && s.lookup().URI != "" || s.run() {
		return nil
	}
	return s.notFound()
}
