package sortcode

import (
	"cmp"
	"io"
	"time"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// Pair reads two pipes that may have one source, as in
//
//	tee fifo | tapesort | fcnsmerge fifo -
//
// where the sort yields nothing until tee has got rid of the whole document. While a read waits
// for one pipe, whatever arrives on the other is spooled, so no writer can stay blocked.
// Both readers belong to the job's goroutine.
type Pair struct {
	job    *job.Job
	sides  [2]side
	closed chan struct{}
}

// side yields its spool from offset on, then its latest chunk.
type side struct {
	pair    *Pair
	other   *side
	arrived chan chunk
	stopped chan struct{}
	latest  chunk
	spool   *spill.File
	offset  int64
	spooled bool
}

type chunk struct {
	data []byte
	err  error
}

const chunkSize = 256 << 10

// NewPair starts to read first and second.
func NewPair(j *job.Job, first, second io.Reader) *Pair {
	p := &Pair{job: j, closed: make(chan struct{})}
	for i, r := range []io.Reader{first, second} {
		p.sides[i] = side{
			pair: p, other: &p.sides[1-i], arrived: make(chan chunk), stopped: make(chan struct{}), spool: spill.NewFile(j),
		}
		go p.sides[i].readAll(r)
	}
	return p
}

// First returns the bytes of the first pipe.
func (p *Pair) First() io.Reader { return &p.sides[0] }

// Second returns the bytes of the second pipe.
func (p *Pair) Second() io.Reader { return &p.sides[1] }

// Close releases the spools and lets reads that are under way finish. It gives up on one that is
// blocked, whose writer may be waiting for the other pipe to be read.
func (p *Pair) Close() error {
	const patience = 250 * time.Millisecond
	close(p.closed)
	for i := range p.sides {
		select {
		case <-p.sides[i].stopped:
		case <-time.After(patience):
		}
	}
	return cmp.Or(p.sides[0].spool.Close(), p.sides[1].spool.Close())
}

// readAll fills two buffers in turn. Whoever takes a chunk is done with the one before.
func (s *side) readAll(r io.Reader) {
	defer close(s.stopped)
	buffer, next := make([]byte, chunkSize), make([]byte, chunkSize)
	for err := error(nil); err == nil; buffer, next = next, buffer {
		var n int
		n, err = r.Read(buffer)
		select {
		case s.arrived <- chunk{buffer[:n], err}:
		case <-s.pair.closed:
			return
		}
	}
}

func (s *side) Read(p []byte) (int, error) {
	if s.offset < s.spool.Size() {
		return s.unspool(p)
	}
	for len(s.latest.data) == 0 {
		if s.latest.err != nil {
			return 0, s.latest.err
		}
		if err := s.wait(); err != nil {
			s.latest.err = err
		}
	}
	n := copy(p, s.latest.data)
	s.latest.data = s.latest.data[n:]
	return n, nil
}

// wait takes the next chunk of either side.
func (s *side) wait() error {
	select {
	case s.latest = <-s.arrived:
		return nil
	default:
	}
	if err := s.other.spoolLatest(); err != nil {
		return err
	}
	select {
	case s.latest = <-s.arrived:
	case s.other.latest = <-s.other.arrived:
	case <-s.pair.job.Context.Done():
		return s.pair.job.Context.Err()
	}
	return nil
}

func (s *side) spoolLatest() error {
	_, err := s.spool.Write(s.latest.data)
	s.latest.data = nil
	if !s.spooled && s.spool.OnDisk() {
		s.spooled = true
		s.pair.job.Stats.Passes += 2
		s.pair.job.Stats.Tapes++
	}
	return err
}

func (s *side) unspool(p []byte) (int, error) {
	n, err := s.spool.ReadAt(p[:min(int64(len(p)), s.spool.Size()-s.offset)], s.offset)
	if s.offset += int64(n); err == nil && s.offset == s.spool.Size() {
		s.offset, err = 0, s.spool.Reset()
	}
	return n, err
}
