//go:build unix

package resolve

import "syscall"

// safeOpenFlags opens a file without following a link, waiting for a FIFO or taking over a terminal.
const safeOpenFlags = syscall.O_NOFOLLOW | syscall.O_NONBLOCK | syscall.O_NOCTTY
