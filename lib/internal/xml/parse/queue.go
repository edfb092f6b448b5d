package parse

import (
	"io"
	"sync"
	"sync/atomic"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/charset"
	"github.com/fcnstools/fcnstools/lib/internal/xml/lex"
)

// slot holds one chunk on its way from the reader to the parser.
type slot struct {
	buffer    []byte
	chunk     lex.Chunk
	lexer     *lex.Lexer // that ran Speculate on the chunk
	forbidden []byte     // the forbidden character, if the chunk ends before one
	err       error      // that came with the chunk; see moreFollows
	ready     bool
}

// slotMemory is the first estimate of a slot's memory. A chunk of nothing but start tags needs more; recycle
// then lowers the number of slots.
const slotMemory = 1 << 20

var slots = sync.Pool{New: func() any { return new(slot) }}

// newSlot returns a slot for chunks of up to size bytes.
func newSlot(size int) *slot {
	s := slots.Get().(*slot)
	if len(s.buffer) < size+scan.Padding {
		s.buffer = make([]byte, size+scan.Padding)
	}
	s.ready = false
	return s
}

// chunkQueue delivers chunks in order, each lexed ahead of time by lex.Speculate.
//
// Any free goroutine, the parser's included, may prepare the next chunk. Only one at a time cuts a chunk, while
// reading is set. That goroutine then reads the rest of the chunk and lexes it while it is still in its cache,
// in parallel with the others.
//
// Chunk number n lives in ring[n%len(ring)]. The fields after mu are guarded by it. A slot belongs to the
// goroutine that prepares it until ready is set, and then to the parser. Its bytes and tokens are valid until
// the parser's next call of next or release.
type chunkQueue struct {
	job       *job.Job
	memory    budget.Share // for the slots; taken only if there are workers
	splitter  splitter
	unstarted int  // workers; they start at the second chunk, so a small document needs none
	fullSize  bool // chunks have reached their largest size, for which workers wait
	running   sync.WaitGroup

	mu       sync.Mutex
	changed  sync.Cond
	changes  atomic.Uint32
	ring     []*slot
	capacity int      // how many chunks may be in the ring
	spare    []*slot  // that the parser has finished with
	known    []string // the names that Speculate may use
	current  int      // the chunk that the parser has, or is waiting for
	claimed  int      // how many chunks have been started
	reading  bool
	idle     bool // the next read will wait, so it is not started before the parser needs it
	ended    bool

	waits, spins int
}

// newQueue returns a queue that runs on the parser's goroutine alone.
func (p *parser) newQueue(text io.Reader) *chunkQueue {
	size := p.options.ChunkSize
	q := &chunkQueue{
		job: p.job, current: -1, capacity: 1,
		splitter: splitter{text: text, size: size, maxSize: size, keepCuts: p.options.Verbatim},
	}
	q.changed.L = &q.mu
	q.ring = make([]*slot, q.capacity)
	return q
}

const smallChunk = 2 << 10

// newSmallChunkQueue is for one of several documents. Whatever is read past its end must be read again, so the
// chunks start small.
func (p *parser) newSmallChunkQueue(text io.Reader) *chunkQueue {
	q := p.newQueue(text)
	q.splitter.size, q.splitter.afterTag = min(q.splitter.size, smallChunk), true
	return q
}

// newParallelQueue is for a document that is the whole input. It uses the job's workers.
func (p *parser) newParallelQueue(text *charset.Reader, prolog charset.Prolog) *chunkQueue {
	q := p.newQueue(text)
	if p.job.Workers <= 1 {
		return q
	}
	q.memory = p.job.Memory.Share(budget.Blocks)
	q.capacity = max(min(q.memory.Take()/slotMemory, 2*p.job.Workers), 1)
	q.unstarted = min(p.job.Workers, q.capacity) - 1
	q.ring = make([]*slot, q.capacity)
	if text.PassesThrough() && !p.job.Sequential {
		q.splitter.stored = p.options.Stored
	}
	if prolog.BOM {
		q.splitter.offset = int64(len(syntax.ByteOrderMark))
	}
	return q
}

// next releases the current chunk and returns the next. It must not be called after the last.
func (q *chunkQueue) next(lexer *lex.Lexer, known []string) *slot {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.current >= 0 {
		q.recycle()
		for ; q.unstarted > 0 && (q.fullSize || q.splitter.size == q.splitter.maxSize); q.unstarted-- {
			q.fullSize = true
			q.running.Go(q.work)
		}
	}
	q.current++
	q.known = known
	q.changes.Add(1)
	// Waking a worker costs the parser a system call, so it waits until there is room for several chunks.
	if q.claimed-q.current <= q.capacity/2 {
		q.changed.Broadcast()
	}
	for {
		if s := q.ring[q.current%len(q.ring)]; s != nil && s.ready {
			return s
		}
		q.workOrWait(lexer)
	}
}

// recycle takes the current chunk out of the ring. If its lists took much memory, it lowers the capacity.
func (q *chunkQueue) recycle() {
	place := &q.ring[q.current%len(q.ring)]
	s := *place
	*place, s.ready = nil, false
	q.capacity = min(q.capacity, max(q.memory.Size()/(len(s.buffer)+s.chunk.Footprint()), 2))
	if inRing := q.claimed - q.current - 1; inRing+len(q.spare) < q.capacity {
		q.spare = append(q.spare, s)
	}
}

func (q *chunkQueue) freeSlot() (s *slot) {
	if len(q.spare) == 0 {
		return newSlot(q.splitter.maxSize)
	}
	s, q.spare = q.spare[len(q.spare)-1], q.spare[:len(q.spare)-1]
	return s
}

func (q *chunkQueue) work() {
	lexer := newLexer(q.job, nil)
	defer lexers.Put(lexer)
	q.mu.Lock()
	defer q.mu.Unlock()
	for !q.ended {
		q.workOrWait(lexer)
	}
}

// workOrWait prepares one more chunk if it can, and otherwise waits for a change. The caller holds mu, which is
// released while reading, lexing or waiting.
func (q *chunkQueue) workOrWait(lexer *lex.Lexer) {
	if q.ended || q.reading || q.claimed >= q.current+q.capacity || q.idle && q.claimed > q.current {
		q.wait()
		return
	}
	s := q.freeSlot()
	q.ring[q.claimed%len(q.ring)] = s
	q.claimed++
	q.reading = true
	q.mu.Unlock()
	data, rest, err := q.splitter.next(s.buffer)
	q.mu.Lock()
	q.reading, q.idle, q.ended = false, err == charset.ErrIdle, q.ended || !moreFollows(err)
	known := q.known
	q.signalChange()
	q.mu.Unlock()
	if failure := q.splitter.readRest(rest); failure != nil {
		data, err = data[:0], failure
	}
	s.lexer, s.err, s.forbidden = lexer, err, lexer.Speculate(&s.chunk, data, known)
	q.mu.Lock()
	s.ready = true
	q.signalChange()
}

func (q *chunkQueue) signalChange() {
	q.changes.Add(1)
	q.changed.Broadcast()
}

// wait returns after the next change. It spins first, because sleeping and waking take longer than the one read
// that it usually waits for. If spinning fails, the input is slow or other processes need the core. The spin is
// then shortened, and tried at full length only once in retryEvery waits.
func (q *chunkQueue) wait() {
	const maxSpins, retryEvery = 1 << 19, 64
	if q.waits%retryEvery == 0 {
		q.spins = maxSpins
	}
	q.waits++
	seen, spins := q.changes.Load(), q.spins
	q.mu.Unlock()
	for i := 0; i < spins && q.changes.Load() == seen; i++ {
	}
	q.mu.Lock()
	if q.changes.Load() != seen {
		q.spins = min(2*q.spins, maxSpins)
		return
	}
	q.spins /= 16
	q.changed.Wait()
}

// release waits for the workers, so that the reader is not touched once the parser has returned.
func (q *chunkQueue) release() {
	q.mu.Lock()
	q.ended = true
	q.signalChange()
	q.mu.Unlock()
	q.running.Wait()
	q.memory.Release()
	for _, s := range append(q.ring, q.spare...) {
		if s != nil {
			slots.Put(s)
		}
	}
}
