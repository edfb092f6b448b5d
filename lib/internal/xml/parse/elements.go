package parse

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// openElement packs the label and the position of a start tag into 16 bytes. The low 48 bits of the words hold
// the line and the column, enough for 256 TiB of text. The top 16 bits of each hold half of the label.
type openElement struct{ line, column uint64 }

const (
	positionBits = 48
	positionMask = 1<<positionBits - 1
)

func (e openElement) label() uint32 {
	return uint32(e.line>>positionBits<<16 | e.column>>positionBits)
}

func (e openElement) position() diag.Position {
	return diag.Position{Line: int64(e.line & positionMask), Column: int64(e.column & positionMask)}
}

// openElements is the stack of elements that earlier chunks left open.
type openElements struct {
	top  []openElement
	rest *spill.Stack[openElement]

	// A fork does not copy the stack. The bottom inherited elements stay with the original parser, and
	// inheritedAt reads them from there. After a damaged record they are likewise read from the Records.
	inherited   int64
	inheritedAt func(index int64) (openElement, error)
}

func newOpenElements(j *job.Job) openElements {
	return openElements{rest: spill.NewStack[openElement](j)}
}

func (o *openElements) depth() int64 { return int64(len(o.top)) + o.rest.Len() + o.inherited }

func newOpenElement(label uint32, at diag.Position) openElement {
	return openElement{
		line:   uint64(label)>>16<<positionBits | uint64(at.Line)&positionMask,
		column: uint64(label)<<positionBits | uint64(at.Column)&positionMask,
	}
}

func (o *openElements) push(label uint32, at diag.Position) {
	o.top = append(o.top, newOpenElement(label, at))
}

// at returns the element at an index, counted from the root.
func (o *openElements) at(index int64) (openElement, error) {
	if index < o.inherited {
		return o.inheritedAt(index)
	}
	if index -= o.inherited; index >= o.rest.Len() {
		return o.top[index-o.rest.Len()], nil
	}
	var one [1]openElement
	err := o.rest.Peek(one[:], index)
	return one[0], err
}

func (o *openElements) pop() (e openElement, err error) {
	if len(o.top) == 0 {
		if o.rest.Len() == 0 {
			o.inherited--
			return o.inheritedAt(o.inherited)
		}
		if o.top, err = o.rest.Reload(o.top); err != nil {
			return e, err
		}
	}
	e, o.top = o.top[len(o.top)-1], o.top[:len(o.top)-1]
	return e, nil
}

// truncate pops elements until only depth are open, or the temporary file fails.
func (o *openElements) truncate(depth int64) {
	for err := error(nil); err == nil && o.depth() > depth; {
		_, err = o.pop()
	}
}

func (o *openElements) spillExcess() (err error) {
	o.top, err = o.rest.Spill(o.top)
	return err
}

// release drops the temporary file, whose content no longer matters.
func (o *openElements) release() { _ = o.rest.Close() }
