//go:build !purego

package scan

// forEachKernel runs f with each set of kernels that this processor can run.
func forEachKernel[T runner[T]](t T, f func(T)) {
	defer func(avx2, avx512 bool) { HasAVX2, hasAVX512 = avx2, avx512 }(HasAVX2, hasAVX512)
	if hasAVX512 {
		t.Run("avx512", f)
	}
	if hasAVX512 = false; HasAVX2 {
		t.Run("avx2", f)
	}
	HasAVX2 = false
	t.Run("portable", f)
}
