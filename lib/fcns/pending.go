package fcns

import (
	"context"
	"errors"
	"io"
)

// Processor holds settings and compiled DTDs. It is safe for concurrent use.
type Processor struct{}

func pending() (Result, error) { return Result{Status: Failed}, AsFinding(errors.New("not wired yet")) }

func New(ctx context.Context, o Options) (*Processor, error)                       { return &Processor{}, nil }
func Abort(w io.Writer, failure *Finding, more bool) error                         { return nil }
func (p *Processor) Validate(ctx context.Context, in Input) (Result, error)        { return pending() }
func (p *Processor) CheckWellFormed(ctx context.Context, in Input) (Result, error) { return pending() }
func (p *Processor) ValidateStream(ctx context.Context, in Input, a Algorithm) (Result, error) {
	return pending()
}
func (p *Processor) ValidateBinary(ctx context.Context, in Input, a Algorithm) (Result, error) {
	return pending()
}
func (p *Processor) Encode(ctx context.Context, w io.Writer, in Input, a Algorithm) (Result, error) {
	return pending()
}
func (p *Processor) Decode(ctx context.Context, w io.Writer, in Input, a Algorithm) (Result, error) {
	return pending()
}
func (p *Processor) Tokenize(ctx context.Context, w io.Writer, in Input) (Result, error) {
	return pending()
}
func (p *Processor) OpeningTape(ctx context.Context, w io.Writer, in Input) (Result, error) {
	return pending()
}
func (p *Processor) SortTape(ctx context.Context, w io.Writer, in Input, o SortOptions) (Result, error) {
	return pending()
}
func (p *Processor) CheckSorted(ctx context.Context, in Input) (Result, error) { return pending() }
func (p *Processor) Merge(ctx context.Context, w io.Writer, opening, closing Input) (Result, error) {
	return pending()
}
func (p *Processor) Annotate(ctx context.Context, w io.Writer, in Input) (Result, error) {
	return pending()
}
func (p *Processor) Convert(ctx context.Context, w io.Writer, in Input, to Form) (Result, error) {
	return pending()
}
func (p *Processor) DecodingTape(ctx context.Context, w io.Writer, in Input) (Result, error) {
	return pending()
}
