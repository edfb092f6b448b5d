package dtd

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/limit"
	"github.com/fcnstools/fcnstools/lib/internal/resolve"
)

// Loader reads DTDs and remembers the latest, so it does not notice a change to their files.
// Goroutines may share it.
type Loader struct {
	resolver *resolve.Resolver
	limits   limit.Set
	external cache[externalKey, *load]
	recent   cache[setting, parsed]
}

// externalKey is what the meaning of an external subset, and the wording of its findings, depend on.
type externalKey struct {
	file    resolve.File
	presets string // the parameter entities of the internal subset
}

// load lets the first goroutine parse a subset while the others wait.
type load struct {
	once   sync.Once
	subset *subset
}

// NewLoader returns a Loader that finds files with r. If r is nil, documents pull in no file.
func NewLoader(r *resolve.Resolver, limits limit.Set) *Loader {
	return &Loader{resolver: r, limits: limits}
}

// File reads the DTD that the user named, which may be a pipe. An error is a *diag.Diagnostic.
func (l *Loader) File(ctx context.Context, path string) (*DTD, error) {
	if err := ctx.Err(); err != nil {
		return nil, diag.From(err)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer f.Close()
	file := namedFile(path)
	p := l.newParser(&Input{Root: file.Folder.Path}, nil)
	p.given = true
	s := p.externalSubset(file, func() (module, *diag.Diagnostic) { return p.decode(file, f) })
	if failure := cmp.Or(s.failure, s.missing); failure != nil {
		return nil, failure
	}
	alone := []*subset{s}
	d := *s.rules
	d.source = s
	d.findings = slices.Concat(s.counted(true), s.listFindings, repeatedNotations(alone), undeclaredNotations(alone, nil))
	return &d, nil
}

// namedFile describes a path as the resolver would.
func namedFile(path string) resolve.File {
	file := resolve.File{Path: path, Shown: path}
	if absolute, err := filepath.Abs(path); err == nil {
		file.Path = absolute
	}
	file.Folder = resolve.Folder{Path: filepath.Dir(file.Path), Shown: filepath.Dir(path)}
	if actual, err := filepath.EvalSymlinks(file.Path); err == nil {
		file.Path = actual
	}
	return file
}

// externalSubset returns the external subset as it reads after internal, parsing it only if it must.
func (l *Loader) externalSubset(file resolve.File, in *Input, internal *subset) *subset {
	parse := func(before *subset) *subset {
		p := l.newParser(in, before)
		for _, en := range before.parameters {
			p.preset += int64(len(en.Text))
		}
		return p.externalSubset(file, func() (module, *diag.Diagnostic) { return p.read(file) })
	}
	var s *subset
	if given := in.Given; given != nil && len(internal.parameters) == 0 && sameFile(given.source.file, file) {
		s = given.source
	} else {
		s = l.shared(externalKey{file, presets(internal)}, in, func() *subset {
			return parse(&subset{parameters: internal.parameters})
		})
	}
	if s.usesGeneral && len(internal.general) > 0 {
		return parse(internal)
	}
	return s
}

func sameFile(a, b resolve.File) bool { return a.Path == b.Path && a.Folder.Path == b.Folder.Path }

// shared returns the result of parse, or of an earlier call with the same key if this document may
// read all the files that it was made from.
func (l *Loader) shared(key externalKey, in *Input, parse func() *subset) *subset {
	ours, entry := false, l.external.share(key, &load{})
	entry.once.Do(func() {
		ours, entry.subset = true, parse()
		if entry.subset.lasting() {
			l.external.put(key, entry, entry.subset.size+int64(len(key.presets)))
		} else {
			l.external.take(key)
		}
	})
	refused := func(q resolve.Request) bool {
		_, failure := l.admit(q, in)
		return failure != nil
	}
	if ours || entry.subset.lasting() && !slices.ContainsFunc(entry.subset.gates, refused) {
		return entry.subset
	}
	return parse()
}

// lasting reports that the outcome depends neither on a passing fault nor on a file being refused.
func (s *subset) lasting() bool {
	return s.missing == nil && (s.failure == nil || s.failure.Cause == nil)
}

func presets(internal *subset) string {
	var b strings.Builder
	for _, name := range slices.Sorted(maps.Keys(internal.parameters)) {
		en := internal.parameters[name]
		fmt.Fprintf(&b, "%s %q", name, en.Text)
		if en.IsFile {
			fmt.Fprintf(&b, "%q%q%#v", en.public, en.system, en.from)
		}
	}
	return b.String()
}

// externalSubset reads production 30 from the module that open returns.
func (p *parser) externalSubset(file resolve.File, open func() (module, *diag.Diagnostic)) *subset {
	s := p.out
	s.file = file
	m, failure := open()
	if failure == nil {
		p.push(m.frame(file))
		failure = attempt(p.declarations)
	}
	if s.missing == nil {
		s.failure = failure
	}
	s.listFindings = checkLists(s.rules)
	return s
}
