//go:build !amd64 || purego

package scan

func forEachKernel[T runner[T]](t T, f func(T)) { t.Run("portable", f) }
