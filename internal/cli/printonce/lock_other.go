//go:build !linux

package printonce

import "os"

// Pipes cannot be locked here, so each stage prints the failures that it reads.

func lock(*os.File, lockName) {}

func unlock(*os.File, lockName) {}

func isLocked(*os.File, lockName) bool { return false }

func hasUnreadBytes(*os.File) bool { return false }

func feedsAnotherPipe(*os.File) bool { return false }
