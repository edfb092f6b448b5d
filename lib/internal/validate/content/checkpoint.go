package content

// Checkpoint is where a Stack stood before a start tag.
type Checkpoint struct {
	depth int64
	state state
}

// Checkpoint returns where s stands.
func (s *Stack) Checkpoint() Checkpoint { return Checkpoint{s.spilled.Len() + int64(s.depth), s.state} }

// Unwind leaves the elements that have been entered since c, without checking that they are complete.
// It reports whether the parent has got past a child since c.
func (s *Stack) Unwind(c Checkpoint) (moved bool) {
	for open := s.Checkpoint().depth - c.depth; open > 0; open-- {
		moved = true
		s.pop()
	}
	return moved || s.state != c.state
}

// Restore goes on as if nothing had come since c.
func (s *Stack) Restore(c Checkpoint) {
	s.Unwind(c)
	s.state = c.state
}

// SkipChild allows for a child, before token i, whose start tag could not be read.
func (s *Stack) SkipChild(i int) { s.state = s.stateAt(i, skip(s.position(), s.parent())) }

// ForgetEntities keeps Pass from taking any reference until Reference has had one like it again.
func (s *Stack) ForgetEntities() {
	for i := range s.rows {
		s.rows[i].holds = 0
	}
}
