package system

import (
	"os"
	"os/signal"
	"sync"
	"syscall"
)

// SignalStatus plus a signal's number is the status that a shell reports for death by that signal.
const SignalStatus = 128

var cleanups struct {
	sync.Mutex
	list []func()
}

// OnSignal arranges for cleanup to run before the process dies of a signal that can be caught.
// A second signal does not wait for it.
func OnSignal(cleanup func()) {
	cleanups.Lock()
	defer cleanups.Unlock()
	if cleanups.list = append(cleanups.list, cleanup); len(cleanups.list) > 1 {
		return
	}
	caught := make(chan os.Signal, 1)
	for _, s := range []os.Signal{syscall.SIGHUP, syscall.SIGINT, syscall.SIGTERM} {
		if !signal.Ignored(s) {
			signal.Notify(caught, s)
		}
	}
	go func() {
		s := <-caught
		signal.Stop(caught)
		cleanups.Lock()
		for _, cleanup := range cleanups.list {
			cleanup()
		}
		dieOf(s.(syscall.Signal))
	}()
}
