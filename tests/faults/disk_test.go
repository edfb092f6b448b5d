package faults

import (
	"os"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// disk makes temporary files whose every operation may fail, and counts those still open.
type disk struct {
	folder string
	open   atomic.Int64
}

type faultyTemp struct {
	*os.File
	disk  *disk
	fault *fault
}

func (d *disk) inject(r *route.Runner, injected *fault) {
	r.Hooks.CreateTemp = func() (hook.File, error) {
		if err := injected.next(); err != nil {
			return nil, err
		}
		f, err := os.CreateTemp(d.folder, "")
		if err != nil {
			return nil, err
		}
		d.open.Add(1)
		return faultyTemp{f, d, injected}, os.Remove(f.Name())
	}
}

func (f faultyTemp) ReadAt(p []byte, offset int64) (int, error) {
	if err := f.fault.next(); err != nil {
		return 0, err
	}
	return f.File.ReadAt(p, offset)
}

func (f faultyTemp) WriteAt(p []byte, offset int64) (int, error) {
	if err := f.fault.next(); err != nil {
		return 0, err
	}
	return f.File.WriteAt(p, offset)
}

func (f faultyTemp) Truncate(size int64) error {
	if err := f.fault.next(); err != nil {
		return err
	}
	return f.File.Truncate(size)
}

func (f faultyTemp) Close() error {
	f.disk.open.Add(-1)
	return f.File.Close()
}

// operations counts what f does to temporary files when nothing fails.
func (d *disk) operations(t *testing.T, r route.Runner, f stageCase) int64 {
	never := new(fault)
	d.inject(&r, never)
	r.Must(t, f.input, f.Stage)
	return -never.countdown.Load()
}

// Trying every operation takes quadratic time, so each stage gets the smallest document, among
// sizes that double, on which it makes enough of them.
func TestEveryTemporaryFileOperationFails(t *testing.T) {
	const memory, largest = 64 << 10, 8 << 10
	enough := int64(20)
	if testing.Short() {
		enough = 1
	}
	t.Parallel()
	for name, document := range growing {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := &disk{folder: t.TempDir()}
			r := newRunner(t, fcns.Options{Workers: 1, Memory: memory, TempDir: d.folder})
			r.Open, r.Hooks.ChunkSize = route.Pipe, 1<<10 // the parser spills only between chunks
			tried := map[string]int64{}
			for n := 128; n <= largest; n *= 2 {
				for _, f := range stageCases(t, document(n)) {
					if tried[f.Name] > 0 || n < largest && d.operations(t, r, f) < enough {
						continue
					}
					t.Run(f.Name, func(t *testing.T) {
						tried[f.Name] = f.failEach(t, r, syscall.ENOSPC, d.inject, syscall.ENOSPC.Error(), d.folder, "-T")
					})
				}
			}
			for _, stage := range mustSpill[name] {
				if tried[stage.Name] == 0 {
					t.Errorf("the documents are too small to make %s spill", stage.Name)
				}
			}
			if open := d.open.Load(); open != 0 {
				t.Errorf("%d temporary files were never closed", open)
			}
		})
	}
}

// mustSpill names stages that have to use temporary files. If one does not, the test has tried nothing on it.
var mustSpill = map[string][]route.Stage{
	"deep": {route.Validate, route.Tokenize, route.Encode(fcns.Stack), route.ValidateStream(fcns.Stack), route.Decode(fcns.Stack)},
	"wide": {route.Encode(fcns.Stack), route.Encode(fcns.Sort), route.Decode(fcns.TwoWrite), route.Decode(fcns.Sort)},
	"ids":  {route.Validate, route.ValidateStream(fcns.OnePass), route.ValidateStream(fcns.TwoPass)},
}
