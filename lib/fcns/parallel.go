package fcns

// The documents of a folder or archive are checked side by side. One goroutine walks the input and starts a
// call for each. The caller's goroutine takes the calls in that order, and passes on the findings of one until it
// ends. A later call holds a few findings meanwhile, and then waits.

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"iter"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/lib/internal/input/walk"
)

const (
	// callsAhead is how many calls for each that runs may have ended and be waiting for their turn.
	callsAhead = 4
	// heldFindings is how many findings a call holds until its turn. It covers the default of --max-errors.
	heldFindings = 128
	// largeDocument is the size from which one document gains from several workers.
	largeDocument = 1 << 20
)

// startedCall is the call for one document, as the caller's goroutine sees it.
type startedCall struct {
	turn     chan struct{} // closed when all earlier calls have ended
	outcomes chan outcome  // closed when result is set
	result   Result
}

// outcome is a finding, or else a verdict.
type outcome struct {
	finding *Finding
	verdict *Verdict
}

// scheduler starts the calls.
type scheduler struct {
	*call
	work      func(*call) error
	started   chan *startedCall
	free      chan *bytes.Buffer // one for each call that may run; a member of a tar waits in it
	share     member
	maxCopied int64
	abandoned chan struct{} // closed if a function of the user's has panicked
}

func (c *call) runSideBySide(documents iter.Seq[*walk.Document], work func(*call) error, calls int, out *relay) {
	forCopies := c.options.Memory / 4
	s := &scheduler{
		call: c, work: work, started: make(chan *startedCall, calls*callsAhead), free: make(chan *bytes.Buffer, calls),
		share:     member{workers: c.options.Workers / calls, memory: (c.options.Memory - forCopies) / calls},
		maxCopied: int64(forCopies/calls - bytes.MinRead), abandoned: make(chan struct{}),
	}
	for range calls {
		s.free <- new(bytes.Buffer)
	}
	defer close(s.abandoned)
	go s.startAll(documents)
	for next := range s.started {
		close(next.turn)
		for o := range next.outcomes {
			if o.finding != nil {
				out.finding(o.finding)
			} else {
				out.verdict(o.verdict)
			}
		}
		c.members.add(next.result)
	}
}

// startAll gives all workers to a large document that will have no other beside it: the last, or one that
// holds up the walk.
func (s *scheduler) startAll(documents iter.Seq[*walk.Document]) {
	defer close(s.started)
	var perhapsLast *walk.Document
	for d := range documents {
		if perhapsLast != nil {
			s.start(perhapsLast, s.share.workers)
		}
		switch perhapsLast = nil; {
		case d.Sequential && d.Size > s.maxCopied:
			<-s.start(d, s.options.Workers)
		case !d.Sequential && d.Size >= largeDocument:
			perhapsLast = d
		default:
			s.start(d, s.share.workers)
		}
		if s.stopped() {
			break
		}
	}
	if perhapsLast != nil {
		s.start(perhapsLast, s.options.Workers)
	}
}

func (s *scheduler) stopped() bool {
	select {
	case <-s.abandoned:
		return true
	default:
		return s.job.Context.Err() != nil
	}
}

// start waits until another call may run, and starts it. It returns a channel that is closed when that has ended.
func (s *scheduler) start(d *walk.Document, workers int) <-chan struct{} {
	buffer := <-s.free
	if d.Sequential && d.Size <= s.maxCopied {
		copyInto(buffer, d)
	}
	next := &startedCall{turn: make(chan struct{}), outcomes: make(chan outcome, heldFindings)}
	m := s.share
	m.Document, m.workers = d, workers
	m.report = func(f *Finding) { sendUnless(s.abandoned, next.outcomes, outcome{finding: f}) }
	if s.in.Verdict != nil {
		m.verdict = func(v *Verdict) { sendUnless(s.abandoned, next.outcomes, outcome{verdict: v}) }
	}
	ended := make(chan struct{})
	go func() {
		next.result = s.runMember(s.contextFor(next), m, s.work)
		s.free <- buffer
		close(next.outcomes)
		close(ended)
	}()
	sendUnless(s.abandoned, s.started, next)
	return ended
}

func sendUnless[T outcome | *startedCall](abandoned <-chan struct{}, to chan<- T, value T) {
	select {
	case to <- value:
	case <-abandoned:
	}
}

// contextFor lets a call have a large window for decompression only in its turn, so that there is one at a time.
func (s *scheduler) contextFor(next *startedCall) context.Context {
	settings := hook.From(s.job.Context)
	reserve := settings.ReserveWindow
	settings.TotalMemory = cmp.Or(settings.TotalMemory, s.options.Memory)
	settings.ReserveWindow = func(ctx context.Context, size int64) error {
		select {
		case <-next.turn:
		case <-s.abandoned:
		case <-ctx.Done():
			return ctx.Err()
		}
		if reserve == nil {
			return nil
		}
		return reserve(ctx, size)
	}
	return hook.With(s.job.Context, settings)
}

// copyInto reads d, so that the walk can go on. Any failure is met again where it happened.
func copyInto(buffer *bytes.Buffer, d *walk.Document) {
	content, err := d.Open()
	if err != nil {
		d.Open = func() (io.ReadCloser, error) { return nil, err }
		return
	}
	defer content.Close()
	if buffer.Reset(); buffer.Cap() < int(d.Size)+bytes.MinRead {
		*buffer = *bytes.NewBuffer(make([]byte, 0, int(d.Size)+bytes.MinRead)) // Grow would double it
	}
	_, err = buffer.ReadFrom(content)
	var copied io.ReadCloser = closableBytes{bytes.NewReader(buffer.Bytes())}
	if err != nil {
		copied = io.NopCloser(io.MultiReader(copied, failedReader{err}))
	}
	d.Open = func() (io.ReadCloser, error) { return copied, nil }
}

// closableBytes keeps the random access that io.NopCloser would hide.
type closableBytes struct{ *bytes.Reader }

func (closableBytes) Close() error { return nil }
