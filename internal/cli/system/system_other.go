//go:build !linux

package system

import (
	"os"
)

// These systems read ahead and size pipes by themselves.

func AdviseSequential(*os.File) {}

func EnlargePipe(*os.File, int) {}

// QuickFile has no quicker way to offer here.
type QuickFile struct{ *os.File }

func NewQuickFile(f *os.File) *QuickFile { return &QuickFile{f} }
