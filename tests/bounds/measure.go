package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/fcnstools/fcnstools/internal/testkit/hardtree"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// smallest is the exponent of the smallest size.
const smallest = 3

// step is one command. A validator writes nothing.
type step func(p *fcns.Processor, ctx context.Context, w io.Writer, in fcns.Input) (fcns.Result, error)

// algorithm is a command to measure. Its input is a hard instance that has been through prepare.
type algorithm struct {
	command              string
	family               string
	prepare              []step
	run                  step
	passes, items, turns bound
}

// bound is a formula in the number of elements. It has no value where it depends on -S.
type bound struct {
	text  string
	value func(n float64) float64
}

func exactly(k int) bound { return bound{fmt.Sprint(k), func(float64) float64 { return float64(k) }} }

func rounds(times, plus float64) bound {
	text := strings.TrimSuffix(fmt.Sprintf("%g ⌈log 2N⌉ + %g", times, plus), " + 0")
	return bound{text, func(n float64) float64 { return times*math.Ceil(math.Log2(2*n)) + plus }}
}

var (
	squareRoot  = bound{"4 √(N log N)", func(n float64) float64 { return 4 * math.Sqrt(n*math.Log2(n)) }}
	logarithmic = bound{"log 2N + 3", func(n float64) float64 { return math.Log2(2*n) + 3 }}
	byMemory    = bound{text: "set by `-S`"}
	linear      = bound{text: "linear"}

	stream  = []step{writing((*fcns.Processor).Encode, fcns.Stack)}
	tokens  = []step{(*fcns.Processor).Tokenize}
	opening = []step{(*fcns.Processor).Tokenize, (*fcns.Processor).OpeningTape}
)

var algorithms = []algorithm{
	{"fcnsvalid --algorithm stack", "disjointness", stream, validating((*fcns.Processor).ValidateStream, fcns.Stack), exactly(1), byMemory, linear},
	{"fcnsvalid --algorithm one-pass", "comb", stream, validating((*fcns.Processor).ValidateStream, fcns.OnePass), exactly(1), squareRoot, exactly(0)},
	{"fcnsvalid --algorithm two-pass", "disjointness", stream, validating((*fcns.Processor).ValidateStream, fcns.TwoPass), exactly(2), logarithmic, exactly(1)},
	{"fcnsann", "disjointness", stream, (*fcns.Processor).Annotate, exactly(2), exactly(0), exactly(0)},
	{"binvalid --algorithm one-pass", "comb", tokens, validating((*fcns.Processor).ValidateBinary, fcns.OnePass), exactly(1), squareRoot, linear},
	{"binvalid --algorithm two-pass", "conjecture", tokens, validating((*fcns.Processor).ValidateBinary, fcns.TwoPass), exactly(2), logarithmic, linear},
	{"xml2fcns --algorithm stack", "encoding", nil, writing((*fcns.Processor).Encode, fcns.Stack), exactly(2), byMemory, linear},
	{"xml2fcns --algorithm sort", "encoding", nil, writing((*fcns.Processor).Encode, fcns.Sort), rounds(2, 4), byMemory, linear},
	{"xml2fcns --algorithm sort --run 1", "encoding", nil, writing((*fcns.Processor).EncodeBySort, 1), rounds(6, 4), exactly(2), rounds(6, 0)},
	{"tapesort --run 1", "encoding", opening, writing((*fcns.Processor).SortTape, fcns.SortOptions{Run: 1}), rounds(6, 2), exactly(2), rounds(6, 0)},
	{"fcns2xml --algorithm stack", "decoding", stream, writing((*fcns.Processor).Decode, fcns.Stack), exactly(2), byMemory, linear},
	{"fcns2xml --algorithm two-write", "decoding-twice", stream, writing((*fcns.Processor).Decode, fcns.TwoWrite), exactly(6), squareRoot, exactly(2)},
	{"fcns2xml --algorithm sort", "decoding", stream, writing((*fcns.Processor).Decode, fcns.Sort), rounds(2, 6), byMemory, linear},
	{"fcns2xml --algorithm sort --run 1", "decoding", stream, writing((*fcns.Processor).DecodeBySort, 1), rounds(6, 6), logarithmic, rounds(6, 0)},
}

func writing[T fcns.Algorithm | fcns.SortOptions | int](method func(*fcns.Processor, context.Context, io.Writer, fcns.Input, T) (fcns.Result, error), how T) step {
	return func(p *fcns.Processor, ctx context.Context, w io.Writer, in fcns.Input) (fcns.Result, error) {
		return method(p, ctx, w, in, how)
	}
}

func validating(method func(*fcns.Processor, context.Context, fcns.Input, fcns.Algorithm) (fcns.Result, error), how fcns.Algorithm) step {
	return func(p *fcns.Processor, ctx context.Context, _ io.Writer, in fcns.Input) (fcns.Result, error) {
		return method(p, ctx, in, how)
	}
}

// series is one counted figure at each size, with its bound there.
type series struct {
	bound
	counted, limits []int64 // limits is nil if the bound has no value
}

func (s *series) add(counted, elements int64) (within bool) {
	s.counted = append(s.counted, counted)
	if s.value == nil {
		return true
	}
	limit := int64(s.value(float64(elements)))
	s.limits = append(s.limits, limit)
	return counted <= limit
}

type result struct {
	command, family      string
	passes, items, turns series
}

func (r *result) add(s fcns.Stats) (within bool) {
	return r.passes.add(s.Passes, s.Elements) && r.items.add(s.PeakItems, s.Elements) && r.turns.add(s.Turns, s.Elements)
}

func measure(largest int) ([]result, error) {
	p, err := fcns.New(context.Background(), fcns.Options{Workers: 1})
	if err != nil {
		return nil, err
	}
	var results []result
	for _, a := range algorithms {
		r := result{a.command, a.family, series{bound: a.passes}, series{bound: a.items}, series{bound: a.turns}}
		for exponent := smallest; exponent <= largest; exponent++ {
			stats, err := a.count(p, int(math.Pow10(exponent)))
			if err == nil && !r.add(stats) {
				err = fmt.Errorf("%+v is over a bound", stats)
			}
			if err != nil {
				return nil, fmt.Errorf("%s at 10^%d: %w", a.command, exponent, err)
			}
		}
		results = append(results, r)
	}
	return results, nil
}

func (a algorithm) count(p *fcns.Processor, size int) (fcns.Stats, error) {
	family := hardtree.Families[slices.IndexFunc(hardtree.Families, func(f hardtree.Family) bool { return f.Name == a.family })]
	data := new(bytes.Buffer)
	if err := family.Write(data, hardtree.Options{Size: size, Seed: 1}); err != nil {
		return fcns.Stats{}, err
	}
	var last fcns.Result
	for _, do := range append(slices.Clip(a.prepare), a.run) {
		in := fcns.Input{Reader: bytes.NewReader(data.Bytes())}
		data = new(bytes.Buffer)
		var err error
		if last, err = do(p, context.Background(), data, in); err != nil {
			return fcns.Stats{}, err
		}
	}
	return last.Stats, nil
}
