//go:build !amd64 || purego

package tapeio

// WithoutKernels runs f on the portable paths, which are the only ones here.
func WithoutKernels(f func()) { f() }
