package sortcode

import (
	"cmp"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// search finds the label of each element with children, by the paper's two opposite passes over
// the binary tree, with O(log N) items.
//
// The end tag of such an element stands between its left and right subtrees. A pass makes a note of the
// end tag, and finds the label at the far end of the subtree that it reads next. It drops the note if
// that subtree proves longer than the distance back to the previous note. That distance covers the
// whole other subtree, so the pass that reads the shorter subtree second keeps the note.
// There are few notes, since each lies at least twice as far back as the next.
type search struct {
	job   *job.Job
	found func(n *note, label uint32) error
	err   error // the first

	at     int64 // tags read in this pass
	level  int64 // the depth in the binary tree
	notes  []note
	beside int // items that the caller holds in memory meanwhile

	tags []uint32 // the end of the tape that the second pass reads backwards
	tape *spill.Stack[uint32]
}

// note is an end tag that waits for its label: what docs/encoding.md calls a hole. The caller chooses the key.
type note struct{ key, level, at int64 }

// The low bits of a word of the tape. An opening tag has its label above them. An end tag has the low
// part of its key there, and the rest in the word before.
const (
	openingWord = iota
	closingWord
	endTagWord
	kindBits = 2
	keyBits  = 32 - kindBits
)

func newSearch(j *job.Job, found func(n *note, label uint32) error) *search {
	return &search{job: j, found: found, tape: spill.NewStack[uint32](j)}
}

func (s *search) begin() {
	s.err, s.at, s.level, s.beside = nil, 0, 0, 0
	s.notes, s.tags = s.notes[:0], s.tags[:0]
}

// holdBeside counts n items of the caller's together with the notes, from now on.
func (s *search) holdBeside(n int) {
	s.beside = n
	s.job.Stats.Hold(len(s.notes) + n)
}

func (s *search) opening(label uint32) {
	s.tags = append(s.tags, label<<kindBits+openingWord)
	s.enter()
}

func (s *search) closing(label uint32) {
	s.tags = append(s.tags, closingWord)
	s.leave(label)
}

func (s *search) endTag(key int64) {
	s.tags = append(s.tags, uint32(key>>keyBits), uint32(key)<<kindBits|endTagWord)
	s.note(key)
}

// spillTags moves tags to the tape. Call it once per batch.
func (s *search) spillTags() error {
	if s.err == nil {
		s.tags, s.err = s.tape.Spill(s.tags)
	}
	return s.err
}

func (s *search) enter() {
	s.at++
	s.level++
}

func (s *search) leave(label uint32) {
	if last := len(s.notes) - 1; last >= 0 && s.notes[last].level == s.level {
		s.answer(label)
	}
	s.at++
	s.level--
}

func (s *search) answer(label uint32) {
	last := len(s.notes) - 1
	n := &s.notes[last]
	if s.notes = s.notes[:last]; s.err == nil {
		s.err = s.found(n, label)
	}
}

// note adds a note. Their number grows only here, so this is also where those that lie too far back are dropped.
func (s *search) note(key int64) {
	kept := min(len(s.notes), 1)
	for _, n := range s.notes[kept:] {
		if s.at-n.at <= n.at-s.notes[kept-1].at {
			s.notes[kept] = n
			kept++
		}
	}
	s.notes = append(s.notes[:kept], note{key, s.level, s.at})
	s.job.Stats.Hold(len(s.notes) + s.beside)
}

// backward makes the second pass, in which closing tags open and opening tags close.
func (s *search) backward() error {
	s.job.Stats.Passes += 2 // the tape, written and read
	s.at, s.level, s.notes = 0, 0, s.notes[:0]
	for s.err == nil {
		if len(s.tags) < 2 {
			if s.tags, s.err = s.tape.Reload(s.tags); s.err != nil || len(s.tags) == 0 {
				break
			}
		}
		last := len(s.tags) - 1
		switch word := s.tags[last]; word & (1<<kindBits - 1) {
		case openingWord:
			s.leave(word >> kindBits)
		case closingWord:
			s.enter()
		case endTagWord:
			last--
			s.note(int64(s.tags[last])<<keyBits | int64(word>>kindBits))
		}
		s.tags = s.tags[:last]
	}
	return cmp.Or(s.err, s.tape.Close())
}
