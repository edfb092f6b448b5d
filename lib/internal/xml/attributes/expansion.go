package attributes

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// expansion holds the two sides of the ratio that the expansion limit bounds, in bytes.
type expansion struct{ input, expanded int64 }

// countInput adds b to the input. A tape leaves out the names and punctuation of tags, so those are
// added at a length that few tags exceed.
func (e *expansion) countInput(b *event.Batch) {
	const tagBytes = 64
	if e.input += int64(len(b.Data)); !b.Spelled {
		e.input += tagBytes * int64(len(b.Tokens))
	}
}

// Expanded returns how many bytes entities and defaults have stood for so far.
func (r *Reader) Expanded() int64 { return r.expanded }

// CountDefault counts one use of a default against the expansion limit. All does so itself.
func (r *Reader) CountDefault(a *dtd.Attribute) *diag.Diagnostic {
	return r.count(int64(len(a.Name)+len(a.Default)), "the text that default values stand for")
}

// CountEntity counts a reference in content against the expansion limit, for a user that expands it.
func (r *Reader) CountEntity(size int64) *diag.Diagnostic {
	return r.count(size, "the text that entities stand for")
}

// countValue counts a value whose entities are about to be expanded in memory.
func (r *Reader) countValue(size int64) *diag.Diagnostic {
	if failure := r.CountEntity(size); failure != nil {
		return failure
	}
	if size > r.limits[limit.StartTag] {
		return r.limits.Refuse(limit.StartTag, "this start tag, with its entities expanded,")
	}
	return nil
}

func (r *Reader) count(size int64, what string) *diag.Diagnostic {
	if r.expanded += size; r.limits.OverExpansion(r.expanded, r.input+r.dtd.FileBytes) {
		return r.limits.Refuse(limit.Expansion, what)
	}
	return nil
}
