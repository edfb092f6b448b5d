//go:build !unix

package resolve

// safeOpenFlags adds nothing here. The looks before and after opening a file have to do.
const safeOpenFlags = 0
