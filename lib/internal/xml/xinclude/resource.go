package xinclude

// This file finds what an include element names.

import (
	"path/filepath"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// carryOut includes what q names. source says where the include element is. A *resourceError means
// that nothing has been added to the result.
func (r *reader) carryOut(q request, source event.Source) error {
	if err := r.countExpanded(minInclusionCost); err != nil {
		return err
	}
	file := r.file
	if q.href != "" {
		var err error
		if file, err = r.find(q.href); err != nil {
			return err
		}
	}
	source.Included = file.Shown
	if q.isText {
		return r.includeText(file, q.encoding, &source)
	}
	if file.Shown == filepath.Clean(r.doc.Name) {
		file = r.top.file
	}
	if !r.pastFailure {
		if err := r.includeXML(file, q, &source); !r.survives(err) && (err != nil || !r.pastFailure) {
			return err
		}
	}
	return r.surveyFile(file, q, &source)
}

// find returns the file that href names at the current place.
func (r *reader) find(href string) (resolve.File, error) {
	if r.bases.current == overlongBase && resolve.Scheme(href) == "" {
		return resolve.File{}, malformed("xinclude-attribute", "the xml:base of this element is longer than any path")
	}
	resolver := r.options.Loader.Resolver()
	q := resolve.Request{
		What: diag.IncludedFile, System: joinURI(r.bases.current, href), IsURI: true,
		From: r.file.Folder, Root: r.options.Base,
	}
	file, failure := resolver.Find(q)
	if failure == nil {
		return file, nil
	}
	remote := resolver.Remote(q)
	if remote != nil {
		remote.Hint = "map the URL to a local copy with --catalog FILE"
		failure = remote
	} else if failure.Code == "not-found" {
		failure.Hint = "correct the href, or say what to use instead in an <xi:fallback>"
	} else {
		return file, failure
	}
	return file, &resourceError{Diagnostic: failure, warn: remote != nil, explain: func() { resolver.Suggest(q, failure) }}
}

// via returns the link from an included file to the innermost open include element.
func (r *reader) via() *diag.Inclusion {
	return &diag.Inclusion{What: diag.IncludedFile, From: r.includes[len(r.includes)-1].place}
}

// unreadable returns the resourceError for a file in an encoding that is not supported.
func unreadable(file resolve.File, cause *diag.Diagnostic) *resourceError {
	d := diag.New(cause.Status, cause.Code, "cannot include "+resolve.Quote(file.Shown)+": "+cause.Message)
	return &resourceError{Diagnostic: d.WithHint(cause.Hint), warn: true}
}
