package xinclude

// This file knows XInclude's two elements (section 3).

import (
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

// include is an include element whose end has not been read.
type include struct {
	level       int64
	place       diag.Place
	unavailable *resourceError // nil if the inclusion has been made
	hasFallback bool
	inFallback  bool // its fallback is needed, and is open
}

// resourceError says why there is nothing to include, which a fallback makes up for (section 4.4).
type resourceError struct {
	*diag.Diagnostic
	warn    bool   // the resource may exist, so the user must learn that the fallback took its place
	explain func() // if set, it completes the Diagnostic; that is slow, and is done only for an error
}

// request is the attributes of an include element.
type request struct {
	href, pointer, encoding string
	hasPointer, isText      bool
}

// element takes a start tag, and reports whether that belongs to the result.
func (r *reader) element(i int, t *event.Token, attrs []event.Attr) (kept bool, err error) {
	name := r.binder.Element(t.Label)
	ours, open := name.Namespace == r.xi, len(r.includes)
	if open > 0 && !r.includes[open-1].inFallback {
		if parent := &r.includes[open-1]; ours && r.level == parent.level+1 {
			err = r.childOfInclude(parent, t, name.Local)
		}
		return false, err
	}
	switch {
	case ours && name.Local == "include":
		return false, r.startInclude(i, t, attrs)
	case ours && name.Local == "fallback":
		return false, malformed("xinclude-element", r.tag(t)+" may stand only directly in an include element")
	case ours && open > 0:
		return false, malformed("xinclude-element", "a fallback may not hold "+r.tag(t)).
			Note("of XInclude's elements, it may hold only include")
	}
	return r.admitStart(t, attrs)
}

func (r *reader) tag(t *event.Token) string { return diag.Tag(r.own.Names.Text(t.Label)) }

func (r *reader) childOfInclude(parent *include, t *event.Token, local string) error {
	switch {
	case local != "fallback":
		return malformed("xinclude-element", "an include element may not hold "+r.tag(t)).
			Note("of XInclude's elements, it may hold only one fallback")
	case parent.hasFallback:
		return malformed("xinclude-element", "an include element may not hold a second "+r.tag(t)).
			WithHint("to try another file, put an include element inside the first fallback")
	}
	parent.hasFallback, parent.inFallback = true, parent.unavailable != nil
	if e := parent.unavailable; e != nil && e.warn {
		r.warn(e.At(parent.place).Note("the fallback is used instead"))
	}
	return nil
}

// warn reports d as a warning, unless an earlier reading of the file has done so.
func (r *reader) warn(d *diag.Diagnostic) {
	if r.first {
		d.Status = diag.OK
		r.job.Report.Report(d)
	}
}

func (r *reader) startInclude(i int, t *event.Token, attrs []event.Attr) error {
	if err := r.flush(); err != nil {
		return err
	}
	if r.flattener != nil && r.parent == nil {
		if err := r.flattener.noteInclusion(r.batchSource != nil); err != nil {
			return sinkError{err}
		}
	}
	r.includes = append(r.includes, include{level: r.level, place: r.place(i)})
	if r.nesting+int64(len(r.includes)) > r.job.Limits[limit.IncludeNesting] {
		return r.job.Limits.Refuse(limit.IncludeNesting, "this inclusion")
	}
	q, err := r.request(t, attrs)
	if err == nil {
		err = r.carryOut(q, event.Source{RefAt: r.cursor.Token(i), Parent: r.batchSource})
	}
	if e, ok := err.(*resourceError); ok {
		r.includes[len(r.includes)-1].unavailable, err = e, nil
	}
	if r.survives(err) {
		return nil
	}
	return err
}

// endElement takes the end of an element that element has taken the start of.
func (r *reader) endElement(i int, t *event.Token) error {
	if n := len(r.includes); n > 0 {
		switch open := &r.includes[n-1]; {
		case r.level == open.level:
			return r.endInclude(open)
		case r.level == open.level+1 || !open.inFallback:
			open.inFallback = false
			return nil
		}
	}
	if !r.admitEnd() {
		return nil
	}
	return r.copyEndTag(i, t)
}

func (r *reader) endInclude(open *include) error {
	if e := open.unavailable; e != nil && !open.hasFallback && !r.survives(e.Diagnostic) {
		if e.explain != nil {
			e.explain()
		}
		return e.At(open.place)
	}
	if r.level == 1 && !r.hasRoot && r.isDocument() && !r.pastFailure {
		return r.badRoot("no element")
	}
	r.includes = r.includes[:len(r.includes)-1]
	return nil
}

// request reads and checks the attributes of an include element.
func (r *reader) request(t *event.Token, attrs []event.Attr) (q request, err error) {
	bad := func(message string) *diag.Diagnostic { return malformed("xinclude-attribute", message) }
	for a, failure := range r.binder.Attributes.All(t.Label, attrs) {
		if failure != nil {
			return q, failure
		}
		if a.Undeclared != "" {
			return q, r.undeclared(a.Undeclared)
		}
		switch value := string(a.Value); a.Name {
		case "href":
			q.href = value
		case "xpointer":
			q.pointer, q.hasPointer = value, true
		case "encoding":
			q.encoding = value
		case "parse":
			if q.isText = value == "text"; !q.isText && value != "xml" {
				return q, bad("attribute \"parse\" of " + r.tag(t) + " is " + diag.Quote(value)).Note(`expected "xml" or "text"`)
			}
		case "accept", "accept-language":
			if strings.ContainsFunc(value, func(c rune) bool { return c < ' ' || c > '~' }) {
				return q, bad("attribute " + diag.Quote(a.Name) + " of " + r.tag(t) + " may hold only printable ASCII characters")
			}
		}
	}
	switch {
	case q.isText && q.hasPointer:
		return q, bad(r.tag(t) + ` may not have an xpointer together with parse="text"`)
	case q.href == "" && !q.isText && !q.hasPointer:
		return q, bad(r.tag(t) + " has neither an href nor an xpointer").WithHint(`name the file with href="FILE"`)
	case strings.Contains(q.href, "#"):
		return q, bad("the href " + diag.Quote(q.href) + " may not have a fragment identifier").
			WithHint(`select an element with xpointer="ID", or write %23 for a "#" in the name of a file`)
	case hasBadEscape(q.href):
		return q, bad("the href " + diag.Quote(q.href) + ` has a "%" that two hexadecimal digits do not follow`).
			WithHint(`write %25 for a "%" in the name of a file`)
	}
	return q, nil
}
