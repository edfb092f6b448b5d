// Package printonce makes a pipeline print each failure once. It takes the bytes that a stage writes and
// the abort markers that it reads, and tells whether an earlier stage has printed a failure.
// If anything goes wrong, the failure is printed twice rather than never.
//
// A failure that is recorded in a tape is printed by the stage that meets it in a running pipeline, or
// by the command that reads a stored tape. The bytes of the two are the same, and both may come through
// a pipe. So the stages tell each other by advisory locks, which leave nothing behind.
//
// Before a stage writes an abort marker to a pipe, it takes a lock that means "this failure is printed".
// A stage that reads the marker stays silent only if it finds that lock, and then answers with a lock
// of its own. The writer waits for the answer before it exits, since its locks go with it. The locks
// are on the pipe, and also on standard error, which the two still share if tee is between them.
package printonce

import (
	"encoding/binary"
	"hash/maphash"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/fcnstools/fcnstools/internal/cli/system"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// lockName says what a lock means. Any number of processes may hold a lock of the same name.
type lockName int64

const readsPipe lockName = 1 << 32 // a stage has this pipe open for reading

func printed(checksum uint32) lockName  { return 2<<32 | lockName(checksum) }
func answered(checksum uint32) lockName { return 3<<32 | lockName(checksum) }

const (
	// stageTimeout is how long a writer waits for the answer of a stage that has its pipe open.
	stageTimeout = 5 * time.Second
	// otherTimeout is how long it waits when there may be no such stage.
	otherTimeout = time.Second
	// maxLocks is how many failures a writer announces before it waits for the reader to catch up.
	maxLocks = 256
)

// Announcer tells the next stage which failures are printed.
type Announcer struct {
	Pipe  *os.File // the output; nil if there is no one to tell
	locks []lockName
	last  uint32
}

// Announce must see each write to the tape before it is made.
func (a *Announcer) Announce(frames []byte) {
	checksum, isAbort := endsInAbort(frames)
	if !isAbort || a.Pipe == nil {
		return
	}
	if len(a.locks) == maxLocks {
		if a.Finish(); a.Pipe == nil {
			return
		}
	}
	a.last, a.locks = checksum, append(a.locks, printed(checksum))
	lock(a.Pipe, printed(checksum))
	lock(os.Stderr, printed(checksum))
}

// Finish releases the locks once they have been seen. If they are not, it announces no more.
func (a *Announcer) Finish() {
	if len(a.locks) == 0 {
		return
	}
	pipe := a.Pipe
	if !a.awaitAnswer() {
		a.Pipe = nil
	}
	for _, name := range a.locks {
		unlock(pipe, name)
		unlock(os.Stderr, name)
	}
	a.locks = a.locks[:0]
}

func (a *Announcer) awaitAnswer() bool {
	feedsOn := sync.OnceValue(func() bool { return feedsAnotherPipe(a.Pipe) })
	for start, pause := time.Now(), 50*time.Microsecond; ; pause = min(2*pause, 5*time.Millisecond) {
		// In this order: a stage takes its lock before it reads.
		unread, toStage := hasUnreadBytes(a.Pipe), isLocked(a.Pipe, readsPipe)
		timeout := otherTimeout
		switch {
		case isLocked(a.Pipe, answered(a.last)):
			return true
		case toStage:
			timeout = stageTimeout
		case unread:
		case !feedsOn():
			return false
		case isLocked(os.Stderr, answered(a.last)):
			return true
		}
		if time.Since(start) > timeout {
			return false
		}
		time.Sleep(pause)
	}
}

// endsInAbort looks at the last frame, which fcns-tape(5) describes. A tape writer ends a write
// with each abort marker, so that the next stage sees it at once. The library's own code for frames
// is internal to it, so a test keeps the two in step.
func endsInAbort(frames []byte) (checksum uint32, isAbort bool) {
	const abortType, minFrame = 5, 32
	if len(frames) < minFrame {
		return 0, false
	}
	number := func(fromEnd int) uint32 { return binary.LittleEndian.Uint32(frames[len(frames)-fromEnd:]) }
	size := int(number(4))
	return number(8), size >= minFrame && size <= len(frames) && number(size) == abortType
}

// Listener learns which of the failures in the input tapes are printed by earlier stages.
type Listener struct {
	mu      sync.Mutex
	pipes   []*os.File
	answers map[*os.File]lockName // the latest on each pipe, and on standard error
	// The failures are kept in two generations, each as large as a tape reader's lookahead.
	newer, older map[uint64]bool
}

const generation = 1 << 10

// Listen must be called before f is read.
func (l *Listener) Listen(f *os.File) {
	if system.IsPipe(f) {
		lock(f, readsPipe)
		l.mu.Lock()
		defer l.mu.Unlock()
		l.pipes = append(l.pipes, f)
	}
}

// SawAbort must be called for each abort marker as soon as it is read. It answers the writer.
func (l *Listener) SawAbort(checksum uint32, failure error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.pipes) == 0 {
		return
	}
	places := append(slices.Clip(l.pipes), os.Stderr)
	places = slices.DeleteFunc(places, func(f *os.File) bool { return !isLocked(f, printed(checksum)) })
	if len(places) == 0 {
		return
	}
	if l.newer == nil || len(l.newer) == generation {
		l.older, l.newer = l.newer, map[uint64]bool{}
	}
	l.newer[identify(failure)] = true
	if l.answers == nil {
		l.answers = map[*os.File]lockName{}
	}
	if len(places) > 1 && places[len(places)-1] == os.Stderr {
		places = places[:len(places)-1] // a later writer would take an answer there for its own
	}
	for _, f := range places {
		unlock(f, l.answers[f])
		l.answers[f] = answered(checksum)
		lock(f, l.answers[f])
	}
}

// IsPrinted reports whether an earlier stage prints f.
func (l *Listener) IsPrinted(f *fcns.Finding) bool {
	if !f.Upstream {
		return false
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.newer[identify(f)] || l.older[identify(f)]
}

var seed = maphash.MakeSeed()

// identify hashes the place and the message of a failure.
func identify(failure error) uint64 { return maphash.String(seed, failure.Error()) }
