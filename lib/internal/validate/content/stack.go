package content

import (
	"strconv"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

func (s *Stack) push(resume state) {
	if s.depth == len(s.top) {
		s.top = append(s.top, resume)
	}
	s.top[s.depth] = resume
	s.depth++
	s.report.Job.Stats.Hold(s.depth)
}

func (s *Stack) pop() {
	if s.depth == 0 {
		s.setTop(s.spilled.Reload(s.top[:0]))
	}
	if s.depth > 0 {
		s.depth--
		s.state = s.top[s.depth]
	}
}

// Spill keeps the stack within its memory. Call it once a batch.
func (s *Stack) Spill() { s.setTop(s.spilled.Spill(s.top[:s.depth])) }

// setTop takes the part of the stack that is in memory back from s.spilled, which may have moved it.
func (s *Stack) setTop(top []state, err error) {
	s.report.Fail(err)
	s.top, s.depth = top[:min(max(len(top), len(s.top)), cap(top))], len(top)
	s.report.Job.Stats.Hold(s.depth)
}

// Path lists the open elements, and then tag unless it is "". The middle of a long one is left out.
func (s *Stack) Path(tag string) string {
	const head, tail = 3, 6
	var path strings.Builder
	depth := s.spilled.Len() + int64(s.depth)
	for level := int64(0); level < depth; level++ {
		if hidden := depth - head - tail; level == head && hidden > 2 {
			path.WriteString("/...(" + strconv.FormatInt(hidden, 10) + " more)")
			level += hidden
		}
		path.WriteString("/" + diag.Bare(s.report.Doc.Names.Text(s.labelAt(level))))
	}
	if tag != "" {
		path.WriteString("/" + diag.Bare(tag))
	}
	return path.String()
}

// labelAt returns the label of an open element, counting from the root. Its state is the entry of
// the next level, since that is where its child will return to.
func (s *Stack) labelAt(level int64) uint32 {
	found := [1]state{s.state}
	if inTop := level + 1 - s.spilled.Len(); inTop < 0 {
		s.report.Fail(s.spilled.Peek(found[:], level+1))
	} else if inTop < int64(s.depth) {
		found[0] = s.top[inTop]
	}
	return s.positionOf(found[0]).label
}
