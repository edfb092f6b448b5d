package faults

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"slices"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

func eachTapeReader(t *testing.T, check func(*testing.T, route.Runner, stageCase)) {
	t.Parallel()
	for _, f := range stageCases(t, small) {
		if f.reads != tape {
			continue
		}
		t.Run(f.Name, func(t *testing.T) {
			t.Parallel()
			r := newRunner(t, fcns.Options{Workers: 1})
			r.Must(t, f.input, f.Stage)
			check(t, r, f)
		})
	}
}

func TestTapeCutAtEveryByte(t *testing.T) {
	eachTapeReader(t, func(t *testing.T, stored route.Runner, f stageCase) {
		piped := stored
		piped.Open = route.Pipe
		for n := range len(f.input) {
			for _, r := range []route.Runner{stored, piped} {
				f.requireFailure(t, r, fmt.Sprintf("%d of %d bytes", n, len(f.input)), r.Run(t, f.input[:n], f.Stage))
			}
		}
	})
}

func TestTapeWithAnyBitFlipped(t *testing.T) {
	step := 1
	if testing.Short() {
		step = 17
	}
	eachTapeReader(t, func(t *testing.T, r route.Runner, f stageCase) {
		for bit := 0; bit < 8*len(f.input); bit += step {
			damaged := slices.Clone(f.input)
			damaged[bit/8] ^= 1 << (bit % 8)
			f.requireFailure(t, r, fmt.Sprintf("bit %d of byte %d", bit%8, bit/8), r.Run(t, damaged, f.Stage))
		}
	})
}

func TestTapeFollowedByPartOfAnother(t *testing.T) {
	eachTapeReader(t, func(t *testing.T, r route.Runner, f stageCase) {
		for n := 1; n < len(f.input); n += 1 + n/16 {
			f.requireFailure(t, r, fmt.Sprintf("%d more bytes", n), r.Run(t, slices.Concat(f.input, f.input[:n]), f.Stage))
		}
	})
}

func TestCompressedInputCutAtEveryByte(t *testing.T) {
	const magic = 2 // with less, nothing tells that the input is compressed
	eachStage(t, small, func(t *testing.T, f stageCase) {
		var compressed bytes.Buffer
		w := gzip.NewWriter(&compressed)
		w.Write(f.input)
		w.Close()
		r := newRunner(t, fcns.Options{Workers: 2})
		route.SameBytes(t, "whole", r.Must(t, compressed.Bytes(), f.Stage), r.Must(t, f.input, f.Stage))
		for n := magic; n < compressed.Len(); n++ {
			f.requireFailure(t, r, fmt.Sprintf("%d of %d bytes", n, compressed.Len()), r.Run(t, compressed.Bytes()[:n], f.Stage))
		}
	})
}

func TestXMLCutAtEveryByte(t *testing.T) {
	t.Parallel()
	r := newRunner(t, fcns.Options{Workers: 1})
	for n := range len(small) {
		if got := r.CheckValidators(t, small[:n]); got.Status != fcns.Malformed {
			t.Fatalf("%q: %v", small[:n], got)
		}
	}
}
