package event

import (
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/diag"
	"github.com/fcnstools/fcnstools/lib/internal/limit"
)

// Names numbers the distinct names of a document from 0, in order of first use. Elements,
// attributes and entities share it with the few other strings that tokens refer to.
type Names struct {
	limits *limit.Set
	texts  []string
	widths []uint32
	labels map[string]uint32
	bytes  int64
}

// NewNames returns an empty table that keeps to the limits on names.
func NewNames(limits *limit.Set) *Names {
	return &Names{limits: limits, labels: map[string]uint32{}}
}

// Len returns the number of labels.
func (n *Names) Len() int { return len(n.texts) }

// Text returns the name that a label stands for.
func (n *Names) Text(label uint32) string { return n.texts[label] }

// Width returns the length of a name in characters.
func (n *Names) Width(label uint32) uint32 { return n.widths[label] }

// All returns the names by label. The entries never change, so the slice may be kept and shared.
func (n *Names) All() []string { return n.texts[:len(n.texts):len(n.texts)] }

// Intern returns the label of name, adding it if it is new. A refusal has no place yet.
func (n *Names) Intern(name []byte) (uint32, *diag.Diagnostic) {
	if label, known := n.labels[string(name)]; known {
		return label, nil
	}
	if int64(len(name)) > n.limits[limit.NameLength] {
		return 0, n.limits.Refuse(limit.NameLength, "name "+diag.Quote(name))
	}
	return n.InternText(string(name))
}

// InternText is Intern for a string that is no XML name, such as a path, and may be of any length.
func (n *Names) InternText(text string) (uint32, *diag.Diagnostic) {
	if label, known := n.labels[text]; known {
		return label, nil
	}
	most := n.limits[limit.Names]
	if int64(len(n.texts)) >= most || n.bytes > most*limit.NameBytes {
		return 0, n.limits.Refuse(limit.Names, "the table of distinct names")
	}
	label := uint32(len(n.texts))
	n.texts = append(n.texts, text)
	n.widths = append(n.widths, uint32(utf8.RuneCountInString(text)))
	n.labels[text] = label
	n.bytes += int64(len(text))
	return label, nil
}
