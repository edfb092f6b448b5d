package sortcode

import (
	"cmp"
	"io"
	"math"
	"math/bits"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// NewTwoWriteDecoder returns a Sink that takes an FCNS stream from a tape, with its Close tokens,
// and writes the original bytes of each whole document to out. It reads once, writes twice, and
// holds O(sqrt(N log N)) items.
func NewTwoWriteDecoder(j *job.Job, out io.Writer) event.Sink {
	return &twoWrite{job: j, draft: newDraft(j, out), labels: spill.NewFile(j)}
}

// twoWrite cuts the stream into blocks of about sqrt(N log N) tags, and forgets the open elements
// at the end of each. An end tag whose start tag is forgotten leaves a hole, to be named by the
// element's closing tag. Until that comes no other forgotten element can end, since those are its
// ancestors. So of a block's holes only the last can still be unnamed when the block goes to tape:
// it is critical, is written as a dummy, and stays in memory for the second pass.
type twoWrite struct {
	event.Discard
	job    *job.Job
	draft  *draft
	labels *spill.File // the holes of the finished blocks

	elements int64
	level    int64 // the depth in the binary tree: opening tags less closing tags
	room     int64 // tags that the block can still take

	open     []uint32 // the elements that have started in this block and not ended
	holes    []hole   // of this block
	unnamed  int64    // the level of its last hole while that lacks a name, else 0
	critical []critical
	waiting  int // the innermost of critical that lacks a name, or -1
}

type hole struct{ offset, label int64 }

const dummy = -1

type critical struct {
	level int64
	label uint32
	outer int // what was waiting before it
}

func (d *twoWrite) Begin(doc *event.Document) error {
	d.draft.begin(doc)
	d.elements, d.level, d.room, d.unnamed, d.waiting = 0, 0, 1, 0, -1
	d.open, d.holes, d.critical = d.open[:0], d.holes[:0], d.critical[:0]
	d.job.Stats.UseTapes(2)
	return nil
}

func (d *twoWrite) Batch(b *event.Batch) error {
	for i := range b.Tokens {
		switch t := &b.Tokens[i]; t.Kind {
		case event.Open, event.Leaf:
			d.elements++
			d.level++
			if d.draft.spell(b, i, ""); t.Kind == event.Open {
				d.open = append(d.open, t.Label)
				d.hold()
			}
		case tapeio.Close:
			d.name(t.Label)
			d.level--
		case event.End:
			d.end(b, i)
			continue
		default:
			d.draft.spell(b, i, "")
			continue
		}
		if d.room--; d.room == 0 {
			if err := d.endBlock(); err != nil {
				return err
			}
		}
	}
	return d.draft.err
}

func (d *twoWrite) hold() { d.job.Stats.Hold(len(d.open) + len(d.holes) + len(d.critical)) }

func (d *twoWrite) end(b *event.Batch, i int) {
	if last := len(d.open) - 1; last >= 0 {
		d.draft.spell(b, i, d.draft.doc.Names.Text(d.open[last]))
		d.open = d.open[:last]
	} else if b.Source == nil {
		d.holes, d.unnamed = append(d.holes, hole{d.draft.hole(b, i), dummy}), d.level
		d.hold()
	}
}

// name gives the label of a closing tag to the hole that waits at its level, if one does.
func (d *twoWrite) name(label uint32) {
	if d.unnamed != 0 && d.unnamed == d.level {
		d.holes[len(d.holes)-1].label, d.unnamed = int64(label), 0
	} else if d.waiting >= 0 && d.critical[d.waiting].level == d.level {
		d.critical[d.waiting].label, d.waiting = label, d.critical[d.waiting].outer
	}
}

// endBlock writes the block's holes. N is not known, so blocks grow with the elements read so far.
func (d *twoWrite) endBlock() error {
	if d.unnamed != 0 {
		d.critical = append(d.critical, critical{level: d.unnamed, outer: d.waiting})
		d.unnamed, d.waiting = 0, len(d.critical)-1
	}
	_, err := d.labels.Write(spill.Bytes(d.holes))
	d.open, d.holes = d.open[:0], d.holes[:0]
	d.room = max(int64(math.Sqrt(float64(d.elements)*float64(bits.Len64(uint64(d.elements))))), 1)
	return err
}

func (d *twoWrite) End(failure *diag.Diagnostic) error {
	d.job.Stats.Passes += 2 // the draft and the holes, written
	if failure != nil {
		return d.Close()
	}
	d.job.Stats.Passes += 2 // and read
	return cmp.Or(d.secondPass(), d.Close())
}

func (d *twoWrite) secondPass() error {
	if err := cmp.Or(d.endBlock(), d.draft.rewind()); err != nil {
		return err
	}
	size, critical := int64(spill.SizeOf[hole]()), d.critical
	buffer := make([]hole, min(d.labels.Size()/size, recordsPerCall))
	for done, all := int64(0), d.labels.Size()/size; done < all; done += recordsPerCall {
		holes := buffer[:min(all-done, recordsPerCall)]
		if _, err := d.labels.ReadAt(spill.Bytes(holes), done*size); err != nil {
			return err
		}
		for _, h := range holes {
			label := uint32(h.label)
			if h.label == dummy {
				label, critical = critical[0].label, critical[1:]
			}
			if err := d.draft.fill(h.offset, label); err != nil {
				return err
			}
		}
	}
	return d.draft.finish()
}

func (d *twoWrite) Close() error { return cmp.Or(d.draft.file.Close(), d.labels.Close()) }
