//go:build !purego

package scan

// forEachKernel runs f with each set of kernels that this processor can run.
func forEachKernel[T runner[T]](t T, f func(T)) {
	defer func(had bool) { HasAVX2 = had }(HasAVX2)
	if HasAVX2 {
		t.Run("avx2", f)
	}
	HasAVX2 = false
	t.Run("portable", f)
}
