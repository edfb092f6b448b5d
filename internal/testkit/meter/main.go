// Meter runs a command and writes to descriptor 3 its exit code, its start and end in Unix
// nanoseconds, its user and system time in nanoseconds and its peak resident memory in bytes.
//
//	meter CORES COMMAND [ARGUMENT...]
//
// A test cannot measure a command itself: Linux never reports a peak for a child that is lower than the
// memory of its parent when it started. Meter takes about 2 MiB, so that is the least that it reports.
// CORES limits the command to that many cores; 0 leaves it all of them.
package main

import (
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"time"
)

const reportDescriptor = 3

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "meter:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) < 2 {
		return fmt.Errorf("usage: meter CORES COMMAND [ARGUMENT...]")
	}
	cores, err := strconv.Atoi(args[0])
	if err != nil {
		return err
	}
	if err := prepare(cores); err != nil {
		return err
	}
	cmd := exec.Command(args[1], args[2:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return err
	}
	// The command must hold the only ends of its pipes, as it does under a shell.
	os.Stdin.Close()
	os.Stdout.Close()
	state, err := cmd.Process.Wait()
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(os.NewFile(reportDescriptor, "report"), state.ExitCode(), start.UnixNano(), time.Now().UnixNano(),
		int64(state.UserTime()), int64(state.SystemTime()), peak(state))
	return err
}
