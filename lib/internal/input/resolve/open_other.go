//go:build !unix

package resolve

// safeOpenFlags adds nothing here. File.Open relies on its checks before and after the opening.
const safeOpenFlags = 0
