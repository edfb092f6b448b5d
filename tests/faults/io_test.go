package faults

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

var errInjected = errors.New("injected fault")

// fault fails one operation and lets all later ones pass, so that a swallowed error shows.
type fault struct {
	countdown atomic.Int64
	err       error
}

func (f *fault) next() error {
	if f.countdown.Add(-1) == 0 {
		return f.err
	}
	return nil
}

func (f *fault) happened() bool { return f.countdown.Load() <= 0 }

// failEach runs f with its 1st, 2nd, ... operation failing with cause, until a run has fewer
// operations. It returns how many there are. Each failure's message must have all the words.
func (f stageCase) failEach(t *testing.T, r route.Runner, cause error, inject func(*route.Runner, *fault), words ...string) int64 {
	t.Helper()
	want := r.Must(t, f.input, f.Stage)
	for n := int64(1); ; n++ {
		faulty, injected := r, &fault{err: cause}
		injected.countdown.Store(n)
		inject(&faulty, injected)
		got := faulty.Run(t, f.input, f.Stage)
		if !injected.happened() {
			if got.Status != fcns.OK {
				t.Fatalf("with no fault: %v", got)
			}
			route.SameBytes(t, "with no fault", got.Output, want)
			return n - 1
		}
		what := fmt.Sprintf("operation %d failing", n)
		f.requireFailure(t, r, what, got)
		if len(got.Findings) != 1 || !errors.Is(got.Findings[0], cause) {
			t.Fatalf("%s: want one finding that wraps %q, got %v", what, cause, got)
		}
		for _, word := range words {
			if !strings.Contains(got.Messages(), word) {
				t.Fatalf("%s: the message lacks %q: %v", what, word, got)
			}
		}
		if testing.Short() {
			n += n / 2
		}
	}
}

// faultyFile is an input in which a stage may seek. Its reads are short, so that there are many.
type faultyFile struct {
	io.Seeker
	data  *bytes.Reader
	fault *fault
}

func (f faultyFile) Read(p []byte) (int, error) {
	if err := f.fault.next(); err != nil {
		return 0, err
	}
	return f.data.Read(p[:min(len(p), 1+int(f.data.Size()/150))])
}

func (f faultyFile) ReadAt(p []byte, offset int64) (int, error) {
	if err := f.fault.next(); err != nil {
		return 0, err
	}
	return f.data.ReadAt(p, offset)
}

func TestEveryReadFails(t *testing.T) {
	eachStage(t, small, func(t *testing.T, f stageCase) {
		for _, way := range []struct {
			workers  int
			seekable bool
		}{{1, true}, {2, true}, {2, false}} {
			inject := func(r *route.Runner, injected *fault) {
				r.Open = func(data *bytes.Reader) io.Reader {
					if way.seekable {
						return faultyFile{data, data, injected}
					}
					return struct{ io.Reader }{faultyFile{data, data, injected}}
				}
			}
			r := newRunner(t, fcns.Options{Workers: way.workers})
			r.Hooks.ChunkSize = 32
			if f.failEach(t, r, errInjected, inject, errInjected.Error()) == 0 {
				t.Error("the stage read nothing")
			}
		}
	})
}

type faultyWriter struct {
	io.Writer
	fault *fault
}

func (w faultyWriter) Write(p []byte) (int, error) {
	if err := w.fault.next(); err != nil {
		n, _ := w.Writer.Write(p[:len(p)/2])
		return n, err
	}
	return w.Writer.Write(p)
}

func TestEveryWriteFails(t *testing.T) {
	eachStage(t, withIDs(12_000), func(t *testing.T, f stageCase) {
		r := newRunner(t, fcns.Options{Workers: 2})
		writes := f.failEach(t, r, errInjected, func(r *route.Runner, injected *fault) {
			r.Create = func(w io.Writer) io.Writer { return faultyWriter{w, injected} }
		}, errInjected.Error())
		if writes == 0 && f.writes == tape {
			t.Error("the stage wrote nothing")
		}
	})
}
