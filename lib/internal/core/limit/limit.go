// Package limit names every bound on what an input may demand, each with its reason. It takes the settings
// of --limit, and gives the values in force and the error for input that is over one of them. No value can
// be set higher than the data structures allow.
package limit

import (
	"fmt"
	"math"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// Name identifies a limit.
type Name int

const (
	StartTag Name = iota
	Attributes
	NameLength
	Names
	DTDSize
	ModelNesting
	Automaton
	EntityNesting
	Expansion
	Window
	ArchiveNesting
	ZipDirectory
	Document
	IncludeNesting
	Rereading
	PathWork
	count
)

// Spec describes a limit.
type Spec struct {
	Flag    string // as written after --limit
	Default int64
	Most    int64 // the highest value that the data structures can honour
	Unit    string
	Reason  string
}

// Specs is indexed by Name.
var Specs = [count]Spec{
	StartTag:      {"start-tag", 256 << 20, 1 << 30, "bytes", "a start tag is held whole"},
	Attributes:    {"attributes", 100_000, 1 << 27, "attributes", "the attributes of one tag are indexed in memory"},
	NameLength:    {"name-length", 64 << 10, 1 << 28, "bytes", "every distinct name is kept"},
	Names:         {"names", 1_000_000, 1 << 24, "names", "the index of the distinct names stays in memory"},
	DTDSize:       {"dtd-size", 64 << 20, 1 << 30, "bytes", "the DTD stays in memory"},
	ModelNesting:  {"model-nesting", 1000, 100_000, "levels", "content models are compiled by recursion"},
	Automaton:     {"automaton", 16 << 20, 1 << 30, "cells", "the tables of content models stay in memory"},
	EntityNesting: {"entity-nesting", 64, 10_000, "levels", "each open entity holds buffers, and perhaps a file"},
	Expansion:     {"expansion", 100, 1 << 30, "times the input", "a few entities can stand for terabytes"},
	Window:        {"window", 128 << 20, min(2<<30, math.MaxInt/2+1), "bytes", "zstd and xz data may refer back to anything in its window"},

	ArchiveNesting: {"archive-nesting", 8, 100, "levels", "an archive can hold itself, and each open one holds buffers"},
	ZipDirectory:   {"zip-directory", 64 << 20, 1 << 30, "bytes", "the place of each member of a zip stays in memory"},
	Document:       {"document", Off, Off, "bytes", "a small upload can unpack to a huge document"},
	IncludeNesting: {"include-nesting", 64, 1000, "levels", "each open inclusion holds buffers and a file"},

	Rereading: {"rereading", 100, 1 << 30, "times the input", "each damaged record may take in all later ones before its fault shows"},
	PathWork:  {"path-work", 1000, 1 << 30, "times the record", "a path may visit a deep record once for each of its elements"},
}

// Off is the value of a limit that is not in force.
const Off = math.MaxInt64

// FreeExpansion is how many bytes entities may produce before the Expansion ratio applies.
const FreeExpansion = 8 << 20

// NameBytes is how many bytes each of the Names may take on average, so that long names cannot
// turn the count into gigabytes.
const NameBytes = 64

// Set holds a value for every limit.
type Set [count]int64

// Defaults returns the limits in force when none is given.
func Defaults() Set {
	var s Set
	for name, spec := range Specs {
		s[name] = spec.Default
	}
	return s
}

// Highest returns every limit raised as far as it goes.
func Highest() Set {
	var s Set
	for name, spec := range Specs {
		s[name] = spec.Most
	}
	return s
}

// Change sets the limit that --limit calls flag.
func (s *Set) Change(flag string, value int64) error {
	var known []string
	for name, spec := range Specs {
		known = append(known, spec.Flag)
		if spec.Flag != flag {
			continue
		}
		if value < 1 || value > spec.Most {
			return diag.New(diag.Failed, "usage", fmt.Sprintf("limit %s must be from 1 to %d", flag, spec.Most))
		}
		s[name] = value
		return nil
	}
	return diag.New(diag.Failed, "usage", "unknown limit "+diag.Quote(flag)).Note("expected " + diag.WholeList(known, "or"))
}

// Refuse returns the error that what, such as "this start tag", is over a limit.
func (s *Set) Refuse(name Name, what string) *diag.Diagnostic {
	spec := Specs[name]
	return diag.New(diag.Failed, "limit", fmt.Sprintf("%s is over the %s limit of %d %s", what, spec.Flag, s[name], spec.Unit)).
		WithHint(fmt.Sprintf("if you trust the input, raise it with --limit %s=VALUE", spec.Flag))
}

// OverExpansion reports whether entities that produced expanded bytes from input bytes went too far.
func (s *Set) OverExpansion(expanded, input int64) bool {
	return expanded > FreeExpansion && expanded/s[Expansion] > input
}
