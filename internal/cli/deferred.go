package cli

import (
	"bufio"
	"bytes"
	"io"
	"math"
	"os"
	"sync"

	"github.com/fcnstools/fcnstools/internal/cli/system"
)

// maxDeferred is how many bytes of messages wait in memory. Earlier ones wait in a temporary file.
const maxDeferred = 64 << 10

// deferredMessages keeps the messages whose findings went into a report file, in case that file is never
// written. Once released, it passes them on, and all later ones too. It does not use the library's
// temporary files, which are internal to it and belong to one call.
type deferredMessages struct {
	to      io.Writer
	tempDir string

	mu       sync.Mutex // a signal may release at any time
	released bool
	older    *os.File // nil until needed
	newer    bytes.Buffer
	watching sync.Once
}

func (w *deferredMessages) Write(message []byte) (int, error) {
	w.watching.Do(func() { system.OnSignal(w.release) })
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.released {
		return w.to.Write(message)
	}
	w.newer.Write(message)
	if w.newer.Len() > maxDeferred && w.spill() != nil {
		w.releaseLocked() // better twice than never
	}
	return len(message), nil
}

// spill leaves in w.newer what it could not write.
func (w *deferredMessages) spill() (err error) {
	if w.older == nil {
		if w.older, err = os.CreateTemp(w.tempDir, "fcnstools"); err != nil {
			return err
		}
		os.Remove(w.older.Name())
	}
	_, err = w.newer.WriteTo(w.older)
	return err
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
	var all io.Reader = &w.newer
	if w.older != nil {
		defer w.older.Close()
		all = io.MultiReader(io.NewSectionReader(w.older, 0, math.MaxInt64), all)
	}
	// Line by line, since each write to a terminal starts by erasing the progress bar.
	for lines := bufio.NewReader(all); ; {
		line, err := lines.ReadBytes('\n')
		if len(line) > 0 {
			_, _ = w.to.Write(line)
		}
		if err != nil {
			return
		}
	}
}
