package dtd

import (
	"context"
	"os"
	"slices"
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// Loader reads DTDs. It caches the most recent ones, so it does not notice a change to their files. Goroutines
// may share it.
type Loader struct {
	resolver *resolve.Resolver
	archive  resolve.ArchiveID // that of resolver
	limits   limit.Set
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
	view := *l
	view.resolver = l.resolver.In(a)
	view.archive = view.resolver.ArchiveID()
	return &view
}

// Resolver returns what l finds files with, or nil.
func (l *Loader) Resolver() *resolve.Resolver { return l.resolver }

// FolderAt returns the folder with an absolute path, which may be in an archive. Messages call it name if that
// leads there.
func (l *Loader) FolderAt(path, name string) resolve.Folder {
	if l.resolver == nil {
		return resolve.FolderAt(path, name)
	}
	return l.resolver.FolderAt(path, name)
}

// File reads the DTD that the user named, which may be a pipe. An error is a *diag.Diagnostic.
func (l *Loader) File(ctx context.Context, path string) (*DTD, error) {
	if err := ctx.Err(); err != nil {
		return nil, diag.From(err)
	}
	f, err := os.Open(path)
	if err != nil {
		d := unreadable(path, err)
		if d.Code == "not-found" && l.resolver != nil {
			l.resolver.SuggestNamed(path, d)
		}
		return nil, d
	}
	defer f.Close()
	file := resolve.Named(path)
	p := l.newParser(&Input{Root: file.Folder.Path}, nil)
	p.given = true
	s := p.externalSubset(file, func() (decodedFile, *diag.Diagnostic) { return p.decode(file, f) })
	if s.missing != nil {
		return nil, l.withNearMisses(*s.missingLookup, s.missing)
	}
	if s.failure != nil {
		return nil, s.failure
	}
	alone := []*subset{s}
	d := &DTD{elements: s.rules.elements, order: s.rules.order, source: s}
	d.findings = slices.Concat(s.parserFindings(true), s.listFindings, duplicateNotations(alone))
	return d, nil
}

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
