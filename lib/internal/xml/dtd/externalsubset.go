package dtd

import (
	"bytes"
	"hash/maphash"
	"slices"
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// dependencies records how the parsing of an external subset depended on its document. Another document can
// reuse the parsed subset if it agrees on all of this.
type dependencies struct {
	// referred has a key for every parameter entity that the subset refers to. The value is the internal
	// subset's declaration, which overrides the subset's own, or nil if there is none.
	referred       map[string]*Entity
	overrides      int               // how many values of referred are not nil
	usedInDefaults map[string]bool   // the general entities that default values refer to
	citesDocument  bool              // a message names a place in the internal subset
	restricted     []resolve.Request // the files it read that not every document may read
}

var hashSeed = maphash.MakeSeed()

// externalSubset returns the external subset as parsed after internal. It reuses the DTD of -d or a cached
// subset when it can.
func (l *Loader) externalSubset(file resolve.File, in *Input, internal *subset) *subset {
	if given := in.Given; given != nil && sameFile(given.source.file, file.ID()) && given.source.compatibleWith(internal) {
		return given.source
	}
	compatible := func(s *subset) bool { return s.file == file.ID() && !s.readAlone() && s.compatibleWith(internal) }
	s := l.external.find(compatible)
	if s == nil {
		lock := l.lockFor(file)
		lock.Lock()
		defer lock.Unlock()
		s = l.external.find(compatible)
	}
	refused := func(q resolve.Request) bool {
		_, failure := l.findPermitted(q, in)
		return failure != nil
	}
	if s != nil && !slices.ContainsFunc(s.restricted, refused) {
		return s
	}
	p := l.newParser(in, internal)
	s = p.externalSubset(file, func() (decodedFile, *diag.Diagnostic) { return p.read(file) })
	if s.cacheable() && compatible(s) {
		l.external.put(s, s.footprint)
	}
	return s
}

// lockFor returns the lock by which workers that start on the same DTD together wait for the first of them.
func (l *Loader) lockFor(file resolve.File) *sync.Mutex {
	return &l.parsing[maphash.String(hashSeed, file.Path)%uint64(len(l.parsing))]
}

func sameFile(a, b resolve.FileID) bool { return a.Path == b.Path && a.Folder.Same(b.Folder) }

// cacheable reports whether other documents could get the same result. They could not if a file was missing,
// refused or unreadable, or if a message names a place in this document.
func (s *subset) cacheable() bool {
	return !s.citesDocument && s.missing == nil && (s.failure == nil || s.failure.Cause == nil)
}

// compatibleWith reports whether parsing the external subset s after internal would give s again. It is false
// if internal declares any general entity that a default value of s uses, because a message could name the
// place of that declaration.
func (s *subset) compatibleWith(internal *subset) bool {
	for name := range s.usedInDefaults {
		if internal.general[name] != nil {
			return false
		}
	}
	overrides := 0
	for name, en := range internal.parameters {
		if was, referred := s.referred[name]; referred {
			if was == nil || !sameEntity(was, en) {
				return false
			}
			overrides++
		}
	}
	return overrides == s.overrides
}

func sameEntity(a, b *Entity) bool {
	return a.IsFile == b.IsFile && bytes.Equal(a.Text, b.Text) && (!a.IsFile || *a.file == *b.file)
}
