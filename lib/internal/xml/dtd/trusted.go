package dtd

// This file implements --trusted-dtd. The DOCTYPE only selects a DTD, which is then read by itself, exactly as
// that of -d is. So nothing in the internal subset can change it, and all documents that select it share it.

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// WithTrustedOnly returns a view of l that does or does not take rules only from a DTD that a catalog or --path
// supplies. It shares all caches with l.
func (l *Loader) WithTrustedOnly(only bool) *Loader {
	view := *l
	view.trustedOnly = only
	return &view
}

// TrustedOnly reports what WithTrustedOnly was given.
func (l *Loader) TrustedOnly() bool { return l.trustedOnly }

// addTrusted is addExternal for a Loader that is TrustedOnly. It makes the DTD that q selects in.Given.
func (l *Loader) addTrusted(doc *Doctype, in *Input, q resolve.Request) *diag.Diagnostic {
	q.Trusted = true
	file, failure := l.find(q)
	if failure != nil {
		doc.unread, doc.unreadLookup = failure.At(in.Place), &failedLookup{Request: q}
		doc.Missing = doc.unread
		return nil
	}
	s := l.trustedSubset(file)
	if s.failure != nil {
		return in.fromDocument(s.failure)
	}
	doc.subsets = append(doc.subsets, s)
	doc.Trusted, in.Given = s.rules, s.rules
	if s.missing != nil {
		doc.unread, doc.unreadLookup = in.fromDocument(s.missing), s.missingLookup
		doc.Missing = doc.unread
	}
	return nil
}

// trustedSubset returns file as read by itself.
func (l *Loader) trustedSubset(file resolve.File) *subset {
	same := func(s *subset) bool { return s.file == file.ID() && s.readAlone() }
	if s := l.external.find(same); s != nil {
		return s
	}
	lock := l.lockFor(file)
	lock.Lock()
	defer lock.Unlock()
	if s := l.external.find(same); s != nil {
		return s
	}
	p := l.newParser(&Input{Root: file.Folder.Path}, nil)
	p.given = true
	s := p.alone(file, func() (decodedFile, *diag.Diagnostic) { return p.read(file) })
	if s.cacheable() {
		l.external.put(s, s.footprint)
	}
	return s
}

// StandsForSame reports whether e and other are sure to have the same replacement text.
func (e *Entity) StandsForSame(other *Entity) bool {
	if !e.IsFile || !other.IsFile {
		return sameEntity(e, other)
	}
	a, b := e.file, other.file
	return a.Public == b.Public && a.System == b.System && a.From.Same(b.From)
}
