//go:build !linux

package cli

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

const getTermios = unix.TIOCGETA

// prepare has nothing to ask for: these systems size pipes and read ahead by themselves.
func prepare(*os.File, fs.FileMode) {}

func createNameless(string) (*os.File, error) { return nil, errors.ErrUnsupported }

func nameFile(*os.File, string) error { return errors.ErrUnsupported }

// quickFile has no quicker way to offer here.
type quickFile struct{ *os.File }

func newQuickFile(f *os.File) *quickFile { return &quickFile{f} }

// inputFile needs no relay here, since pages cannot be moved between pipes.
type inputFile struct{ *os.File }

func newInputFile(f *os.File) *inputFile { return &inputFile{f} }

func (*inputFile) release() {}
