package dtd

import (
	"context"
	"io"
	"path/filepath"
	"slices"
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// Loader reads DTDs. It caches the most recent ones, so it does not notice a change to their files. Goroutines
// may share it.
type Loader struct {
	resolver    *resolve.Resolver
	view        resolve.ViewID // that of resolver
	trustedOnly bool
	limits      limit.Set
	*caches
}

// caches are shared by a Loader and its views.
type caches struct {
	external cache[*subset]
	parsing  [64]sync.Mutex // held while an external subset is parsed; chosen by the hash of its path
	recent   cache[*cachedDoctype]
}

// NewLoader returns a Loader that finds files with r. If r is nil, documents pull in no file.
func NewLoader(r *resolve.Resolver, limits limit.Set) *Loader {
	return &Loader{resolver: r, limits: limits, caches: &caches{}}
}

// In returns a view of l for the members of a, as resolve.Resolver.In does. It shares all caches with l.
func (l *Loader) In(a *resolve.Archive) *Loader {
	if l.resolver == nil {
		return l
	}
	return l.with(l.resolver.In(a))
}

// WithoutFolder returns a view of l as resolve.Resolver.WithoutFolder does. It shares all caches with l.
func (l *Loader) WithoutFolder() *Loader {
	if l.resolver == nil {
		return l
	}
	return l.with(l.resolver.WithoutFolder())
}

func (l *Loader) with(r *resolve.Resolver) *Loader {
	view := *l
	view.resolver, view.view = r, r.ViewID()
	return &view
}

// Under returns a view of l for the documents under a folder, as resolve.Resolver.Under does.
func (l *Loader) Under(folder string) *Loader {
	return l.with(l.resolver.Under(folder))
}

// Resolver returns what l finds files with, or nil.
func (l *Loader) Resolver() *resolve.Resolver { return l.resolver }

// FolderOf returns the absolute folder base, which may be in an archive, for the document that messages call
// name. If the document is in that folder, they spell it as name does.
func (l *Loader) FolderOf(name, base string) resolve.Folder {
	folderAt := resolve.FolderAt
	if l.resolver != nil {
		folderAt = l.resolver.FolderAt
	}
	folder := folderAt(base, filepath.Dir(name))
	folder.Piped = name == "<stdin>"
	return folder
}

// File reads the DTD that the user named, which may be a pipe. An error is a *diag.Diagnostic.
func (l *Loader) File(ctx context.Context, path string) (*DTD, error) {
	if err := ctx.Err(); err != nil {
		return nil, diag.From(err)
	}
	file, f, err := l.resolver.OpenNamed(path)
	if err != nil {
		d := unreadable(path, err)
		if d.Code == "not-found" && l.resolver != nil {
			l.resolver.SuggestNamed(path, d)
		}
		return nil, d
	}
	defer f.Close()
	p := l.newParser(&Input{Root: file.Folder.Path}, nil)
	p.given = true
	return p.wholeDTD(file, f)
}

// Read reads a DTD that is to be checked by itself, and that messages call name. Its relative names start in
// the absolute folder base, and it may pull in what a document there may. An error is a *diag.Diagnostic.
func (l *Loader) Read(r io.Reader, name, base string) (*DTD, error) {
	file := resolve.File{Path: filepath.Join(base, filepath.Base(name)), Shown: name}
	file.Folder = l.FolderOf(name, base)
	return l.newParser(&Input{Root: base}, nil).wholeDTD(file, r)
}

// wholeDTD reads file from r, and fails if any part of it is missing.
func (p *parser) wholeDTD(file resolve.File, r io.Reader) (*DTD, error) {
	s := p.alone(file, func() (decodedFile, *diag.Diagnostic) { return p.decode(file, r) })
	if s.missing != nil {
		return nil, p.loader.withNearMisses(*s.missingLookup, s.missing)
	}
	if s.failure != nil {
		return nil, s.failure
	}
	return s.rules, nil
}

// alone is externalSubset for a DTD that belongs to no document. Its rules can serve as Input.Given.
func (p *parser) alone(file resolve.File, open func() (decodedFile, *diag.Diagnostic)) *subset {
	s := p.externalSubset(file, open)
	s.rules.source = s
	s.rules.findings = slices.Concat(s.parserFindings(true), s.listFindings, duplicateNotations([]*subset{s}))
	return s
}

// readAlone reports whether s comes from parser.alone.
func (s *subset) readAlone() bool { return s.rules.source != nil }

// externalSubset reads production 30 from the file that open returns.
func (p *parser) externalSubset(file resolve.File, open func() (decodedFile, *diag.Diagnostic)) *subset {
	s := p.out
	s.file = file.ID()
	m, failure := open()
	if failure == nil {
		p.push(m.frame(file))
		failure = catch(p.declarations)
	}
	if s.missing == nil {
		s.failure = failure
	}
	s.listFindings = checkAttributeLists(s.rules)
	s.parameters = nil
	s.setFootprint()
	return s
}
