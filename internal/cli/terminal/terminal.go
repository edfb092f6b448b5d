// Package terminal tells what kind of terminal a file is, and draws the progress bar on standard error.
// It takes counts of the bytes read, and the messages that must not run into the bar.
//
// Of the processes in one pipeline only one draws a bar, unless it is asked for with --progress.
package terminal

import "os"

// IsSmart reports whether f understands escape sequences.
func IsSmart(f *os.File) bool { return Is(f) && os.Getenv("TERM") != "dumb" }
