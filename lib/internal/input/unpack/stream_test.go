package unpack

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// live returns a pipe that has delivered start, and stays open until the test ends.
func live(t *testing.T, start string) io.Reader {
	idle, writer := io.Pipe()
	t.Cleanup(func() { writer.Close() })
	return io.MultiReader(strings.NewReader(start), idle)
}

// A bubble fails if it hangs.
func TestWhatHasArrivedIsHandedOnAndCloseDoesNotWaitForMore(t *testing.T) {
	for name, packed := range shortInEach() {
		for _, overlap := range []bool{false, true} {
			synctest.Test(t, func(t *testing.T) {
				in, _ := Open(t.Context(), live(t, packed+packed), options(overlap))
				defer in.Close()
				got := make([]byte, 1<<10)
				if n, err := io.ReadAtLeast(in, got, 2*len(short)); string(got[:n]) != short+short {
					t.Errorf("%s gives %q, %v", name, got[:n], err)
				}
				synctest.Wait()
			})
		}
	}
}

func TestCancellingEndsTheWaitForInput(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		in, _ := Open(ctx, live(t, inGzip(short)), options(true))
		defer in.Close()
		if err := in.Verify(ctx); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v", err)
		}
	})
}
