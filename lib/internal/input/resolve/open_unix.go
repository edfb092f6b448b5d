//go:build unix

package resolve

import "syscall"

// cautiously opens a file without following a link, waiting for a FIFO or taking over a terminal.
const cautiously = syscall.O_NOFOLLOW | syscall.O_NONBLOCK | syscall.O_NOCTTY
