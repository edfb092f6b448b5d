package cli

import (
	"context"
	"sync/atomic"
)

// shareWindow lets one call at a time have a large zstd window, which comes on top of -S. A call uses
// reserve before it allocates one, and release when it has ended. Reserve waits for the call's turn, so
// the call that has the window never waits for another. A lock would not do: a later call could hold
// it while waiting for its turn.
func (t *turn) shareWindow() (reserve func(ctx context.Context, size int64) error, release func()) {
	var reserved atomic.Bool
	reserve = func(ctx context.Context, size int64) error {
		select {
		case <-t.come:
		case <-ctx.Done():
			return ctx.Err()
		}
		reserved.Store(true)
		makeRoomForWindow(size)
		return nil
	}
	release = func() {
		if reserved.Load() {
			makeRoomForWindow(0)
		}
	}
	return reserve, release
}
