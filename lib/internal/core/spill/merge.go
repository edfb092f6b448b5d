package spill

import (
	"encoding/binary"
	"math/bits"
)

// minBuffer is the smallest read that is worth a seek. It bounds the runs merged at once.
const minBuffer = 4 << 10

// Sorted yields the records of a Sorter in order.
type Sorted struct {
	// If all fitted in memory:
	records []byte
	entries []entry
	// Otherwise a tournament: losers[k] lost the match at node k, whose children are 2k and 2k+1;
	// run i is leaf len(runs)+i; losers[0] is the winner.
	runs    []run
	losers  []head
	started bool

	record []byte
	err    error
}

// head is the key of a run's first record. A finished run has a rank above all others.
type head struct{ key, rank uint64 }

const finished = 1 << 32

type run struct {
	file        *File
	offset, end int64
	buffer      []byte
	start, have int // buffer[start:have] is unread
}

// Next moves to the next record. It returns false at the end, or on an error that Err returns.
func (m *Sorted) Next() bool {
	if m.runs == nil {
		if len(m.entries) == 0 {
			return false
		}
		e := m.entries[0]
		m.record, m.entries = m.records[e.offset:e.offset+e.size], m.entries[1:]
		return true
	}
	if m.started && m.losers[0].rank < finished {
		i := int(m.losers[0].rank)
		m.runs[i].start += len(m.record)
		m.replay(i, m.head(i))
	}
	m.started = true
	if m.losers[0].rank >= finished || m.err != nil {
		return false
	}
	r := &m.runs[m.losers[0].rank]
	m.record = r.buffer[r.start : r.start+recordHeader+int(r.buffer[r.start+keySize])]
	return true
}

// Key returns the key of the current record.
func (m *Sorted) Key() uint64 { return binary.LittleEndian.Uint64(m.record) }

// Payload returns the bytes of the current record, which last until the next call of Next.
func (m *Sorted) Payload() []byte { return m.record[recordHeader:] }

// Err returns the failure that ended the records early, if any.
func (m *Sorted) Err() error { return m.err }

// head makes sure that the first record of run i is whole in its buffer.
func (m *Sorted) head(i int) head {
	r := &m.runs[i]
	if r.have-r.start < largestRecord && r.offset < r.end && m.err == nil {
		m.err = r.refill()
	}
	if r.start == r.have || m.err != nil {
		return head{^uint64(0), finished}
	}
	return head{binary.LittleEndian.Uint64(r.buffer[r.start:]), uint64(i)}
}

func (r *run) refill() error {
	kept := copy(r.buffer, r.buffer[r.start:r.have])
	r.start, r.have = 0, int(min(int64(len(r.buffer)), int64(kept)+r.end-r.offset))
	n, err := r.file.ReadAt(r.buffer[kept:r.have], r.offset)
	r.offset += int64(n)
	return err
}

// replay carries the new head of run i up to the root.
func (m *Sorted) replay(i int, h head) {
	losers := m.losers
	for k := (len(losers) + i) / 2; k > 0; k /= 2 {
		h, losers[k] = play(h, losers[k])
	}
	losers[0] = h
}

// play has no branch, since the outcome of a match cannot be predicted.
func play(a, b head) (winner, loser head) {
	_, borrow := bits.Sub64(b.rank, a.rank, 0)
	_, borrow = bits.Sub64(b.key, a.key, borrow)
	key, rank := (a.key^b.key)&-borrow, (a.rank^b.rank)&-borrow
	return head{a.key ^ key, a.rank ^ rank}, head{b.key ^ key, b.rank ^ rank}
}

// winner plays all matches under node k.
func (m *Sorted) winner(k int) (h head) {
	if k >= len(m.runs) {
		return m.head(k - len(m.runs))
	}
	h, m.losers[k] = play(m.winner(2*k), m.winner(2*k+1))
	return h
}

// merge starts to merge the n runs at offset, and returns where they end.
func (s *Sorter) merge(offset int64, n int) (*Sorted, int64, error) {
	m := &Sorted{runs: make([]run, n), losers: make([]head, n)}
	share := min(cap(s.records)/n, maxBuffer)
	for i := range m.runs {
		buffer := s.records[i*share : (i+1)*share]
		if _, err := s.tape.ReadAt(buffer[:runHeader], offset); err != nil {
			return nil, 0, err
		}
		end := offset + runHeader + int64(binary.LittleEndian.Uint64(buffer))
		m.runs[i] = run{file: &s.tape, offset: offset + runHeader, end: end, buffer: buffer}
		offset = end
	}
	m.losers[0] = m.winner(1)
	return m, offset, m.err
}

// mergePass merges the runs in groups of most.
func (s *Sorter) mergePass(most int) error {
	var offset int64
	for left := s.runs; left > 0; left -= most {
		n := min(left, most)
		m, end, err := s.merge(offset, n)
		if err != nil {
			return err
		}
		s.out = binary.LittleEndian.AppendUint64(s.out, uint64(end-offset-int64(n)*runHeader))
		for m.Next() {
			if err := s.emit(&s.spare, m.record); err != nil {
				return err
			}
		}
		if m.err != nil {
			return m.err
		}
		offset = end
	}
	if err := s.flush(&s.spare); err != nil {
		return err
	}
	s.tape, s.spare = s.spare, s.tape
	s.runs = (s.runs + most - 1) / most
	s.merges++
	return s.spare.Reset()
}
