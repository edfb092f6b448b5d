package cli

// Opening a FIFO waits until its other end is opened too. So a command that fails before it has opened
// its FIFOs would leave their writers, such as tee, blocked for ever. It opens them all the same, and
// once it has gone the writers end by SIGPIPE.

import (
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/fcnstools/fcnstools/internal/cli/system"
)

// writerTimeout is how long a failing command waits for the writer of a FIFO, which may not have
// started yet, or may never start.
const writerTimeout = 2 * time.Second

func isFIFO(name string) bool {
	info, err := os.Stat(name)
	return name != standardStream && err == nil && info.Mode()&fs.ModeNamedPipe != 0
}

// fifo is an input that is opened in the background. Read waits for that.
type fifo struct {
	opened chan struct{} // closed once the other fields are set
	file   *os.File
	reader io.Reader
	err    error
}

// openFIFO makes the reader with wrap, which may be nil if nothing will be read.
func openFIFO(name string, wrap func(*os.File) io.Reader) *fifo {
	f := &fifo{opened: make(chan struct{})}
	go func() {
		defer close(f.opened)
		if f.file, f.err = system.OpenBlocking(name, os.O_RDONLY, 0); f.err == nil && wrap != nil {
			f.reader = wrap(f.file)
		}
	}()
	return f
}

func (f *fifo) Read(p []byte) (int, error) {
	if <-f.opened; f.err != nil {
		return 0, f.err
	}
	return f.reader.Read(p)
}

// closeFIFOs closes each FIFO once its writer has come, and gives up on those whose writer is late.
func closeFIFOs(fifos []*fifo) {
	if len(fifos) == 0 {
		return
	}
	deadline := time.Now().Add(writerTimeout)
	for _, f := range fifos {
		select {
		case <-f.opened:
			f.file.Close()
		case <-time.After(time.Until(deadline)):
		}
	}
}

// releaseWriters unblocks the writers of those operands that are FIFOs and will not be read.
func (inv *invocation) releaseWriters() {
	var fifos []*fifo
	if inv.taken == inv.operands.count {
		return
	}
	skip := inv.taken
	for name := range inv.operands.all() {
		if skip--; skip < 0 && isFIFO(name) {
			fifos = append(fifos, openFIFO(name, nil))
		}
	}
	inv.taken = inv.operands.count
	closeFIFOs(fifos)
}
