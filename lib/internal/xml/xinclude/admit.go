package xinclude

// This file passes what a file contributes up the chain of readers. Each of them checks that its own document
// keeps one root, and lets through what its pointer selects.

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

// isDocument reports whether all that r contributes must make a document. What a pointer selects from the
// source need not, since it may be an include element.
func (r *reader) isDocument() bool { return r.before == nil }

// admitText reports whether text or comments at the current place belong to the result.
func (r *reader) admitText(content syntax.Content) (bool, error) {
	if r.pastFailure {
		return false, nil
	}
	for d := r; d != nil; d = d.parent {
		if d.acquiredDepth == 0 && content&syntax.Chars != 0 && d.isDocument() {
			return false, d.badRoot("text")
		}
		if d.after != nil && !d.after.inside() {
			return false, nil
		}
	}
	return true, nil
}

// admitStart reports whether the element that t starts belongs to the result.
func (r *reader) admitStart(t *event.Token, attrs []event.Attr) (bool, error) {
	if r.pastFailure {
		return false, nil
	}
	for d := r; d != nil; d = d.parent {
		if d.acquiredDepth++; d.acquiredDepth == 1 {
			if d.hasRoot && d.isDocument() {
				return false, d.badRoot("more than one element")
			}
			d.hasRoot = true
		}
		if d.after != nil && !d.after.start(r, t, attrs) {
			return false, nil
		}
	}
	for d := r; d.parent != nil && r.options.Whole != nil; d = d.parent {
		if d.acquiredDepth == 1 && d.isDocument() && !d.native {
			r.options.Whole(d.file)
		}
	}
	return true, nil
}

// admitEnd is admitStart for the end of an element.
func (r *reader) admitEnd() bool {
	if r.pastFailure {
		return false
	}
	for d := r; d != nil; d = d.parent {
		if d.acquiredDepth--; d.after != nil && !d.after.end() {
			return false
		}
	}
	return true
}

// badRoot is the failure of a file whose root is an include element that gives what.
func (r *reader) badRoot(what string) error {
	return malformed("xinclude-root", "the root element is an inclusion, which gives "+what).
		WithHint("it must give exactly one element; or put an element around it").At(r.includes[0].place)
}
