package sortcode

import (
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// interleaver makes the FCNS stream of one document: in place of the k-th separator of the opening
// tape it puts the records that come before the k-th separator of the closing tape.
//
// The closing tape tells only of the text before each element. The text after a last child
// has just gone by on the opening tape, so it is added here.
type interleaver struct {
	next event.Sink
	pull func() ([]record, error) // more of the closing tape, which is in order

	doc       *event.Document
	closing   []record
	depth     int64
	separated bool // a Separator awaits its End
	between   tapeio.BetweenTags

	in        *event.Batch
	slicer    event.Slicer
	first     int           // the first token of in that has not been passed on
	out       []event.Token // the tokens from there on, with runs in place of separators
	runTokens int           // Close and Mention tokens in out
}

func (v *interleaver) begin(doc *event.Document) {
	v.doc, v.closing, v.depth, v.separated = doc, nil, 0, false
	v.between.Reset()
}

// batch takes a batch of the opening tape.
func (v *interleaver) batch(b *event.Batch) error {
	v.in, v.first, v.runTokens = b, 0, 0
	v.out = slices.Grow(v.out[:0], len(b.Tokens))
	v.slicer.Reset(v.doc, b)
	for i := 0; i < len(b.Tokens); i++ {
		if !v.separated {
			if i = v.copyToSeparator(i); i == len(b.Tokens) {
				break
			}
			if v.separated = v.depth > 0; v.separated {
				continue
			}
		}
		// This is the root's Separator, or the End that follows another.
		t := &b.Tokens[i]
		if err := v.insertRun(i, v.between.Content|t.Gap); err != nil {
			return err
		}
		if v.between.Reset(); v.separated {
			v.out = append(v.out, *t)
			v.depth, v.separated = v.depth-1, false
		}
	}
	return v.flush(len(b.Tokens))
}

// depthSteps is indexed by Kind.
var depthSteps = [256]int8{event.Open: 1, event.End: -1}

// copyToSeparator passes the tokens from start up to a Separator, and returns where it stopped.
func (v *interleaver) copyToSeparator(start int) int {
	tokens, depth, end := v.in.Tokens, v.depth, start
	for ; end < len(tokens) && tokens[end].Kind != tapeio.Separator; end++ {
		depth += int64(depthSteps[tokens[end].Kind])
	}
	v.out, v.depth = append(v.out, tokens[start:end]...), depth
	// Only the text since the latest tag can be the text after a last child.
	latest := end
	for ; latest > start; latest-- {
		if kind := tokens[latest-1].Kind; kind == event.Open || kind == event.Leaf || kind == event.End {
			v.between.Reset()
			break
		}
	}
	for ; latest < end; latest++ {
		v.between.Note(&tokens[latest])
	}
	return end
}

// insertRun puts the next group of the closing tape before token i. After sums up the text after its last child.
func (v *interleaver) insertRun(i int, after syntax.Content) error {
	offset := v.in.GapStart(i)
	for entity := range v.between.Entities() {
		if err := v.makeRoom(i); err != nil {
			return err
		}
		v.out = appendMark(v.out, tapeio.Mention, offset)
		v.out[len(v.out)-1].Label = entity
		v.runTokens++
	}
	for depth, labels := v.depth+1, uint32(v.doc.Names.Len()); ; {
		tokens, closing, n := v.out, v.closing[:min(len(v.closing), tapeio.MaxRun-v.runTokens)], 0
		for ; n < len(closing) && closing[n].Kind != tapeio.Separator; n++ {
			r := &closing[n]
			if r.Depth != depth || r.Label >= labels {
				return errMismatch
			}
			tokens = appendMark(tokens, r.Kind, offset)
			t := &tokens[len(tokens)-1]
			if t.Label = r.Label; r.Kind == tapeio.Close {
				t.Flags, t.Inner, after = r.Flags|tapeio.Lead(r.Content), r.Content|after, 0
			}
		}
		v.out, v.closing, v.runTokens = tokens, v.closing[n:], v.runTokens+n
		var err error
		switch {
		case len(v.closing) == 0:
			v.closing, err = v.pull()
		case v.closing[0].Kind != tapeio.Separator:
			err = v.makeRoom(i)
		case v.closing[0].Depth != depth:
			err = errMismatch
		default:
			v.closing = v.closing[1:]
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// makeRoom goes on in a new batch, before token i, if this one has as many Close and Mention tokens as it may.
func (v *interleaver) makeRoom(i int) error {
	if v.runTokens < tapeio.MaxRun {
		return nil
	}
	return v.flush(i)
}

// flush passes on what stands before the gap of token i.
func (v *interleaver) flush(i int) error {
	err := v.next.Batch(v.slicer.Splice(v.first, i, v.out))
	v.first, v.runTokens, v.out = i, 0, v.out[:0]
	return err
}
