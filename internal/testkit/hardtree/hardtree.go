// Package hardtree writes the trees that Konrad and Magniez use for their lower bounds, and the
// comb, which is the worst case of their one-pass validator. It holds none of them in memory:
// each random bit is a function of the seed and of the bit's number, and is worked out again for
// the end tag.
package hardtree

import (
	"bufio"
	"io"
	"math"
)

// Family is a kind of hard instance.
type Family struct {
	Name   string
	About  string
	DTD    string
	Binary bool // no element has more than two children
	write  func(w *writer, size int)
}

// Options choose a member of a Family.
type Options struct {
	Size    int // roughly the number of elements
	Seed    uint64
	Invalid bool // plant exactly one element with the wrong children
}

// minSize leaves every family room for its planted fault.
const minSize = 32

// Write writes a document with its DTD as the internal subset.
func (f Family) Write(out io.Writer, o Options) error {
	w := &writer{Writer: bufio.NewWriterSize(out, 64<<10), Options: o}
	w.WriteString("<!DOCTYPE r [\n" + f.DTD + "]>\n")
	f.write(w, max(o.Size, minSize))
	w.WriteByte('\n')
	return w.Flush()
}

// writer leaves errors to the final Flush, which returns the first.
type writer struct {
	*bufio.Writer
	Options
}

func (w *writer) tag(before, name, after string) {
	w.WriteString(before)
	w.WriteString(name)
	w.WriteString(after)
}

func (w *writer) open(name string)  { w.tag("<", name, ">") }
func (w *writer) close(name string) { w.tag("</", name, ">") }
func (w *writer) leaf(name string)  { w.tag("<", name, "/>") }

// faultLeaf writes, in an invalid instance, a leaf that its parent may not have.
func (w *writer) faultLeaf() {
	if w.Invalid {
		w.leaf("r")
	}
}

// draw returns the random number below n that belongs to (i, j), by the SplitMix64 mixer.
func (w *writer) draw(i, j, n int) int {
	z := w.Seed + (uint64(i)<<32+uint64(j)+1)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return int((z ^ z>>31) % uint64(n))
}

// bitNames stand for the paper's labels 0 and 1, which are no XML names.
var bitNames = [2]string{"o", "i"}

func (w *writer) bit(i, j int) string { return bitNames[w.draw(i, j, 2)] }

func root(n int) int { return int(math.Sqrt(float64(n))) }
