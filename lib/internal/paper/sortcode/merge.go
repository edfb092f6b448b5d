package sortcode

import (
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// Merge feeds next the FCNS stream of an opening tape and its closing tape. If both come through
// pipes, read them through a Pair.
func Merge(opening, closing *tapeio.Reader, next event.Sink) error {
	if _, err := opening.Expect(tapeio.Opening); err != nil {
		return err
	}
	if _, err := closing.Expect(tapeio.Closing); err != nil {
		return err
	}
	m := &merger{Sink: next, closing: sortedTape{Reader: closing}}
	m.interleaver = interleaver{next: next, pull: m.pull}
	err := opening.Run(m)
	if err == nil {
		err = m.closing.finish()
	}
	if err == errMismatch {
		return m.closing.refuse("tape-mismatch", "this closing tape was not made from the opening tape "+opening.Name()).
			WithHint("make it again from that tape with tapesort")
	}
	return err
}

// merger is a Sink for the opening tape that reads the closing tape alongside, and checks all of it.
// Every record that the opening tape calls for is pushed on a fingerprint, and every record of the
// closing tape is popped off it, in the order in which a stack would have met them.
type merger struct {
	event.Sink
	closing     sortedTape
	interleaver interleaver

	sameNames   int
	order       order
	recordMaker recordMaker
	wanted      []record // those of the opening tape's batch that are not yet pushed
	records     []record
	unread      []record // of the closing tape's block
	stack       fingerprint
}

func (m *merger) Abort(failure *diag.Diagnostic) error {
	m.closing.aborts++
	return m.Sink.Abort(failure)
}

func (m *merger) Begin(doc *event.Document) error {
	if err := m.closing.beginDocument(); err != nil {
		return err
	}
	m.sameNames, m.order, m.unread, m.stack = 0, newOrder(true), nil, 0
	m.recordMaker.reset()
	m.interleaver.begin(doc)
	return m.Sink.Begin(doc)
}

func (m *merger) Batch(b *event.Batch) error {
	tokens, _ := m.recordMaker.takeManyMentions(b.Tokens, func(records []record) error {
		m.wanted = records // no separator is waiting between two tags
		m.pushGroup()
		return nil
	})
	m.records = m.recordMaker.appendRecords(append(m.records[:0], m.wanted...), tokens)
	m.wanted = m.records
	err := m.interleaver.batch(b)
	m.pushGroup()
	return err
}

// pushGroup pushes the wanted records up to the next separator.
func (m *merger) pushGroup() {
	for ; len(m.wanted) > 0 && m.wanted[0].Kind != tapeio.Separator; m.wanted = m.wanted[1:] {
		m.stack.push(&m.wanted[0])
	}
}

// pull returns records of the closing tape, up to its next separator at most.
func (m *merger) pull() ([]record, error) {
	if len(m.unread) == 0 {
		if err := m.readBlock(); err != nil {
			return nil, err
		}
	}
	m.pushGroup()
	n := 0
	for ; n < len(m.unread) && m.unread[n].Kind != tapeio.Separator; n++ {
		m.stack.pop(&m.unread[n])
	}
	if n < len(m.unread) {
		if m.unread[n] != m.wanted[0] {
			return nil, errMismatch
		}
		n, m.wanted = n+1, m.wanted[1:]
	}
	records := m.unread[:n]
	m.unread = m.unread[n:]
	return records, nil
}

func (m *merger) readBlock() error {
	records, err := m.closing.nextRecords()
	switch {
	case err != nil:
		return err
	case len(records) == 0:
		return errMismatch
	case !m.order.add(records):
		return m.closing.unsorted(tapeio.Closing)
	}
	m.unread = records
	return m.compareNames()
}

// compareNames checks the labels that both tapes have defined since the last call.
func (m *merger) compareNames() error {
	ours, theirs := m.interleaver.doc.Names, m.closing.names
	for ; m.sameNames < min(ours.Len(), theirs.Len()); m.sameNames++ {
		if label := uint32(m.sameNames); ours.Text(label) != theirs.Text(label) {
			return cmp.Or(ours.Err(), theirs.Err(), error(errMismatch))
		}
	}
	return nil
}

func (m *merger) End(failure *diag.Diagnostic) error {
	m.wanted = nil
	if failure != nil {
		if err := m.Sink.End(failure); err != nil {
			return err
		}
		return m.closing.skipDocument(failure)
	}
	extra, err := m.closing.nextRecords()
	if err != nil {
		return err
	}
	if len(extra) > 0 || len(m.unread) > 0 || m.stack != 0 || m.compareNames() != nil {
		return errMismatch
	}
	return m.Sink.End(nil)
}
