// Package job holds what all stages of one run over one input share.
package job

import (
	"context"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

// DefaultMemory is the working memory of a run that asks for none.
const DefaultMemory = 16 << 20

// Job is used from one goroutine.
type Job struct {
	Context context.Context // looked at once per block
	// Memory is shared out as follows: a half for the one sort that runs at a time, a quarter for
	// input blocks, and a sixteenth for each spilling stack.
	Memory int
	// LeastStack is room that a spilling stack gets however small Memory is.
	LeastStack int
	TempDir    string // "" for the system's
	Workers    int
	Sequential bool // workers read the input in order
	Limits     limit.Set
	Report     diag.Reporter
	Stats      Stats
	// CreateTemp, if set, stands in for the making of temporary files, so that tests can fail them.
	CreateTemp func() (File, error)
	// SawAbort, if set, is called for each abort marker of a tape as soon as it is read, which may be
	// long before its failure is reported. The checksum is that of the marker's body.
	SawAbort func(checksum uint32, failure error)
}

// New returns a job with the default settings and one worker.
func New() *Job {
	return &Job{Context: context.Background(), Memory: DefaultMemory, Workers: 1, Limits: limit.Defaults()}
}

// SortMemory is the room of an external sort.
func (j *Job) SortMemory() int { return j.Memory / 2 }

// BlockMemory is the room for input blocks in flight.
func (j *Job) BlockMemory() int { return j.Memory / 4 }

// StackMemory is the room of one spilling stack.
func (j *Job) StackMemory() int { return max(j.Memory/16, j.LeastStack) }

// File is a temporary file.
type File interface {
	ReadAt(p []byte, offset int64) (int, error)
	WriteAt(p []byte, offset int64) (int, error)
	Truncate(size int64) error
	Close() error
}
