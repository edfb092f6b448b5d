package dtd

import (
	"bytes"
	"hash/maphash"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// dependence is what the parse of an external subset took, or could have taken, from its document.
// It tells which other documents can share the result.
type dependence struct {
	// referred has every parameter entity that it refers to, as the internal subset declares it, or nil.
	referred   map[string]*Entity
	presets    int               // how many of them are not nil
	inDefaults map[string]bool   // the general entities that default values refer to
	personal   bool              // a message names a place in the internal subset
	gates      []resolve.Request // for files that not every document may read
}

var hashSeed = maphash.MakeSeed()

// externalSubset returns the external subset as it reads after internal, parsing it only if it must.
func (l *Loader) externalSubset(file resolve.File, in *Input, internal *subset) *subset {
	if given := in.Given; given != nil && sameFile(given.source.file, file) && given.source.fits(internal) {
		return given.source
	}
	fits := func(s *subset) bool { return s.file == file && s.fits(internal) }
	s := l.external.find(fits)
	if s == nil {
		// Workers that start on the same DTD together wait for the first of them.
		lock := &l.parsing[maphash.String(hashSeed, file.Path)%uint64(len(l.parsing))]
		lock.Lock()
		defer lock.Unlock()
		s = l.external.find(fits)
	}
	refused := func(q resolve.Request) bool {
		_, failure := l.admit(q, in)
		return failure != nil
	}
	if s != nil && !slices.ContainsFunc(s.gates, refused) {
		return s
	}
	p := l.newParser(in, internal)
	s = p.externalSubset(file, func() (module, *diag.Diagnostic) { return p.read(file) })
	if s.lasting() && fits(s) {
		l.external.put(s, s.footprint)
	}
	return s
}

func sameFile(a, b resolve.File) bool { return a.Path == b.Path && a.Folder.Path == b.Folder.Path }

// lasting reports that the outcome depends on no passing fault, refused file or place in the document.
func (s *subset) lasting() bool {
	return !s.personal && s.missing == nil && (s.failure == nil || s.failure.Cause == nil)
}

// fits reports whether parsing the external subset s after internal would give s again.
// A general entity of the internal subset never fits a default, because messages give its place.
func (s *subset) fits(internal *subset) bool {
	for name := range s.inDefaults {
		if internal.general[name] != nil {
			return false
		}
	}
	presets := 0
	for name, en := range internal.parameters {
		if was, referred := s.referred[name]; referred {
			if was == nil || !sameEntity(was, en) {
				return false
			}
			presets++
		}
	}
	return presets == s.presets
}

func sameEntity(a, b *Entity) bool {
	return a.IsFile == b.IsFile && bytes.Equal(a.Text, b.Text) && (!a.IsFile || *a.file == *b.file)
}
