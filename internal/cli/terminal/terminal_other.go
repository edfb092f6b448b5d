//go:build !unix

package terminal

import "os"

// Terminals are treated as files here: they get no colour, and no progress bar unless it is asked for.

// Is reports whether f is a terminal.
func Is(*os.File) bool { return false }

func terminalWidth(*os.File) int { return usualWidth }

func inBackground(*os.File) bool { return false }

func claimTerminal(_ *os.File, fallback bool) bool { return fallback }
