// Package hook lets the project's tests reach settings that the public API does not offer.
// They travel in the context of a call to package fcns.
package hook

import "context"

// Settings replace parts of a run. The zero value changes nothing.
type Settings struct {
	ChunkSize  int                  // how many bytes the parser takes at a time
	CreateTemp func() (File, error) // makes each temporary file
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
