package cli

import (
	"bufio"
	"io"
	"sync"

	"github.com/fcnstools/fcnstools/internal/cli/spool"
	"github.com/fcnstools/fcnstools/internal/cli/system"
)

// deferredMessages keeps the messages whose findings went into a report file, in case that file is never
// written. Once released, it passes them on, and all later ones too.
type deferredMessages struct {
	to io.Writer

	mu       sync.Mutex // a signal may release at any time
	released bool
	kept     spool.Spool
	watching sync.Once
}

func (w *deferredMessages) Write(message []byte) (int, error) {
	w.watching.Do(func() { system.OnSignal(w.release) })
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.released {
		return w.to.Write(message)
	}
	if _, err := w.kept.Write(message); err != nil {
		w.releaseLocked() // better twice than never
	}
	return len(message), nil
}

func (w *deferredMessages) release() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.releaseLocked()
}

func (w *deferredMessages) releaseLocked() {
	if w.released {
		return
	}
	w.released = true
	defer w.kept.Close()
	// Line by line, since each write to a terminal starts by erasing the progress bar.
	for lines := bufio.NewReader(w.kept.Drain()); ; {
		line, err := lines.ReadBytes('\n')
		if len(line) > 0 {
			_, _ = w.to.Write(line)
		}
		if err != nil {
			return
		}
	}
}
