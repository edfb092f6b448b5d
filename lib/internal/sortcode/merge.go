package sortcode

import (
	"fmt"
	"io"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/event"
	"github.com/fcnstools/fcnstools/lib/internal/tapeio"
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
	m := &merger{relay: relay{next}, opening: opening, closing: closing}
	m.interleaver = interleaver{next: next, pull: m.pull}
	err := opening.Run(m)
	if err == nil && !m.unreadable {
		if err = m.nextDocument(); err == nil {
			err = errStranger
		} else if err == io.EOF {
			err = nil
		}
	}
	if err == errStranger {
		return m.refuse("tape-mismatch", fmt.Sprintf("this closing tape was not made from the opening tape %s", opening.Name())).
			WithHint("make it again from that tape with tapesort")
	}
	return err
}

// merger is a Sink for the opening tape that draws on the closing tape, and trusts it in nothing.
// Every record that the opening tape calls for is pushed on a fingerprint, and every record of the
// closing tape is popped off it, in the order in which a stack would have met them.
type merger struct {
	relay
	opening, closing *tapeio.Reader
	interleaver      interleaver

	aborts     int  // failures between documents of the opening tape, which the closing tape repeats
	unreadable bool // the opening tape broke off, so the rest of the closing tape is of no interest
	names      *event.Names
	sameNames  int
	order      order
	recorder   recorder
	wanted     []record // those of the opening tape's batch that are not yet pushed
	records    []record
	unread     []record // of the closing tape's block
	stack      fingerprint
}

func (m *merger) Abort(failure *diag.Diagnostic) error {
	m.aborts++
	return m.relay.Abort(failure)
}

// nextDocument moves the closing tape to its next document, or returns io.EOF.
func (m *merger) nextDocument() error {
	for {
		part, err := m.closing.Next()
		switch {
		case err != nil:
			return err
		case part.Step == tapeio.BeginDocument:
			m.names = part.Document.Names
			return nil
		case part.Step == tapeio.Abort && m.aborts == 0:
			return part.Failure
		case part.Step == tapeio.Abort:
			m.aborts--
		}
	}
}

func (m *merger) Begin(doc *event.Document) error {
	if err := m.nextDocument(); err == io.EOF {
		return errStranger
	} else if err != nil {
		return err
	}
	m.sameNames, m.order, m.unread, m.stack = 0, newOrder(true), nil, 0
	m.recorder.reset()
	m.interleaver.begin(doc)
	return m.next.Begin(doc)
}

func (m *merger) Batch(b *event.Batch) error {
	m.records = m.recorder.appendRecords(append(m.records[:0], m.wanted...), b.Tokens)
	m.wanted = m.records
	err := m.interleaver.batch(b)
	m.pushGroup()
	return err
}

// pushGroup pushes the wanted records up to the next separator.
func (m *merger) pushGroup() {
	for ; len(m.wanted) > 0 && m.wanted[0].Kind != event.Separator; m.wanted = m.wanted[1:] {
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
	for ; n < len(m.unread) && m.unread[n].Kind != event.Separator; n++ {
		m.stack.pop(&m.unread[n])
	}
	if n < len(m.unread) {
		if m.unread[n] != m.wanted[0] {
			return nil, errStranger
		}
		n, m.wanted = n+1, m.wanted[1:]
	}
	records := m.unread[:n]
	m.unread = m.unread[n:]
	return records, nil
}

func (m *merger) readBlock() error {
	part, err := m.closing.Next()
	switch {
	case err != nil:
		return err
	case part.Failure != nil:
		return part.Failure
	case part.Step != tapeio.RecordBlock:
		return errStranger
	case !m.order.follow(part.Records):
		return m.refuse("tape-unsorted", "the closing tape is not sorted").
			WithHint("run it through tapesort; after --pass, repeat until tapesort --check succeeds")
	}
	m.unread = part.Records
	return m.compareNames()
}

// compareNames checks the labels that both tapes have defined since the last call.
func (m *merger) compareNames() error {
	ours, theirs := m.interleaver.doc.Names.All(), m.names.All()
	from := m.sameNames
	if m.sameNames = min(len(ours), len(theirs)); !slices.Equal(ours[from:m.sameNames], theirs[from:m.sameNames]) {
		return errStranger
	}
	return nil
}

func (m *merger) End(failure *diag.Diagnostic) error {
	m.wanted = nil
	if failure != nil {
		return m.endFailed(failure)
	}
	part, err := m.closing.Next()
	switch {
	case err != nil:
		return err
	case part.Failure != nil:
		return part.Failure
	case part.Step != tapeio.EndDocument || len(m.unread) > 0 || m.stack != 0 || m.compareNames() != nil:
		return errStranger
	}
	return m.next.End(nil)
}

// endFailed passes on the failure of a document, and skips what the closing tape has left of it.
func (m *merger) endFailed(failure *diag.Diagnostic) error {
	m.unreadable = !failure.Upstream
	if err := m.next.End(failure); err != nil || m.unreadable {
		return err
	}
	for {
		if part, err := m.closing.Next(); err != nil || part.Step == tapeio.EndDocument {
			return err
		}
	}
}

func (m *merger) refuse(code, message string) *diag.Diagnostic {
	return diag.New(diag.Failed, code, message).At(diag.Place{File: m.closing.Name()})
}
