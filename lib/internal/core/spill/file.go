// Package spill keeps on disk whatever would otherwise grow with the input. It takes bytes or records
// of a fixed size, and gives them back as a file, an array, a stack, a hash table, a merge sort or a
// bucket sort would.
//
// Invariants:
//   - Each of them keeps within its share of the job's memory budget, which it takes when it first
//     needs it and releases in Close. None touches the disk until it outgrows that share.
//   - Their files have no name, so nothing is left behind however the process ends.
package spill

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
)

// maxBuffer is the largest buffer for reading or writing a temporary file.
const maxBuffer = 64 << 10

// File is a temporary file with a buffered tail: small appends are cheap, and a small File never
// reaches the disk. Its errors are *diag.Diagnostic, except for io.EOF and those of the job's context.
type File struct {
	job    *job.Job
	disk   job.File // nil until needed
	head   job.Head
	stored int64 // bytes on disk; tail follows them
	tail   []byte
	memory budget.Share // for tail
}

// NewFile returns an empty file.
func NewFile(j *job.Job) *File { return NewBufferedFile(j, j.Memory.Buffer(maxBuffer)) }

// NewBufferedFile returns an empty file whose buffered tail may fill the given share.
func NewBufferedFile(j *job.Job, memory budget.Share) *File { return &File{job: j, memory: memory} }

// Size returns the length of the file.
func (f *File) Size() int64 { return f.stored + int64(len(f.tail)) }

// OnDisk reports whether the file has outgrown memory since it was made or closed.
func (f *File) OnDisk() bool { return f.disk != nil }

// Write appends p.
func (f *File) Write(p []byte) (int, error) {
	if !f.memory.Fits(len(f.tail) + len(p)) {
		if err := f.flush(); err != nil {
			return 0, err
		}
		if len(p) > f.memory.Size()/2 {
			return f.store(p, f.stored)
		}
	}
	f.tail = append(Grow(f.tail, len(p), f.memory.Size()), p...)
	return len(p), nil
}

// WriteAt writes p at offset, extending the file if need be.
func (f *File) WriteAt(p []byte, offset int64) (int, error) {
	switch end := offset + int64(len(p)); {
	case offset == f.Size():
		return f.Write(p)
	case offset >= f.stored && end <= f.Size():
		return copy(f.tail[offset-f.stored:], p), nil
	case end > f.stored:
		if err := f.flush(); err != nil {
			return 0, err
		}
	}
	return f.store(p, offset)
}

// ReadAt fills p from offset, or returns io.EOF with what there is.
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	n := int(min(int64(len(p)), max(f.stored-offset, 0)))
	if n > 0 {
		if err := f.job.Context.Err(); err != nil {
			return 0, err
		}
		got, err := f.disk.ReadAt(p[:n], offset)
		f.job.Stats.CountRead(&f.head, offset, got)
		if got < n {
			return got, f.failure("read", cmp.Or(err, io.ErrUnexpectedEOF))
		}
	}
	if from := offset + int64(n) - f.stored; n < len(p) && from < int64(len(f.tail)) {
		n += copy(p[n:], f.tail[from:])
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

// Reset empties the file and gives its disk space back.
func (f *File) Reset() error {
	used := f.stored > 0
	f.stored, f.tail = 0, f.tail[:0]
	if used {
		if err := f.disk.Truncate(0); err != nil {
			return f.failure("empty", err)
		}
	}
	return nil
}

// Close releases the file and its memory. It is then empty, and may be used or closed again.
func (f *File) Close() error {
	f.memory.Release()
	disk := f.disk
	f.disk, f.head, f.stored, f.tail = nil, job.Head{}, 0, f.tail[:0]
	if disk != nil {
		if err := disk.Close(); err != nil {
			return f.failure("close", err)
		}
	}
	return nil
}

func (f *File) flush() error {
	if len(f.tail) == 0 {
		return nil
	}
	if _, err := f.store(f.tail, f.stored); err != nil {
		return err
	}
	f.tail = f.tail[:0]
	return nil
}

// store writes straight to the disk.
func (f *File) store(p []byte, offset int64) (int, error) {
	if err := f.job.Context.Err(); err != nil {
		return 0, err
	}
	if f.disk == nil {
		disk, err := Create(f.job)
		if err != nil {
			return 0, f.failure("create", err)
		}
		f.disk = disk
	}
	n, err := f.disk.WriteAt(p, offset)
	f.job.Stats.TempBytes += int64(n)
	f.job.Stats.CountWrite(&f.head, offset, n)
	if err != nil || n < len(p) {
		return n, f.failure("write", cmp.Or(err, io.ErrShortWrite))
	}
	f.stored = max(f.stored, offset+int64(n))
	return n, nil
}

func folder(j *job.Job) string { return cmp.Or(j.TempDir, os.TempDir()) }

// Create makes a temporary file with no name and no buffer. It only reads the settings of j.
func Create(j *job.Job) (job.File, error) {
	if j.CreateTemp != nil {
		return j.CreateTemp()
	}
	if file, err := openNameless(folder(j)); err == nil {
		return file, nil
	}
	file, err := os.CreateTemp(folder(j), "fcns")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}

func (f *File) failure(verb string, err error) *diag.Diagnostic {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err // the name of an unlinked file tells nothing
	}
	if err == io.EOF {
		err = io.ErrUnexpectedEOF // a caller must not mistake a truncated file for a finished one
	}
	d := diag.New(diag.Failed, "temp-file", fmt.Sprintf("cannot %s a temporary file in %s: %v", verb, folder(f.job), err))
	d.Cause = err
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG) {
		return d.WithHint("free some space there, or choose another folder with -T")
	}
	return d.WithHint("choose another folder with -T")
}
