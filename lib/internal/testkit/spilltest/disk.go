// Package spilltest stands in for the disk in tests of code that spills.
package spilltest

import (
	"bytes"
	"errors"
	"syscall"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

// Disk keeps temporary files in memory, counts them, and can fail one operation.
type Disk struct {
	FailAt   int // the operation that finds the disk full, counted from 1; 0 for none
	Steps    int // operations so far
	Open     int // files not yet closed
	MostOpen int
}

// Create is a job.Job's CreateTemp.
func (d *Disk) Create() (job.File, error) {
	if err := d.step(); err != nil {
		return nil, err
	}
	d.Open++
	d.MostOpen = max(d.MostOpen, d.Open)
	return &file{disk: d}, nil
}

// Job returns a job that spills to d.
func (d *Disk) Job(memory int) *job.Job {
	j := job.New()
	j.Memory, j.CreateTemp = budget.New(memory), d.Create
	return j
}

func (d *Disk) step() error {
	if d.Steps++; d.Steps == d.FailAt {
		return syscall.ENOSPC
	}
	return nil
}

// FailEachStep runs work once for each operation that it makes on temporary files, with that one
// failing. Each run must return that failure, with status 2, and leave no file open.
func FailEachStep(t *testing.T, memory int, work func(*job.Job) error) {
	t.Helper()
	for n := 1; ; n++ {
		d := &Disk{FailAt: n}
		err := work(d.Job(memory))
		switch {
		case d.Open != 0:
			t.Fatalf("failing step %d leaves %d files open", n, d.Open)
		case d.Steps == 0:
			t.Fatalf("nothing spilled (%v)", err)
		case d.Steps < n && err == nil:
			return
		case !errors.Is(err, syscall.ENOSPC) || diag.From(err).Status != diag.Failed:
			t.Fatalf("failing step %d of %d gives %v", n, d.Steps, err)
		}
	}
}

type file struct {
	disk *Disk
	data []byte
}

func (f *file) ReadAt(p []byte, offset int64) (int, error) {
	if err := f.disk.step(); err != nil {
		return 0, err
	}
	return bytes.NewReader(f.data).ReadAt(p, offset)
}

func (f *file) WriteAt(p []byte, offset int64) (int, error) {
	if err := f.disk.step(); err != nil {
		return 0, err
	}
	f.data = append(f.data, make([]byte, max(int(offset)+len(p)-len(f.data), 0))...)
	return copy(f.data[offset:], p), nil
}

func (f *file) Truncate(size int64) error {
	f.data = f.data[:size]
	return f.disk.step()
}

func (f *file) Close() error {
	f.disk.Open--
	return f.disk.step()
}
