package valid

import (
	"strconv"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

func (v *validator) push(resume state) {
	if v.depth == len(v.stack) {
		v.stack = append(v.stack, resume)
	}
	v.stack[v.depth] = resume
	v.depth++
	v.job.Stats.Hold(v.depth)
}

func (v *validator) pop() {
	if v.depth == 0 {
		v.setTop(v.cold.Reload(v.stack[:0]))
	}
	if v.depth > 0 {
		v.depth--
		v.state = v.stack[v.depth]
	}
}

func (v *validator) shed() { v.setTop(v.cold.Spill(v.stack[:v.depth])) }

// setTop takes the hot part of the stack back from the cold part, which may have moved it.
func (v *validator) setTop(top []state, err error) {
	v.check.Fail(err)
	v.stack, v.depth = top[:min(max(len(top), len(v.stack)), cap(top))], len(top)
	v.job.Stats.Hold(v.depth)
}

// path lists the open elements, and then tag unless it is "". The middle of a long one is left out.
func (v *validator) path(tag string) string {
	const head, tail = 3, 6
	var path strings.Builder
	depth := v.cold.Len() + int64(v.depth)
	for level := int64(0); level < depth; level++ {
		if hidden := depth - head - tail; level == head && hidden > 2 {
			path.WriteString("/...(" + strconv.FormatInt(hidden, 10) + " more)")
			level += hidden
		}
		path.WriteString("/" + diag.Bare(v.names.Text(v.labelAt(level))))
	}
	if tag != "" {
		path.WriteString("/" + diag.Bare(tag))
	}
	return path.String()
}

// labelAt returns the label of an open element, counting from the root. Its state is that to which
// its child, one level up, will return.
func (v *validator) labelAt(level int64) uint32 {
	s := [1]state{v.state}
	if hot := level + 1 - v.cold.Len(); hot < 0 {
		v.check.Fail(v.cold.Peek(s[:], level+1))
	} else if hot < int64(v.depth) {
		s[0] = v.stack[hot]
	}
	return v.pointOf(s[0]).label
}
