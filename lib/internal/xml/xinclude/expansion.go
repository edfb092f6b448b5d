package xinclude

// This file holds inclusions to the limit on expansion. A file is input when it is first read, and expansion
// each further time.

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

const (
	// minInclusionCost is the expansion that is counted for any inclusion. An include element has over
	// ten bytes, so at the default ratio those in files that are read once never exceed the limit by this alone.
	minInclusionCost = 256
	// scanDiscount is how many bytes that are read again count as one, unless they are copied too. It lets
	// many pointers pick small elements from one file, and still bounds the time that they take.
	scanDiscount = 64
)

// expansion holds the counts of one document, in bytes.
type expansion struct {
	inputBytes, expanded int64
	rescanned            int64
	dtdBytes             int64 // of the largest DTD, since the files of a document tend to share one
}

// The ways in which a file is read.
const (
	asXML      = "xml:"
	asText     = "text:"
	asEntity   = "entity:"
	asSurveyed = "surveyed:"
	asUnparsed = "unparsed:" // with the name of an entity in place of a path
)

// noteFile reports whether the document reads a file in that way for the first time.
func (p *processor) noteFile(how, path string) (first bool, err error) {
	if _, known, err := p.files.Get(how + path); known || err != nil {
		return false, err
	}
	return true, p.files.Put(how+path, [2]uint64{})
}

// countRead counts n bytes of the current batch. The parser limits the entities of the including document.
func (r *reader) countRead(n int64) error {
	switch {
	case r.batchIsInput:
		r.inputBytes += n
	case r.parent == nil:
	case r.batch.Source != nil:
		return r.countExpanded(n)
	default:
		r.rescanned += n
		return r.countExpanded(0)
	}
	return nil
}

// countCopied counts n bytes of the current batch that go into the result. The next token checks the limit.
func (r *reader) countCopied(n uint32) {
	if !r.batchIsInput && r.parent != nil && r.batch.Source == nil {
		r.expanded += int64(n)
	}
}

// countExpanded counts n bytes that are no input. It places a failure at the outermost inclusion, since
// the very place at which the limit is passed depends on how the text is cut into batches.
func (p *processor) countExpanded(n int64) error {
	p.expanded += n
	if !p.job.Limits.OverExpansion(p.expanded+p.rescanned/scanDiscount, p.inputBytes+p.dtdBytes) {
		return nil
	}
	refusal := p.job.Limits.Refuse(limit.Expansion, "the text that inclusions stand for")
	return refusal.At(p.top.includes[len(p.top.includes)-1].place)
}
