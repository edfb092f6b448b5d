//go:build !amd64 || purego

package tapeio

import "github.com/fcnstools/fcnstools/lib/internal/core/event"

// Without the kernels, every token takes the general path.

func skimmable(*event.Batch) int { return 0 }

func (w *Writer) skim(*Encoder) {}

func (c *checker) skim(bool) {}

func (b *Backward) skim(*standing) {}
