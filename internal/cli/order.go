package cli

// Calls run side by side, yet their output and findings come out in the order of the operands.
// Each call has a turn, which comes when the previous call has passed on all that it made. Until
// then it holds its output and findings in a buffer of fixed size, and waits once that is full.
// From its turn on it writes straight through. Calls start in order, so the one whose turn it is always has a
// worker.

import (
	"bytes"
	"context"
	"io"
	"os"

	"github.com/fcnstools/fcnstools/internal/cli/system"
	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

const (
	// callsAhead is how many calls for each worker may be under way or waiting for their turn.
	callsAhead = 4
	// findingSize is what a held finding is assumed to cost.
	findingSize = 1 << 10
)

func (inv *invocation) runInOrder(processor *fcns.Processor, each share) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	inv.out.onFailure = cancel
	running, unfinished := make(chan struct{}, each.calls), make(chan struct{}, each.calls*callsAhead)
	previous := closedChannel()
	for names := range inv.calls {
		if ctx.Err() != nil {
			break
		}
		unfinished <- struct{}{}
		running <- struct{}{}
		inv.taken += len(names)
		more := inv.taken < inv.operands.count
		t, done := &turn{invocation: inv, come: previous, room: each.room}, make(chan struct{})
		go func() {
			result := t.call(ctx, processor, names, more)
			<-running
			t.await()
			inv.add(result)
			close(done)
			<-unfinished
		}()
		previous = done
	}
	<-previous
}

func closedChannel() chan struct{} {
	c := make(chan struct{})
	close(c)
	return c
}

// turn is the writer and the reporter of one call. It holds what the call makes until its turn has come.
type turn struct {
	*invocation
	come <-chan struct{} // closed when the turn has come
	room int             // the bytes that it may still hold
	held []piece
}

// piece is some output, a finding or a verdict.
type piece struct {
	data    []byte
	finding *fcns.Finding
	verdict *fcns.Verdict
}

func (t *turn) call(ctx context.Context, processor *fcns.Processor, names []string, more bool) fcns.Result {
	in, failure := t.openInputs(names, t.reader)
	if failure != nil {
		t.reportUnread(failure)
		in.close() // first, since a write to a closed pipe ends the process
		if t.product == Tape {
			_ = fcns.Abort(t, failure, more) // the output keeps the error
		}
		return fcns.Result{Status: failure.Status}
	}
	defer in.close()
	for i := range in.list {
		in.list[i].Report, in.list[i].More = t.report, more
		if t.printer.wantsVerdicts() {
			in.list[i].Verdict = t.verdict
		}
	}
	reserve, release := t.shareWindow()
	defer release()
	settings := t.settings
	settings.ReserveWindow, settings.SawAbort = reserve, t.printer.earlier.SawAbort
	settings.Replaced = settings.Output != nil && t.product != Report && isSameFile(names[0], settings.Output)
	ctx = hook.With(ctx, settings)
	call := Call{Processor: processor, Out: t, In: in.list}
	if t.command.Filter != nil {
		call.IsFirst, call.Earlier, call.Rejects, call.NewPart = t.taken == 0, t.total, t.rejects, t.newPart
	}
	result, _ := t.command.Run(ctx, call) // the error has been reported
	return result
}

func (inv *invocation) reader(f *os.File) io.Reader {
	inv.printer.earlier.Listen(f)
	return inv.bar.Watch(system.NewQuickFile(f))
}

func (t *turn) Write(p []byte) (int, error) {
	if t.mayHold(len(p)) {
		t.held = append(t.held, piece{data: bytes.Clone(p)})
		return len(p), nil
	}
	t.await()
	return t.out.Write(p)
}

func (t *turn) report(f *fcns.Finding) { t.send(piece{finding: f}) }

func (t *turn) verdict(v *fcns.Verdict) { t.send(piece{verdict: v}) }

// reportUnread reports an input that never reached the library, and counts it as one document.
func (t *turn) reportUnread(failure *fcns.Finding) {
	failure.Document = 1
	t.report(failure)
	if t.printer.wantsVerdicts() {
		t.verdict(&fcns.Verdict{File: failure.File, Document: 1, Status: failure.Status, Errors: 1})
	}
}

// send passes on a finding or a verdict, now or when the turn has come.
func (t *turn) send(p piece) {
	if t.mayHold(findingSize) {
		t.held = append(t.held, p)
		return
	}
	t.await()
	t.pass(p)
}

func (t *turn) mayHold(size int) bool {
	select {
	case <-t.come:
		return false
	default:
		t.room -= size
		return t.room >= 0
	}
}

// await waits for the turn and passes on what was held.
func (t *turn) await() {
	<-t.come
	for _, p := range t.held {
		t.pass(p)
	}
	t.held = nil
}

// pass drops what follows from a failure of the output, which is reported once, at the end.
func (t *turn) pass(p piece) {
	switch {
	case t.out.err != nil || t.rejects.err != nil:
	case p.finding != nil:
		t.printer.print(p.finding)
	case p.verdict != nil:
		t.printer.verdict(p.verdict)
	default:
		_, _ = t.out.Write(p.data) // the output keeps the error
	}
}
