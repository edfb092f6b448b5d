package xinclude

// This file finds and opens what an include element names.

import (
	"cmp"
	"io"
	"path/filepath"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/input/unpack"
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

// withContent calls use with the bytes of a file, decompressed.
func (r *reader) withContent(file resolve.File, use func(io.Reader) error) error {
	if file.Path == "" {
		return use(r.input.again())
	}
	opened, err := file.Open()
	if err != nil {
		return err
	}
	defer opened.Close()
	content, err := unpack.Open(r.job.Context, opened, unpack.Options{Window: r.job.Limits[limit.Window]})
	if err != nil {
		return diag.From(err).At(diag.Place{File: file.Shown, Via: r.via()})
	}
	defer content.Close()
	err = use(&boundedReader{content, &r.job.Limits, r.job.Limits[limit.Document]})
	if d, ok := err.(*diag.Diagnostic); ok && d.Status == diag.Malformed && d.Place.File == file.Shown {
		// The fault may be garbage that only a checksum further on reveals.
		if damage := cmp.Or(file.Verify(), content.Verify(r.job.Context)); damage != nil {
			return diag.From(damage).At(diag.Place{File: file.Shown, Via: r.via()})
		}
	}
	return err
}

// via returns the link from an included file to the innermost open include element.
func (r *reader) via() *diag.Inclusion {
	return &diag.Inclusion{What: diag.IncludedFile, From: r.includes[len(r.includes)-1].place}
}

// boundedReader holds an included file to the limit on the size of a document.
type boundedReader struct {
	content io.Reader
	limits  *limit.Set
	left    int64
}

func (b *boundedReader) Read(p []byte) (int, error) {
	n, err := b.content.Read(p)
	if int64(n) > b.left {
		n, err = int(b.left), b.limits.Refuse(limit.Document, diag.IncludedFile)
	}
	b.left -= int64(n)
	return n, err
}

// unreadable returns the resourceError for a file in an encoding that is not supported.
func unreadable(file resolve.File, cause *diag.Diagnostic) *resourceError {
	d := diag.New(cause.Status, cause.Code, "cannot include "+resolve.Quote(file.Shown)+": "+cause.Message)
	return &resourceError{Diagnostic: d.WithHint(cause.Hint), warn: true}
}
