//go:build !unix

package resolve

// cautiously adds nothing here. The looks before and after opening a file have to do.
const cautiously = 0
