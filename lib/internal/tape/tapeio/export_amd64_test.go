//go:build !purego

package tapeio

// WithoutKernels runs f on the portable paths.
func WithoutKernels(f func()) {
	defer func(was bool) { useKernels = was }(useKernels)
	useKernels = false
	f()
}
