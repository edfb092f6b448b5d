//go:build !unix

package live

import "time"

const canPoll = false

func poll(uintptr, time.Duration) bool { return false }
