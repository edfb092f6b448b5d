// Package namespaces takes the tokens of documents, from the parser or from a tape, and checks the
// well-formedness constraints of Namespaces in XML 1.0, with the DTD's defaults applied. The one validity
// constraint, on colons in values, is in package attribute.
//
// It is a filter. The batches of a good document go to the next Sink unchanged. At a violation, that Sink
// gets all that comes before, and then End with the finding, just as the parser would give them.
package namespaces

import (
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/validate/prolog"
	"github.com/fcnstools/fcnstools/lib/internal/validate/report"
	"github.com/fcnstools/fcnstools/lib/internal/xml/namespace"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// Options say what the filter goes by.
type Options struct {
	Rules prolog.Options
	// Alone says that the next Sink is no validator, and so will not say what could not be read.
	// The filter then warns of that itself.
	Alone bool
	// MayBeUnbound, if set, names the prefixes that are left to a later check if they are not declared.
	MayBeUnbound func(prefix string) bool
	// Recovery, if set, is that of the parser which feeds the filter. A violation then goes back to the
	// parser as its own fault, and may cost only one record.
	Recovery *parse.Recovery
}

type filter struct {
	event.Sink
	job     *job.Job
	options Options
	binder  *namespace.Binder
	// The prolog is read as the validators read it. They report what is wrong with it, so report has
	// a job of its own, whose findings only go to loadFailure.
	report *report.Reporter
	prolog *prolog.Reader

	checkedRefs event.Table[bool] // of the first event.DenseLabels labels
	prefixed    []hashedName      // room for the attributes of a tag
	document
}

// document is what a filter forgets between documents.
type document struct {
	gaps        gapScanner
	loadFailure *diag.Diagnostic
	unread      *diag.Diagnostic // why the defaults may not all be known
	warned      bool
	sawRoot     bool
	ended       bool // the next Sink has had its End
	fatalBefore int  // the job's count of fatal findings when the document began
}

// New returns a filter in front of next. Its Close closes next too.
func New(j *job.Job, o Options, next event.Sink) event.Sink {
	f := &filter{Sink: next, job: j, options: o, binder: namespace.NewBinder(j)}
	quiet := *j
	quiet.Report = diag.Reporter{Emit: func(d *diag.Diagnostic) { f.loadFailure = d }}
	f.report = &report.Reporter{Job: &quiet, FatalOnly: true}
	f.prolog = prolog.NewReader(f.report, o.Rules)
	if o.Recovery != nil {
		o.Recovery.Unwind = f.unwind
	}
	return f
}

func (f *filter) Begin(doc *event.Document) error {
	f.document = document{fatalBefore: f.job.Report.Fatal()}
	f.checkedRefs.Reset()
	f.report.Begin(doc)
	f.prolog.Begin()
	f.binder.Begin(doc)
	return f.Sink.Begin(doc)
}

func (f *filter) Batch(b *event.Batch) error {
	if f.ended {
		return nil
	}
	f.report.Start(b)
	f.binder.Attributes.Start(b)
	attrs := b.Attrs
	for i := 0; i < len(b.Tokens); i++ {
		if !f.gaps.inSection() {
			var passed int
			passed, attrs = f.binder.Pass(b.Tokens[i:], attrs)
			if i += passed; i == len(b.Tokens) {
				break
			}
		}
		t := &b.Tokens[i]
		if t.Gap&syntax.Markup != 0 || f.gaps.inSection() {
			start := b.GapStart(i)
			if at, content, d := f.gaps.scan(b.Data[start:t.Start]); d != nil {
				offset := start + uint32(at)
				return f.endAt(i, offset, content, d.At(f.report.Cursor.Place(f.report.Cursor.InGap(i, offset))))
			}
		}
		if d := f.token(i, attrs[:t.Attrs]); d != nil {
			if d.Place.File == "" {
				d = d.At(f.report.Place(i))
			}
			return f.endAt(i, t.Start, t.Gap, d)
		}
		attrs = attrs[t.Attrs:]
	}
	return cmp.Or(f.report.Err(), f.Sink.Batch(b))
}

// token checks token i, which has the given attributes.
func (f *filter) token(i int, attrs []event.Attr) *diag.Diagnostic {
	switch t := &f.report.Batch.Tokens[i]; t.Kind {
	case event.Open:
		return f.startTag(i, attrs)
	case event.Leaf:
		if d := f.startTag(i, attrs); d != nil {
			return d
		}
		return f.binder.Pop()
	case event.End:
		return f.binder.Pop()
	case event.Ref:
		return f.reference(i)
	case event.Doctype:
		return f.doctype(i)
	}
	return nil
}

// endAt ends the document at Data[offset], which is in the gap of token i or ends it. Content is what
// the gap holds before that place.
func (f *filter) endAt(i int, offset uint32, content syntax.Content, failure *diag.Diagnostic) error {
	if err := f.job.Context.Err(); err != nil {
		return err
	}
	before := *f.report.Batch
	count := 0
	for _, t := range before.Tokens[:i] {
		count += int(t.Attrs)
	}
	before.Tokens, before.Attrs, before.Data = before.Tokens[:i:i], before.Attrs[:count], before.Data[:offset]
	if offset > before.GapStart(i) {
		before.Tokens = append(before.Tokens, event.Token{Kind: event.Text, Gap: content, Start: offset, Body: offset, End: offset})
	}
	if len(before.Tokens) > 0 {
		if err := f.Sink.Batch(&before); err != nil {
			return err
		}
	}
	if f.options.Recovery != nil && failure.Status == diag.Malformed && f.sawRoot {
		return &parse.SinkFault{Finding: failure, Taken: int(offset)}
	}
	// A validator that has met a fatal error, such as a DTD that is not found, has said enough.
	first := f.job.Report.Fatal() == f.fatalBefore
	f.ended = true
	err := f.Sink.End(failure)
	if first {
		f.job.Report.Report(failure)
	}
	return err
}

// unwind leaves the elements of a damaged record, which stands at the given depth.
func (f *filter) unwind(depth int64) {
	f.gaps = gapScanner{}
	f.checkedRefs.Reset()
	f.binder.Unwind(depth)
}

func (f *filter) End(failure *diag.Diagnostic) error {
	err := f.binder.Close()
	switch {
	case !f.ended:
		return cmp.Or(f.Sink.End(failure), err)
	case f.options.Alone && failure != nil && failure.Status == diag.Failed:
		// It outranks the violation, so the commands that read the tape must learn of it.
		return cmp.Or(f.Sink.Abort(failure), err)
	}
	return err
}

func (f *filter) Close() error { return cmp.Or(f.binder.Close(), f.Sink.Close()) }
