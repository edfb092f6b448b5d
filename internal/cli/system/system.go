// Package system holds the calls to the operating system that package os lacks: hints about files and
// pipes, reads and writes that bypass the scheduler, and clean-up on a signal. It takes and gives
// plain files and names, and knows nothing of XML or tapes.
//
// Every function but Control exists on every system. Where a system lacks the call, the function
// falls back on package os or does nothing.
package system

import (
	"io/fs"
	"os"
	"path/filepath"
)

// FolderOf returns the folder of a file, with a slash at its end.
// Unlike filepath.Dir it leaves ".." to the system, which follows links first.
func FolderOf(name string) string {
	if folder, _ := filepath.Split(name); folder != "" {
		return folder
	}
	return "./"
}

// IsPipe reports whether f is a pipe or a FIFO.
func IsPipe(f *os.File) bool {
	info, err := f.Stat()
	return err == nil && info.Mode()&fs.ModeNamedPipe != 0
}
