package hardtree

import "math/bits"

const (
	emptyBits = "<!ELEMENT o EMPTY>\n<!ELEMENT i EMPTY>\n"
	freeBits  = "<!ELEMENT r (o|i)*>\n<!ELEMENT o (o|i)*>\n<!ELEMENT i (o|i)*>\n"
)

// Families lists every kind of instance.
var Families = []Family{
	{
		Name: "disjointness", About: "a ternary tree that is valid if two sets are disjoint", write: disjointness,
		DTD: "<!ELEMENT r ((o,r,(o|i))|(i,r,o))?>\n" + emptyBits,
	},
	{
		Name: "encoding", About: "one row of leaves, which an encoder has to reverse", write: encoding,
		DTD: "<!ELEMENT r (o|i)*>\n" + emptyBits,
	},
	{
		Name: "decoding", About: "a chain with a large subtree at an unknown depth, hard to decode in one pass", DTD: freeBits,
		write: func(w *writer, size int) { decoding(w, 1, size/2) },
	},
	{
		Name: "decoding-twice", About: "sqrt(N) such chains joined end to end, hard to decode in two passes", DTD: freeBits,
		write: func(w *writer, size int) { decoding(w, root(size/2), root(size/2)) },
	},
	{
		Name: "conjecture", About: "the binary tree conjectured to need sqrt(N) space in one pass", Binary: true, write: conjecture,
		DTD: "<!ELEMENT r ((o,i)|(i,o))>\n<!ELEMENT o ((o,i)|(i,(o|i)))?>\n<!ELEMENT i ((i,o)|(o,(o|i)))?>\n",
	},
	{
		Name: "comb", About: "a binary right spine whose left children are too deep for one pass to remember", Binary: true, write: comb,
		DTD: "<!ELEMENT r (r,r)?>\n",
	},
}

// disjointness nests r(x, r, y) for each pair of bits. No pair but the planted one is (1, 1).
func disjointness(w *writer, size int) {
	n := size / 3
	planted := w.draw(1, 0, n)
	pair := func(k int) int {
		if w.Invalid && k == planted {
			return 0b11
		}
		return w.draw(0, k, 3)
	}
	for k := range n {
		w.open("r")
		w.leaf(bitNames[pair(k)>>1])
	}
	w.leaf("r")
	for k := n - 1; k >= 0; k-- {
		w.leaf(bitNames[pair(k)&1])
		w.close("r")
	}
}

func encoding(w *writer, size int) {
	w.open("r")
	for k := range size - 1 {
		w.leaf(w.bit(0, k))
	}
	w.faultLeaf()
	w.close("r")
}

// decoding writes chains of n elements, each inside the last of the one before. One element of
// each chain is followed by n siblings, so in the encoding its closing tag is far from
// where its end tag belongs.
func decoding(w *writer, chains, n int) {
	w.open("r")
	for c := range chains {
		for k := range n {
			w.open(w.bit(c, k))
		}
	}
	w.faultLeaf()
	for c := chains - 1; c >= 0; c-- {
		branch := w.draw(c, n, n)
		for k := n - 1; k >= 0; k-- {
			w.close(w.bit(c, k))
			for y := 0; k == branch && y < n; y++ {
				w.leaf(w.bit(c, n+1+y))
			}
		}
	}
	w.close("r")
}

// conjecture writes n left spines x[0..n) of random bits. Beside each bit stands a leaf with the
// other bit, but for x[k+1], beside which stands a bit d that holds the next spine. The tree is
// invalid if x[k], x[k+1] and d are equal in some spine.
func conjecture(w *writer, size int) {
	n := root(size / 2)
	planted := -1
	if w.Invalid {
		planted = w.draw(n, 0, n)
	}
	w.open("r")
	for s := range n {
		newSpine(w, s, n, s == planted).begin()
	}
	for s := n - 1; s >= 0; s-- {
		newSpine(w, s, n, s == planted).finish()
	}
	w.close("r")
}

type spine struct {
	*writer
	number, length, k int
	faulty            bool
}

func newSpine(w *writer, number, length int, faulty bool) spine {
	return spine{w, number, length, w.draw(number, length, length-1), faulty}
}

func (s spine) x(j int) int {
	if s.faulty && j == s.k+1 {
		j = s.k
	}
	return s.draw(s.number, j, 2)
}

func (s spine) d() string {
	switch {
	case s.faulty:
		return bitNames[s.x(s.k)]
	case s.x(s.k) == s.x(s.k+1):
		return bitNames[1-s.x(s.k)]
	}
	return s.bit(s.number, s.length+1)
}

// begin writes up to the start tag of d, and finish from its end tag.
func (s spine) begin() {
	for j := range s.length {
		s.open(bitNames[s.x(j)])
	}
	s.climb(s.length-1, s.k+2)
	s.close(bitNames[s.x(s.k+1)])
	s.open(s.d())
}

func (s spine) finish() {
	s.close(s.d())
	s.climb(s.k, 0)
}

func (s spine) climb(from, to int) {
	for j := from; j >= to; j-- {
		s.close(bitNames[s.x(j)])
		s.leaf(bitNames[1-s.x(j)])
	}
}

// comb makes each tooth deeper than sqrt(N log N), so that its parent's opening tag is forgotten.
// The planted fault is a tooth whose top lacks its second child.
func comb(w *writer, size int) {
	depth := root(2 * size * bits.Len(uint(size)))
	teeth := max(size/(2*depth+2), 1)
	planted := w.draw(0, 0, teeth)
	for tooth := range teeth {
		for range depth + 1 {
			w.open("r")
		}
		w.leaf("r")
		for k := range depth {
			if !w.Invalid || tooth != planted || k < depth-1 {
				w.leaf("r")
			}
			w.close("r")
		}
	}
	w.leaf("r")
	for range teeth {
		w.close("r")
	}
}
