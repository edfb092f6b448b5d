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
	// Role says where an element of some name may stand, given the names of the record and of the element
	// that is open there. The latter may be empty.
	Role func(record, parent, name []byte) Role
	// Indent is how many blanks stand before the record on its line, or NotFirst.
	Indent int64
	// Offset is where the record starts in the input.
	Offset int64
	// Multi says that an XML declaration starts another document.
	Multi bool
}

// NotFirst is the indentation of a tag that follows something else on its line.
const NotFirst = -1

// Role has a field for each place in which a name has been seen, or is allowed by the DTD. A Record is a Sibling too.
type Role struct{ Ancestor, Sibling, Record, Inside bool }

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
	s := search{Finder: f, Context: c, stop: math.MaxInt64, names: map[uint64][]byte{}, roles: map[[2]uint64]Role{}}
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

	names map[uint64][]byte  // the first of those in open
	roles map[[2]uint64]Role // by the hashes of parent and name
	candidates
	children []child
	doubt    doubt
}

// These are the bytes that searches may look at in vain, beside twice the input. The far allowance is for weak
// evidence, which a record of hundreds of megabytes may have within it.
const nearAllowance, farAllowance = 64 << 20, 2 << 30

// horizon returns how far to look for something that may not be there. It shrinks as such searches fail, so
// that all of them together read the input only a few times.
func (s *search) horizon(allowance int64) int64 {
	const passes, least = 2, 4 << 10
	return max((allowance+passes*s.Offset-s.spent)/8, least)
}

func (s *search) run() int64 {
	s.record = s.text.startTag(0)
	s.record.name, s.record.firstAttribute = bytes.Clone(s.record.name), bytes.Clone(s.record.firstAttribute)
	if s.push(s.record.name); s.record.kind == emptyTag {
		return s.withLateEndTags(s.record.end)
	}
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
				s.push(t.name)
			}
		case endTag:
			depth, level := s.open.Len(), s.levelOf(t.name)
			if resume := s.resolveDoubt(level); resume > 0 {
				at = resume
			} else if level == 0 && depth == 1 {
				return t.end
			} else if level == 0 && s.acceptsEarlyEnd() {
				return s.withLateEndTags(t.end)
			} else if level == 0 {
				return s.best()
			} else if level > 0 {
				s.open.Truncate(level)
			} else if s.role(0, t.name).Ancestor {
				s.propose(candidate{start: t.start, isLikely: true, byName: true})
			}
		}
	}
}

// withLateEndTags extends a record that seems to end at an offset while elements are still open. It takes in the
// end tags of those that come before the next sibling, as in <a><b></a></b>.
func (s *search) withLateEndTags(end int64) int64 {
	const reach = 4 << 10
	opened := 0
	for at := end; ; {
		if at = s.text.indexAny(at, end+reach, "<"); at < 0 {
			return end
		}
		t := s.text.tag(at)
		role := s.role(0, t.name)
		switch at = t.end; {
		case t.kind == noTag:
		case t.kind == endTag && opened == 0 && s.levelOf(t.name) >= 0 && !role.Ancestor:
			end = t.end
		case t.kind == endTag && opened > 0:
			opened--
		case role.Sibling || t.kind != startTag && t.kind != emptyTag:
			return end
		case t.kind == startTag:
			opened++
		}
	}
}

// maxNames bounds the tables of a search.
const maxNames = 256

// role is Context.Role within the element whose name has the given hash, which may be 0.
func (s *search) role(parent uint64, name []byte) Role {
	key := [2]uint64{parent, hash(name)}
	role, known := s.roles[key]
	if !known {
		if role = s.Role(s.record.name, s.names[parent], name); len(s.roles) < maxNames {
			s.roles[key] = role
		}
	}
	return role
}

func (s *search) push(name []byte) {
	h := hash(name)
	if s.open.Push(h); s.likely == 0 && len(s.names) < maxNames && s.names[h] == nil {
		s.names[h] = bytes.Clone(name)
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
