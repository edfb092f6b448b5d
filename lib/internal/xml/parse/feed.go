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
	lexer     *lex.Lexer // that made the guess
	forbidden []byte     // what the chunk was cut short before
	err       error      // that came with it; see goesOn
	ready     bool
}

// slotMemory is what a slot is taken to need until one needs more, as a chunk of bare start tags does.
const slotMemory = 1 << 20

var slots = sync.Pool{New: func() any { return &slot{buffer: make([]byte, scan.Block+scan.Padding)} }}

func newSlot() *slot {
	s := slots.Get().(*slot)
	s.ready = false
	return s
}

// feed delivers chunks in order, each with a guess at its tokens. Chunks are cut one at a time, by
// whichever goroutine is free, the parser's among them. That goroutine then reads what the cutting
// did not need, and lexes the chunk while it is still in its cache.
// Chunk number n lives in ring[n%len(ring)].
type feed struct {
	job     *job.Job
	memory  budget.Share // for the slots; taken only if there are workers
	cutter  cutter
	helpers int // yet to be started
	running sync.WaitGroup

	mu      sync.Mutex
	changed sync.Cond
	changes atomic.Uint32
	ring    []*slot
	room    int      // how many chunks may be in the ring
	spare   []*slot  // given up by the parser
	known   []string // the names that a guess may use
	current int      // the chunk that the parser has, or is waiting for
	claimed int      // chunks that have been read, or are being
	reading bool
	idle    bool // the next read will wait, so it is not started before the parser needs it
	ended   bool

	waits, spins int
}

// newFeed returns a feed that runs on the parser's goroutine alone.
func (p *parser) newFeed(text io.Reader) *feed {
	size := p.options.ChunkSize
	f := &feed{job: p.job, cutter: cutter{text: text, size: size, most: size, fixed: p.options.Verbatim}, current: -1, room: 1}
	f.changed.L = &f.mu
	f.ring = make([]*slot, f.room)
	return f
}

// newShortFeed is for text of which the parser may need only a little. What is read beyond that is
// read again, so its chunks start small.
func (p *parser) newShortFeed(text io.Reader) *feed {
	f := p.newFeed(text)
	f.cutter.size, f.cutter.afterTag = min(f.cutter.size, 2<<10), true
	return f
}

// newSharedFeed is for a document that is all of its input. It puts the job's workers to use.
func (p *parser) newSharedFeed(text *charset.Reader, prolog charset.Prolog) *feed {
	f := p.newFeed(text)
	if p.job.Workers <= 1 {
		return f
	}
	f.memory = p.job.Memory.Share(budget.Blocks)
	f.room = max(min(f.memory.Take()/slotMemory, 2*p.job.Workers), 1)
	f.helpers = min(p.job.Workers, f.room) - 1
	f.ring = make([]*slot, f.room)
	if text.PassesThrough() && !p.job.Sequential {
		f.cutter.stored = p.options.Stored
	}
	if prolog.BOM {
		f.cutter.offset = int64(len(syntax.ByteOrderMark))
	}
	return f
}

// next gives up the current chunk and returns the next. It must not be called after the last.
func (f *feed) next(lexer *lex.Lexer, known []string) *slot {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.current >= 0 {
		f.recycle()
		for ; f.helpers > 0; f.helpers-- {
			f.running.Go(f.help)
		}
	}
	f.current++
	f.known = known
	f.announce()
	for {
		if s := f.ring[f.current%len(f.ring)]; s != nil && s.ready {
			return s
		}
		f.workOrWait(lexer)
	}
}

// recycle takes the current chunk out of the ring, and makes do with fewer slots if it was a heavy one.
func (f *feed) recycle() {
	place := &f.ring[f.current%len(f.ring)]
	s := *place
	*place, s.ready = nil, false
	f.room = min(f.room, max(f.memory.Size()/(len(s.buffer)+s.chunk.Footprint()), 2))
	if inRing := f.claimed - f.current - 1; inRing+len(f.spare) < f.room {
		f.spare = append(f.spare, s)
	}
}

func (f *feed) freeSlot() (s *slot) {
	if len(f.spare) == 0 {
		return newSlot()
	}
	s, f.spare = f.spare[len(f.spare)-1], f.spare[:len(f.spare)-1]
	return s
}

func (f *feed) help() {
	lexer := newLexer(f.job)
	defer lexers.Put(lexer)
	f.mu.Lock()
	defer f.mu.Unlock()
	for !f.ended {
		f.workOrWait(lexer)
	}
}

// workOrWait prepares one more chunk if it can. It is called with mu held, and lets go of it meanwhile.
func (f *feed) workOrWait(lexer *lex.Lexer) {
	if f.ended || f.reading || f.claimed >= f.current+f.room || f.idle && f.claimed > f.current {
		f.wait()
		return
	}
	s := f.freeSlot()
	f.ring[f.claimed%len(f.ring)] = s
	f.claimed++
	f.reading = true
	f.mu.Unlock()
	data, left, err := f.cutter.cut(s.buffer)
	f.mu.Lock()
	f.reading, f.idle, f.ended = false, err == charset.ErrIdle, f.ended || !goesOn(err)
	known := f.known
	f.announce()
	f.mu.Unlock()
	if failure := f.cutter.fill(left); failure != nil {
		data, err = data[:0], failure
	}
	s.lexer, s.err, s.forbidden = lexer, err, lexer.Speculate(&s.chunk, data, known)
	f.mu.Lock()
	s.ready = true
	f.announce()
}

func (f *feed) announce() {
	f.changes.Add(1)
	f.changed.Broadcast()
}

// wait returns after the next change. It spins first, because to sleep and be woken takes longer
// than the read that is usually all there is to wait for. Where spinning fails, the input is slow
// or other processes need the core, so it is cut short, and tried in full only now and then.
func (f *feed) wait() {
	const mostSpins, retryEvery = 1 << 19, 64
	if f.waits%retryEvery == 0 {
		f.spins = mostSpins
	}
	f.waits++
	seen, spins := f.changes.Load(), f.spins
	f.mu.Unlock()
	for i := 0; i < spins && f.changes.Load() == seen; i++ {
	}
	f.mu.Lock()
	if f.changes.Load() != seen {
		f.spins = min(2*f.spins, mostSpins)
		return
	}
	f.spins /= 16
	f.changed.Wait()
}

// release waits for the helpers, so that the reader is not touched once the parser has returned.
func (f *feed) release() {
	f.mu.Lock()
	f.ended = true
	f.announce()
	f.mu.Unlock()
	f.running.Wait()
	f.memory.Release()
	for _, s := range append(f.ring, f.spare...) {
		if s != nil {
			slots.Put(s)
		}
	}
}
