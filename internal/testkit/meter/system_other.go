//go:build !linux && !darwin

package main

import (
	"errors"
	"os"
)

func prepare(int) error { return errors.New("commands can be measured only on Linux and macOS") }

// peak is never reached, since prepare fails.
func peak(*os.ProcessState) int64 { panic(errors.ErrUnsupported) }
