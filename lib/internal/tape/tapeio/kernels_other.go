//go:build !amd64 || purego

package tapeio

import "github.com/fcnstools/fcnstools/lib/internal/core/event"

// Without the kernels, every token takes the general path.

func kernelTokens(*event.Batch) int { return 0 }

func (w *Writer) packFast() {}

func (p *Packer) packFastWithRuns(stack []ClosingWord, _ *BetweenTags) []ClosingWord { return stack }

func (c *checker) unpackFast(bool) {}

func (b *Backward) unpackFast(*progress) {}
