package dtd

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

// largeDTD takes about 1.3 MiB, as JATS does. Each value of %variant; makes another DTD of it.
func largeDTD() string {
	var text strings.Builder
	text.WriteString(`<!ENTITY % variant "v">`)
	for i := range 1500 {
		fmt.Fprintf(&text, `<!ELEMENT e%[1]d (a, (b | c | d)*, e%[1]d?)><!ENTITY t%[1]d "text">
			<!ATTLIST e%[1]d id ID #IMPLIED kind (x | y) "x" %%variant; CDATA #IMPLIED>`, i)
	}
	return text.String()
}

func (s *fixture) variant(n int) *Doctype {
	return s.load(s.input(fmt.Sprint(n, ".xml"), fmt.Sprintf(`<!DOCTYPE a SYSTEM "s.dtd" [<!ENTITY %% variant "v%d">]>`, n)))
}

// compilations loads the first count variants in turn, and counts those that had to be read.
func (s *fixture) compilations(count, rounds int) int {
	compiled := map[*DTD]bool{}
	for i := range count * rounds {
		s.recent.entries = nil
		compiled[s.variant(i%count).DTD] = true
	}
	return len(compiled)
}

func liveHeap() int64 {
	runtime.GC()
	runtime.GC() // the first collection does not free what sync.Pools hold
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}

func requireNear(t *testing.T, what string, estimate, actual int64) {
	t.Helper()
	if estimate < actual*3/4 || estimate > actual*4/3 {
		t.Errorf("%s: estimated at %d bytes, but takes %d", what, estimate, actual)
	}
}

func TestWeightIsNearTheRealSize(t *testing.T) {
	s := newFixture(t, files{"s.dtd": largeDTD()})
	before := liveHeap()
	doc := s.variant(0)
	requireNear(t, "the DTD", doc.subsets[1].footprint, liveHeap()-before)
	runtime.KeepAlive(s)
}

func TestAlternatingDTDsStayCompiled(t *testing.T) {
	s := newFixture(t, files{"s.dtd": largeDTD()})
	same(t, "four DTDs", s.compilations(4, 3), 4)
	s.Loader = NewLoader(s.resolver, s.limits)
	if got := s.compilations(8, 5); got > 2*8 {
		t.Errorf("eight DTDs were compiled %d times", got)
	}
}

func TestCacheShrinksWhenNoDTDIsReused(t *testing.T) {
	s := newFixture(t, files{"s.dtd": largeDTD()})
	before := liveHeap()
	s.compilations(8, 2) // this enlarges the cache
	for n := range 12 {
		s.variant(100 + n)
	}
	if kept := liveHeap() - before; kept > 8<<20 {
		t.Errorf("%d bytes are kept", kept)
	}
	runtime.KeepAlive(s)
}

type fixedSize int64

func (s fixedSize) Footprint() int64 { return int64(s) }

func TestWeightFollowsWhatIsCompiled(t *testing.T) {
	doc := newFixture(t, files{"s.dtd": largeDTD()}).variant(0)
	same(t, "at first", doc.subsets[1].grown(), 0)
	want := Compile(&doc.DTD.Compiled, func() fixedSize { return 1000 })
	for e := range doc.DTD.Elements() {
		want += Compile(&e.Model.Compiled, func() fixedSize { return 7 })
	}
	same(t, "afterwards", doc.subsets[1].grown(), int64(want))
}
