// Package extent takes the text that starts with a damaged record, and gives the length that the record ought to
// have had.
//
// It reads tags leniently, and matches them with a stack. Usually the record's end tag turns up. If that tag is
// what is missing, the record ends before the first tag that seems to stand outside it: the start of a sibling,
// or the end of an ancestor. Since elements of one name may nest, such a candidate is taken only after looking
// some way further for the end tag.
//
// The result depends only on the text and on the Context.
package extent

import (
	"bytes"
	"cmp"
	"hash/maphash"
	"io"
	"math"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// Context is what is known of the document around a record.
type Context struct {
	// Role says where an element of some name may stand, given the name of the record.
	Role func(record, name []byte) Role
	// Indent is how many blanks stand before the record on its line, or NotFirst.
	Indent int64
	// Offset is where the record starts in the input.
	Offset int64
	// Multi says that an XML declaration starts another document.
	Multi bool
}

// NotFirst is the indentation of a tag that follows something else on its line.
const NotFirst = -1

// Role has a field for each place in which a name has been seen, or is allowed by the DTD.
type Role struct{ Ancestor, Sibling, Inside bool }

// Finder searches one input.
type Finder struct {
	text  text
	open  *spill.Array[uint64] // hashes of names; the first is the record's
	spent int64                // bytes that were looked at in vain
}

// NewFinder returns a Finder that uses the memory and temporary files of j.
func NewFinder(j *job.Job) *Finder {
	return &Finder{
		text: text{job: j, bytes: spill.NewArray[byte](j, j.StackShare())},
		open: spill.NewArray[uint64](j, j.Memory.Buffer(budget.Minimum)),
	}
}

// Close releases the temporary files.
func (f *Finder) Close() error { return cmp.Or(f.text.bytes.Close(), f.open.Close()) }

// Length returns how many bytes of the text belong to the record, unless the document ends within it.
func (f *Finder) Length(in io.Reader, c Context) (length int64, found bool, err error) {
	f.text.reset(in)
	f.open.Truncate(0)
	s := search{Finder: f, Context: c, stop: math.MaxInt64}
	if length = s.run(); length > 0 {
		f.spent += f.text.bytes.Len() - length
	}
	if err := cmp.Or(f.text.bytes.Err(), f.open.Err(), f.text.job.Context.Err()); err != nil {
		return 0, false, err
	}
	return length, length > 0, nil
}

// search is the state for one record. An offset of 0 stands for none.
type search struct {
	*Finder
	Context
	record tag
	stop   int64 // no tag after this offset is looked at

	candidates
	doubt doubt
}

// horizon returns how far to look for something that may not be there. It shrinks as such searches fail, so
// that all of them together read the input only a few times.
func (s *search) horizon() int64 {
	const allowance, passes, least = 64 << 20, 2, 4 << 10
	return max((allowance+passes*s.Offset-s.spent)/8, least)
}

func (s *search) run() int64 {
	if s.record = s.text.tag(0); s.record.kind == emptyTag {
		return s.record.end
	}
	s.record.name, s.record.firstAttribute = bytes.Clone(s.record.name), bytes.Clone(s.record.firstAttribute)
	s.open.Push(hash(s.record.name))
	for at := s.record.end; ; {
		start := s.text.indexAny(at, s.stop, "<")
		if start < 0 {
			return s.best()
		}
		t := s.text.tag(start)
		switch at = t.end; t.kind {
		case declaration:
			if s.Multi {
				return s.best()
			}
		case sectionOpener:
			at = s.skipSection(t)
		case startTag, emptyTag:
			if s.considerStart(t); t.kind == startTag {
				s.open.Push(hash(t.name))
			}
		case endTag:
			depth, level := s.open.Len(), s.levelOf(t.name)
			if resume := s.resolveDoubt(level); resume > 0 {
				at = resume
			} else if level == 0 && s.acceptsEnd(depth == 1) {
				return t.end
			} else if level == 0 {
				return s.best()
			} else if level > 0 {
				s.open.Truncate(level)
			} else if s.Role(s.record.name, t.name).Ancestor {
				s.propose(t.start, true, false)
			}
		}
	}
}

// levelOf returns the index of the innermost open element with a name, or -1.
func (s *search) levelOf(name []byte) int64 {
	const maxUnclosed = 64 // keeps stray end tags in a deep record from taking quadratic time
	h, depth := hash(name), s.open.Len()
	for level := depth - 1; level >= max(depth-maxUnclosed, 0); level-- {
		if *s.open.At(level) == h {
			return level
		}
	}
	if bytes.Equal(name, s.record.name) {
		return 0
	}
	return -1
}

var seed = maphash.MakeSeed()

func hash(name []byte) uint64 { return maphash.Bytes(seed, name) }
