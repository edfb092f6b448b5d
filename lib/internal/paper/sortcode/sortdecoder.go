package sortcode

import (
	"cmp"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// NewSortDecoder returns a Sink that takes an FCNS stream from a tape, with its Close tokens, and
// writes the original bytes of each whole document to out, in O(log N) passes. Run is as in Options.
func NewSortDecoder(j *job.Job, out io.Writer, run int64) event.Sink {
	d := &sortDecoder{job: j, draft: newDraft(j, out), labels: newLabelSort(j, run)}
	d.search = newSearch(j, func(n *note, label uint32) error {
		err := d.labels.add(n.key, label)
		d.search.holdBeside(d.labels.held())
		return err
	})
	return d
}

// sortDecoder leaves a hole for the end tag of every element with children, uses a search to find
// their labels, and sorts those by the offsets of their holes.
type sortDecoder struct {
	event.Discard
	job       *job.Job
	draft     *draft
	search    *search
	labels    labelSort
	latest    uint32 // the label of the latest opening tag
	childless bool   // no tag has followed it
}

func (d *sortDecoder) Begin(doc *event.Document) error {
	d.draft.begin(doc)
	d.search.begin()
	d.job.Stats.UseTapes(3) // the draft, the tags and the labels
	return nil
}

func (d *sortDecoder) Batch(b *event.Batch) error {
	for i := range b.Tokens {
		switch t := &b.Tokens[i]; t.Kind {
		case event.Open, event.Leaf:
			d.latest, d.childless = t.Label, t.Kind == event.Open
			d.search.opening(t.Label)
			d.draft.spell(b, i, "")
		case tapeio.Close:
			d.search.closing(t.Label)
		case event.End:
			if d.childless {
				d.draft.spell(b, i, d.draft.doc.Names.Text(d.latest))
			} else if b.Source == nil {
				d.search.endTag(d.draft.hole(b, i))
			}
			d.childless = false
		default:
			d.draft.spell(b, i, "")
		}
	}
	return cmp.Or(d.draft.err, d.search.spillTags())
}

func (d *sortDecoder) End(failure *diag.Diagnostic) error {
	if failure != nil {
		d.job.Stats.Passes += 3 // the draft, the tags and the labels, written in vain
		return d.Close()
	}
	d.job.Stats.Passes += 2 // the draft, written and read
	return cmp.Or(d.fill(), d.Close())
}

func (d *sortDecoder) fill() error {
	if err := cmp.Or(d.search.backward(), d.draft.rewind()); err != nil {
		return err
	}
	// Both passes may have found a label. No hole is at offset 0.
	var filled int64
	err := d.labels.each(func(offset int64, label uint32) error {
		if offset == filled {
			return nil
		}
		filled = offset
		return d.draft.fill(offset, label)
	})
	if err != nil {
		return err
	}
	return d.draft.finish()
}

func (d *sortDecoder) Close() error {
	return cmp.Or(d.draft.file.Close(), d.search.tape.Close(), d.labels.close())
}

// NewParentLister returns a Sink that takes an FCNS stream with its Close tokens and writes to a
// decoding tape what the sorting decoder has to sort: for each element with children, once or
// twice, an End record with its label, its depth in the binary tree, and the position of its first
// child's closing tag among the opening and closing tags.
func NewParentLister(j *job.Job, out tapeio.RecordSink) event.Sink {
	l := &parentLister{Sink: out}
	l.out.emit = func(records []record) error { return out.Records(records, noneSorted) }
	l.search = newSearch(j, func(n *note, label uint32) error {
		l.out.put(record{Kind: event.End, Label: label, Depth: n.level, Position: n.key})
		return l.out.err
	})
	return l
}

type parentLister struct {
	event.Sink
	search *search
	out    output
}

func (l *parentLister) Begin(doc *event.Document) error {
	l.search.begin()
	l.search.job.Stats.UseTapes(1)
	return l.Sink.Begin(doc)
}

func (l *parentLister) Batch(b *event.Batch) error {
	for i := range b.Tokens {
		switch t := &b.Tokens[i]; t.Kind {
		case event.Open, event.Leaf:
			l.search.opening(t.Label)
		case tapeio.Close:
			if l.search.closing(t.Label); t.Flags&event.Right == 0 && l.search.level > 0 {
				l.search.endTag(l.search.at)
			}
		}
	}
	return l.search.spillTags()
}

func (l *parentLister) End(failure *diag.Diagnostic) error {
	if failure == nil {
		if err := l.search.backward(); err != nil {
			return err
		}
	}
	if err := cmp.Or(l.out.finish(nil), l.search.tape.Close()); err != nil {
		return err
	}
	return l.Sink.End(failure)
}

func (l *parentLister) Close() error { return cmp.Or(l.search.tape.Close(), l.Sink.Close()) }
