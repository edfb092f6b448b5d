package sortcode

import (
	"cmp"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// MergeParents is the last stage of the sorting decoder. It writes the original bytes of each whole
// document of an FCNS stream to out, and takes the names in end tags from the sorted decoding tape
// of that stream. If both come through pipes, read them through a Pair.
func MergeParents(j *job.Job, stream, parents *tapeio.Reader, out io.Writer) error {
	if _, err := stream.Expect(tapeio.FCNS, tapeio.Annotated); err != nil {
		return err
	}
	if _, err := parents.Expect(tapeio.Decoding); err != nil {
		return err
	}
	j.Stats.Tapes++ // the draft, beside the spools of a Pair
	m := &parentMerger{job: j, draft: newDraft(j, out), parents: sortedTape{Reader: parents}}
	err := stream.Run(m)
	if err == nil {
		err = m.parents.finish()
	}
	if err == errMismatch {
		err = m.parents.refuse("tape-mismatch", "this decoding tape was not made from the stream "+stream.Name()).
			WithHint("make it again from that stream with fcns2xml --parents | tapesort")
	}
	return cmp.Or(err, m.Close())
}

// parentMerger checks every record of the decoding tape. Its place must be that of an end tag in the
// stream. Its label is popped off a fingerprint on which the start tag has pushed its own. A wrong
// label shows only when the document ends, so the XML waits in a draft until then.
type parentMerger struct {
	job     *job.Job
	draft   *draft
	parents sortedTape

	position  int64  // opening and closing tags so far
	level     int64  // the depth in the binary tree
	latest    uint32 // the label of the latest opening tag
	childless bool   // no tag has followed it
	open      fingerprint

	order  order
	unread []record // of the decoding tape's block
	used   record   // the latest, which may stand twice
	ended  bool     // the decoding tape is at the end of the document
	// unusable is why the decoding tape cannot serve. It is held back until End, since the tape of a
	// document that was cut short lacks records, and the cut is then the thing to report.
	unusable error
}

func (m *parentMerger) Abort(*diag.Diagnostic) error {
	m.parents.aborts++
	return nil
}

func (m *parentMerger) Begin(doc *event.Document) error {
	*m = parentMerger{job: m.job, draft: m.draft, parents: m.parents, order: newOrder(false)}
	m.draft.begin(doc)
	return m.parents.beginDocument()
}

func (m *parentMerger) Batch(b *event.Batch) error {
	for i := 0; i < len(b.Tokens) && m.unusable == nil; i++ {
		endName := ""
		switch t := &b.Tokens[i]; t.Kind {
		case event.Open, event.Leaf:
			m.position, m.level = m.position+1, m.level+1
			if m.latest, m.childless = t.Label, t.Kind == event.Open; t.Kind == event.Open {
				m.open.push(&record{Kind: event.End, Label: t.Label})
			}
		case tapeio.Close:
			m.position, m.level = m.position+1, m.level-1
		case event.End:
			label := m.latest
			if !m.childless {
				label, m.unusable = m.nextParent()
			}
			m.open.pop(&record{Kind: event.End, Label: label})
			endName, m.childless = m.draft.doc.Names.Text(label), false
		}
		m.draft.spell(b, i, endName)
	}
	return m.draft.err
}

// nextParent returns the label of the element whose first child has just closed.
func (m *parentMerger) nextParent() (uint32, error) {
	found, err := m.nextRecord()
	if err != nil {
		return 0, err
	}
	label, names := m.used.Label, m.draft.doc.Names
	want := record{Kind: event.End, Label: label, Depth: m.level, Position: m.position}
	if !found || m.used != want || int(label) >= names.Len() || names.Text(label) != m.parents.names.Text(label) {
		return 0, errMismatch
	}
	return label, nil
}

// nextRecord moves used to the next record that differs from it, if the document has one.
func (m *parentMerger) nextRecord() (found bool, err error) {
	for !m.ended {
		for i, r := range m.unread {
			if r != m.used {
				m.used, m.unread = r, m.unread[i+1:]
				return true, nil
			}
		}
		m.unread, err = m.parents.nextRecords()
		m.ended = len(m.unread) == 0
		m.order.add(m.unread)
	}
	return false, err
}

func (m *parentMerger) End(failure *diag.Diagnostic) error {
	m.job.Stats.Passes++ // the draft, written
	if failure != nil {
		return cmp.Or(m.skip(failure), m.Close())
	}
	if err := m.checkRest(); err != nil {
		return err
	}
	m.job.Stats.Passes++ // and read
	if err := m.draft.rewind(); err != nil {
		return err
	}
	return cmp.Or(m.draft.finish(), m.Close())
}

func (m *parentMerger) skip(failure *diag.Diagnostic) error {
	if m.ended && failure.Upstream {
		return nil
	}
	return m.parents.skipDocument(failure)
}

// checkRest reads the decoding tape to the end of the document even after a mismatch, because the
// likeliest cause of one is that the tape was not sorted.
func (m *parentMerger) checkRest() error {
	if m.unusable != nil && m.unusable != errMismatch {
		return m.unusable
	}
	matches := m.unusable == nil && m.open == 0
	for !m.ended {
		extra, err := m.nextRecord()
		if err != nil {
			return err
		}
		matches = matches && !extra
	}
	switch {
	case !m.order.whole():
		return m.parents.unsorted(tapeio.Decoding)
	case !matches:
		return errMismatch
	}
	return nil
}

func (m *parentMerger) Close() error { return m.draft.file.Close() }
