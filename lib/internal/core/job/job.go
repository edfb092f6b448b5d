// Package job holds what all stages of one call share: its context, memory budget, limits, findings
// and counters. Package fcns fills in a Job from its options, and each stage is given a pointer to it.
//
// A Job belongs to the goroutine that made the call. Workers may only read its settings.
package job

import (
	"context"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

// DefaultMemory is the working memory of a call that asks for none.
const DefaultMemory = 16 << 20

// Job is the settings and the shared state of one call.
type Job struct {
	Context    context.Context // checked once per block
	Memory     *budget.Budget
	MinStack   int    // the bytes that each StackShare gets, however small Memory is
	TempDir    string // "" for the system's
	Workers    int
	Sequential bool // workers read the input in order
	Limits     limit.Set
	Report     diag.Reporter
	Stats      Stats
	// CreateTemp, if set, makes the temporary files, so that tests can make them fail.
	CreateTemp func() (File, error)
	// SawAbort, if set, is called for each abort marker of a tape as soon as it is read, which may be
	// long before its failure is reported. The checksum is that of the marker's body.
	SawAbort func(checksum uint32, failure error)
}

// New returns a job with the default settings and one worker.
func New() *Job {
	return &Job{Context: context.Background(), Memory: budget.New(DefaultMemory), Workers: 1, Limits: limit.Defaults()}
}

// StackShare returns the share of memory for one stack.
func (j *Job) StackShare() budget.Share { return j.Memory.Share(budget.Stack).AtLeast(j.MinStack) }

// File is a temporary file.
type File interface {
	ReadAt(p []byte, offset int64) (int, error)
	WriteAt(p []byte, offset int64) (int, error)
	Truncate(size int64) error
	Close() error
}
