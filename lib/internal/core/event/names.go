package event

import (
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// These bound the names that are kept as strings. The lexer's fast path knows only these names.
const (
	maxFirstNames = 1 << 12
	maxFirstBytes = 512 << 10
)

// Names numbers the distinct names of a document from 0, in order of first use. Elements,
// attributes and entities share it with the few other strings that tokens refer to.
//
// The first few thousand names, which are all that a usual document has, are plain strings. Later
// ones are packed, and cost more to look at. Names belongs to one goroutine.
type Names struct {
	limits  *limit.Set
	texts   []string
	widths  []uint32
	labels  map[string]uint32
	bytes   int64 // of all names
	later   packedNames
	index   nameIndex // of later
	defined bool      // Define has added to later
}

// NewNames returns an empty table that keeps to the limits on names, and stays in memory.
func NewNames(limits *limit.Set) *Names {
	return &Names{limits: limits, labels: map[string]uint32{}}
}

// NewSpillingNames is NewNames for a table that moves the text of its later names to a temporary file
// when that outgrows the memory of a stack. Stages use a table for as long as they like, so the file
// is closed when the table is collected.
func NewSpillingNames(j *job.Job) *Names {
	n := NewNames(&j.Limits)
	n.later.file, n.later.memory = spill.NewBufferedFile(j, budget.Share{}), j.StackShare()
	return n
}

// Release gives the table's memory back to the job's budget. Whoever made the table calls it when
// the stages are done with the document.
func (n *Names) Release() { n.later.memory.Release() }

// Len returns the number of labels.
func (n *Names) Len() int { return len(n.texts) + n.later.count }

// Text returns the name that a label stands for. See Err.
func (n *Names) Text(label uint32) string {
	if int(label) < len(n.texts) {
		return n.texts[label]
	}
	return n.laterText(label)
}

// laterText and laterWidth stay out of line, so that Text and Width are small enough to be inlined.
//
//go:noinline
func (n *Names) laterText(label uint32) string { return string(n.laterBytes(label)) }

func (n *Names) laterBytes(label uint32) []byte { return n.later.text(int(label) - len(n.texts)) }

// Width returns the length of a name in characters.
func (n *Names) Width(label uint32) uint32 {
	if int(label) < len(n.widths) {
		return n.widths[label]
	}
	return n.laterWidth(label)
}

//go:noinline
func (n *Names) laterWidth(label uint32) uint32 { return uint32(utf8.RuneCount(n.laterBytes(label))) }

// Err returns the failure, if there has been one, to read a name back from the temporary file.
// That name was taken for "", so nothing that was made of the document can be trusted.
func (n *Names) Err() error {
	if n.later.err == nil {
		return nil
	}
	return n.later.err
}

// First returns the names that are kept as strings, by label. The entries never change, so the
// slice may be kept and shared.
func (n *Names) First() []string { return n.texts[:len(n.texts):len(n.texts)] }

// Intern returns the label of name, adding it if it is new. A refusal has no place yet.
func (n *Names) Intern(name []byte) (uint32, *diag.Diagnostic) {
	label, known := n.find(name)
	switch {
	case known:
		return label, nil
	case int64(len(name)) > n.limits[limit.NameLength]:
		return 0, n.limits.Refuse(limit.NameLength, "name "+diag.Quote(name))
	}
	return n.add(name)
}

// InternText is Intern for a string that is no XML name, such as a path, and may be of any length.
func (n *Names) InternText(text string) (uint32, *diag.Diagnostic) {
	name := []byte(text)
	if label, known := n.find(name); known {
		return label, nil
	}
	return n.add(name)
}

// Find returns the label of a name, and adds none.
func (n *Names) Find(name []byte) (label uint32, known bool) { return n.find(name) }

// Define gives the next label to a text that should be new, as the names on a tape are. It notices only
// a repetition of one of the first names. Finding others takes memory, and is left to Repeats.
func (n *Names) Define(text []byte) (repeated bool, refusal *diag.Diagnostic) {
	if _, repeated = n.labels[string(text)]; !repeated {
		_, refusal = n.add(text)
		n.defined = n.later.count > 0
	}
	return repeated, refusal
}

// Repeats reports whether Define has given one text two labels.
func (n *Names) Repeats() bool { return n.defined && repeats(&n.later) }

// Shrink frees the memory that serves only Intern, which builds it again if it has to.
func (n *Names) Shrink() { n.index = nameIndex{} }

func (n *Names) find(name []byte) (label uint32, known bool) {
	if label, known := n.labels[string(name)]; known {
		return label, true
	}
	if n.later.count == 0 {
		return 0, false
	}
	n.index.update(&n.later, int(n.limits[limit.Names]))
	number := n.index.find(&n.later, name)
	return uint32(len(n.texts) + number), number >= 0
}

func (n *Names) add(name []byte) (uint32, *diag.Diagnostic) {
	label, most := uint32(n.Len()), n.limits[limit.Names]
	if int64(label) >= most || n.bytes > most*limit.NameBytes {
		return 0, n.limits.Refuse(limit.Names, "the table of distinct names")
	}
	if label < maxFirstNames && n.bytes < maxFirstBytes {
		text := string(name)
		n.texts, n.widths = append(n.texts, text), append(n.widths, uint32(utf8.RuneCount(name)))
		n.labels[text] = label
	} else {
		n.later.add(name)
	}
	n.bytes += int64(len(name))
	return label, n.later.err
}
