package terminal

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fcnstools/fcnstools/internal/cli/system"
)

const (
	// progressDelay keeps the bar away from short work. A stage that does not know the size of its
	// input waits a little longer, so that one that does gets to show the pipeline's bar.
	progressDelay  = time.Second
	unsizedDelay   = progressDelay + 2*progressPeriod
	progressPeriod = 200 * time.Millisecond
	usualWidth     = 80 // of a terminal that does not tell its own
	eraseLine      = "\r\x1b[K"
)

// Progress shows how much of the input has been read. Messages for standard error are written through
// it, so that they and the bar do not run into each other. It shows nothing before Start.
type Progress struct {
	Name string // of the command

	total  int64 // 0 if unknown
	forced bool
	began  time.Time
	read   atomic.Int64

	mu    sync.Mutex
	timer *time.Timer // nil unless running
	drawn int         // the width of the bar, if the cursor is at its end
}

// Start shows the bar after a delay, or at once if it is forced. The total is 0 if it is unknown.
func (p *Progress) Start(total int64, forced bool) {
	p.total, p.forced, p.began = total, forced, time.Now()
	delay := progressDelay
	if forced {
		delay = 0
	} else if total == 0 {
		delay = unsizedDelay
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.timer = time.AfterFunc(delay, p.tick)
}

func (p *Progress) tick() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer == nil {
		return
	}
	if p.forced || !inBackground(os.Stderr) && claimTerminal(os.Stderr, p.total > 0) {
		p.draw(false)
	}
	p.timer.Reset(progressPeriod)
}

// Stop removes the bar, or leaves its last state if it was asked for.
func (p *Progress) Stop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer == nil {
		return
	}
	p.timer.Stop()
	p.timer = nil
	if p.forced {
		p.draw(true)
		os.Stderr.WriteString("\n")
	} else if p.drawn > 0 {
		os.Stderr.WriteString(eraseLine)
	}
	p.drawn = 0
}

func (p *Progress) draw(done bool) {
	line := progressLine(p.Name, p.read.Load(), p.total, time.Since(p.began), done)
	line = line[:min(len(line), terminalWidth(os.Stderr)-1)]
	fmt.Fprintf(os.Stderr, "\r%-*s", p.drawn, line)
	p.drawn = max(p.drawn, len(line))
}

// Write puts a message on standard error, on a line of its own.
func (p *Progress) Write(message []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	clear := ""
	if IsSmart(os.Stderr) {
		clear = eraseLine // the bar may be that of another stage
	} else if p.drawn > 0 {
		clear = "\n"
	}
	p.drawn = 0
	if _, err := os.Stderr.WriteString(clear + string(message)); err != nil {
		return 0, err
	}
	return len(message), nil
}

// Watch returns a reader of f whose progress is shown.
func (p *Progress) Watch(f *system.QuickFile) io.ReadCloser {
	if p.began.IsZero() {
		return f
	}
	return &watchedFile{QuickFile: f, read: &p.read}
}

// watchedFile counts the lesser of two figures. The bytes delivered grow too fast if a file is read twice, and the
// furthest offset does if it is read from its end, as a zip is.
type watchedFile struct {
	*system.QuickFile
	read *atomic.Int64
	next int64 // the offset of the next Read

	mu                  sync.Mutex
	delivered, furthest int64
}

func (w *watchedFile) Read(p []byte) (int, error) {
	n, err := w.QuickFile.Read(p)
	w.count(w.next, n)
	w.next += int64(n)
	return n, err
}

func (w *watchedFile) ReadAt(p []byte, offset int64) (int, error) {
	n, err := w.QuickFile.ReadAt(p, offset)
	w.count(offset, n)
	return n, err
}

func (w *watchedFile) count(offset int64, n int) {
	if n == 0 {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	before := min(w.delivered, w.furthest)
	w.delivered, w.furthest = w.delivered+int64(n), max(w.furthest, offset+int64(n))
	w.read.Add(min(w.delivered, w.furthest) - before)
}

func progressLine(name string, read, total int64, elapsed time.Duration, done bool) string {
	const cells = 20
	rate := float64(read) / max(elapsed, time.Millisecond).Seconds()
	figures := fmt.Sprintf("%s  %s/s", byteCount(float64(read)), byteCount(rate))
	if total == 0 {
		return fmt.Sprintf("%s  %s  %s", name, figures, clock(elapsed.Seconds()))
	}
	switch {
	case done:
		figures += "  " + clock(elapsed.Seconds())
	case read >= total:
		figures += "  finishing"
	case read > 0:
		figures += "  " + clock(float64(total-read)/rate) + " left"
	}
	percent := min(100*read/total, 100)
	return fmt.Sprintf("%s [%-*s] %3d%%  %s", name, cells, strings.Repeat("#", int(percent*cells/100)), percent, figures)
}

func byteCount(n float64) string {
	units := []string{"kB", "MB", "GB", "TB"}
	for n /= 1000; n >= 1000 && len(units) > 1; n /= 1000 {
		units = units[1:]
	}
	return fmt.Sprintf("%.1f %s", n, units[0])
}

func clock(seconds float64) string {
	s := int64(seconds + 0.5)
	if s >= 3600 {
		return fmt.Sprintf("%d:%02d:%02d", s/3600, s/60%60, s%60)
	}
	return fmt.Sprintf("%d:%02d", s/60, s%60)
}
