// Package route runs pipelines without processes. A Stage is the call into package fcns that one command makes, and
// a route is a series of them, such as xml2fcns | fcnsvalid. A Runner takes bytes and a route, and gives the status,
// findings and output. Each stage ends before the next starts, and all output is held in memory.
//
// The Check methods hold what all routes must agree on: the verdict, the records and the bytes that come back.
package route

import (
	"bytes"
	"context"
	"io"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// Call runs a stage. Validators write nothing.
type Call func(p *fcns.Processor, ctx context.Context, w io.Writer, in fcns.Input) (fcns.Result, error)

// Stage is one command with its flags.
type Stage struct {
	Name string
	Call Call
}

// The stages that take no setting.
var (
	Validate = Stage{"xmlvalid", validator((*fcns.Processor).Validate)}
	// WellFormed is xmlvalid --well-formed.
	WellFormed = Stage{"xmlvalid well-formed", validator((*fcns.Processor).CheckWellFormed)}
	Tokenize   = Stage{"xmltok", (*fcns.Processor).Tokenize}
	Open       = Stage{"fcnsopen", (*fcns.Processor).OpeningTape}
	Annotate   = Stage{"fcnsann", (*fcns.Processor).Annotate}
	// SortAndMerge reads an opening tape twice: tapesort open.tape | fcnsmerge open.tape -
	SortAndMerge = Stage{"tapesort, fcnsmerge", sortAndMerge}
)

// Encode is xml2fcns.
func Encode(a fcns.Algorithm) Stage {
	return Stage{"xml2fcns " + string(a), withSetting((*fcns.Processor).Encode, a)}
}

// Decode is fcns2xml.
func Decode(a fcns.Algorithm) Stage {
	return Stage{"fcns2xml " + string(a), withSetting((*fcns.Processor).Decode, a)}
}

// ValidateStream is fcnsvalid.
func ValidateStream(a fcns.Algorithm) Stage {
	return Stage{"fcnsvalid " + string(a), validatorWith((*fcns.Processor).ValidateStream, a)}
}

// ValidateBinary is binvalid.
func ValidateBinary(a fcns.Algorithm) Stage {
	return Stage{"binvalid " + string(a), validatorWith((*fcns.Processor).ValidateBinary, a)}
}

// Convert is tapecat.
func Convert(to fcns.Form) Stage {
	return Stage{"tapecat " + string(to), withSetting((*fcns.Processor).Convert, to)}
}

// Sort is tapesort.
func Sort(o fcns.SortOptions) Stage {
	name := "tapesort"
	if o.Run > 0 {
		name += " on three tapes"
	}
	return Stage{name, withSetting((*fcns.Processor).SortTape, o)}
}

// MergeOpening is fcnsmerge with its input as the opening tape.
func MergeOpening(closing []byte) Stage {
	return Stage{"fcnsmerge opening", asFirst((*fcns.Processor).Merge, closing)}
}

// MergeClosing is fcnsmerge with its input as the closing tape.
func MergeClosing(opening []byte) Stage {
	return Stage{"fcnsmerge closing", asSecond((*fcns.Processor).Merge, opening)}
}

// merge is a method that takes two inputs.
type merge func(p *fcns.Processor, ctx context.Context, w io.Writer, first, second fcns.Input) (fcns.Result, error)

// asFirst gives the input of a stage to method as the first of the two.
func asFirst(method merge, second []byte) Call {
	return func(p *fcns.Processor, ctx context.Context, w io.Writer, in fcns.Input) (fcns.Result, error) {
		return method(p, ctx, w, in, withData(in, second))
	}
}

// asSecond gives the input of a stage to method as the second of the two.
func asSecond(method merge, first []byte) Call {
	return func(p *fcns.Processor, ctx context.Context, w io.Writer, in fcns.Input) (fcns.Result, error) {
		return method(p, ctx, w, withData(in, first), in)
	}
}

func sortAndMerge(p *fcns.Processor, ctx context.Context, w io.Writer, in fcns.Input) (fcns.Result, error) {
	var opening, closing bytes.Buffer
	in.Reader = io.TeeReader(in.Reader, &opening)
	// A failure of the sort is on the closing tape, from which the merge must learn it.
	p.SortTape(ctx, &closing, in, fcns.SortOptions{})
	return p.Merge(ctx, w, withData(in, opening.Bytes()), withData(in, closing.Bytes()))
}

// withData returns an input that holds data, and has the name and the Report function of in.
func withData(in fcns.Input, data []byte) fcns.Input {
	in.Reader = bytes.NewReader(data)
	return in
}

func withSetting[T fcns.Algorithm | fcns.Form | fcns.SortOptions | int](
	method func(*fcns.Processor, context.Context, io.Writer, fcns.Input, T) (fcns.Result, error), setting T,
) Call {
	return func(p *fcns.Processor, ctx context.Context, w io.Writer, in fcns.Input) (fcns.Result, error) {
		return method(p, ctx, w, in, setting)
	}
}

func validator(method func(*fcns.Processor, context.Context, fcns.Input) (fcns.Result, error)) Call {
	return func(p *fcns.Processor, ctx context.Context, _ io.Writer, in fcns.Input) (fcns.Result, error) {
		return method(p, ctx, in)
	}
}

func validatorWith(method func(*fcns.Processor, context.Context, fcns.Input, fcns.Algorithm) (fcns.Result, error), a fcns.Algorithm) Call {
	return func(p *fcns.Processor, ctx context.Context, _ io.Writer, in fcns.Input) (fcns.Result, error) {
		return method(p, ctx, in, a)
	}
}
