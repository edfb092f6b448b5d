// Package hook lets the project's tests and commands reach settings that the public API does not offer. It
// takes the settings and gives a context that carries them into a call of package fcns, which alone reads
// them.
package hook

import (
	"context"
	"io"
	"io/fs"
)

// MinShare is the least memory for a call that runs beside others. It keeps the fixed buffers of many
// calls from adding up to more than -S. One call needs that much for a document that is nearly all
// tags, or to undo ordinary compression.
const MinShare = 5 << 20

// Settings replace parts of a run. The zero value changes nothing.
type Settings struct {
	ChunkSize  int                  // how many bytes the parser takes at a time
	CreateTemp func() (File, error) // makes each temporary file

	// TotalMemory is the working memory of all the calls that run side by side. It decides which zstd
	// frames over the window limit are still read, which must not depend on how many calls there are.
	TotalMemory int
	// ReserveWindow is called, on any goroutine, before a large zstd window is allocated. It may wait.
	ReserveWindow func(ctx context.Context, size int64) error
	// SawAbort is called for each abort marker as soon as it is read, which may be long before its
	// failure is reported. The checksum is that of the marker's body.
	SawAbort func(checksum uint32, failure error)

	// OpenFile, if set, opens the files of a folder, on any goroutine.
	OpenFile func(path string) (io.ReadCloser, error)
	// Output, if set, is the file that the command writes, which is no document even if a folder holds it.
	Output fs.FileInfo
	// Replaced says that the output will take the place of this input, which must then be no archive.
	Replaced bool
	// Inclusions, if set, is shared by the calls for all operands.
	Inclusions *Inclusions
}

// Inclusions lets the call for a folder leave out the files that the documents of other calls include whole.
type Inclusions struct {
	// Surveying makes a call do nothing but add to Files. Such calls must not run side by side.
	Surveying bool
	Files     io.Closer // nil until the first survey has made it
}

// File is a temporary file.
type File interface {
	ReadAt(p []byte, offset int64) (int, error)
	WriteAt(p []byte, offset int64) (int, error)
	Truncate(size int64) error
	Close() error
}

type key struct{}

// With returns a context that carries s.
func With(ctx context.Context, s Settings) context.Context {
	return context.WithValue(ctx, key{}, s)
}

// From returns the settings in ctx.
func From(ctx context.Context) Settings {
	s, _ := ctx.Value(key{}).(Settings)
	return s
}
