package scan

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/internal/testkit/guardpage"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
)

var pieces = []string{"<", "<<<<<<<<<<<<<<<<<<<", "&", "]", "]]>", ">", "/", "=", `"`, "'", " ", "\t", "\n", "\r", "\r\n",
	"a", "plain text that goes on for a good while, and then some more", "é", "\u0800", "漢", "\uD7FF", "\uFFFD", "😀", "\U0010FFFF"}

func randomText(r *rand.Rand) []byte {
	var text []byte
	choice := pieces[:1+r.IntN(len(pieces))]
	for range r.IntN(120) {
		text = append(text, choice[r.IntN(len(choice))]...)
	}
	if len(text) > 0 && r.IntN(2) == 0 {
		text[r.IntN(len(text))] = byte(r.Uint32())
	}
	return text
}

func naiveClean(text []byte) int {
	for i, r := range string(text) {
		if _, size := utf8.DecodeRune(text[i:]); !syntax.IsChar(r) || r == utf8.RuneError && size == 1 {
			return i
		}
	}
	return len(text)
}

func TestKernelsAgreeWithNaiveLoopsBesideGuardPages(t *testing.T) {
	regions := []*guardpage.Region{guardpage.New(t, 16<<10, guardpage.Start), guardpage.New(t, 16<<10, guardpage.End)}
	forEachKernel(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 2))
		index := new(Index)
		for range 3000 {
			text := randomText(r)
			for _, region := range regions {
				checkCounts(t, guardpage.Place(region, text, len(text)))
				checkIndex(t, index, guardpage.Place(region, text, len(text)+Padding))
			}
		}
	})
}

func TestShortTextsAreCountedLikeLongOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 300 {
		text := randomText(r)
		for size := range min(len(text), 2*shortText) {
			checkCounts(t, text[:size])
		}
	}
}

func checkCounts(t *testing.T, text []byte) {
	if got, want := Clean(text), naiveClean(text); got != want {
		t.Fatalf("Clean(%q) = %d, want %d", text, got, want)
	}
	ascii := slices.IndexFunc(append(bytes.Clone(text), 0xFF), func(c byte) bool { return c > 0x7F })
	if got := ASCII(text); got != ascii {
		t.Fatalf("ASCII(%q) = %d, want %d", text, got, ascii)
	}
	if !utf8.Valid(text) {
		return
	}
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text)), "\n")
	want := diag.Position{Line: int64(len(lines)), Column: int64(1 + utf8.RuneCountInString(lines[len(lines)-1]))}
	if got := Advance(diag.Position{Line: 1, Column: 1}, text); got != want {
		t.Fatalf("Advance over %q = %v, want %v", text, got, want)
	}
}

func checkIndex(t *testing.T, x *Index, text []byte) {
	if got, want := x.Classify(text), naiveClean(text); got != want {
		t.Fatalf("Classify(%q) = %d, want %d", text, got, want)
	}
	var marks []uint32
	for i, c := range text {
		if c == '<' || c == '&' || bytes.HasPrefix(text[i:], []byte("]]")) {
			marks = append(marks, uint32(i))
		}
	}
	if want := bytes.Count(text, []byte("\n")) + bytes.Count(text, []byte("\r")) - bytes.Count(text, []byte("\r\n")); x.Lines != want {
		t.Fatalf("%q has %d line ends, want %d", text, x.Lines, want)
	}
	if marks = append(marks, uint32(len(text))); !slices.Equal(x.Marks[:x.Count+1], marks) {
		t.Fatalf("marks of %q = %v, want %v", text, x.Marks[:x.Count+1], marks)
	}
}

func TestCleanOnEveryPairOfLeadingBytes(t *testing.T) {
	forEachKernel(t, func(t *testing.T) {
		index := new(Index)
		for pair := 0x8000; pair <= 0xFFFF; pair++ {
			for _, rest := range []string{"", "\x80", "\xBD", "\xBE", "\xBF", "\xBF\xBF"} {
				text := bytes.Repeat([]byte("a"), 200+Padding)[:200]
				copy(text[[]int{60, 68, 124}[pair%3]+pair%7:], append([]byte{byte(pair >> 8), byte(pair)}, rest...))
				if got, indexed, want := Clean(text), index.Classify(text), naiveClean(text); got != want || indexed != want {
					t.Fatalf("Clean(%q) = %d and Classify gives %d, want %d", text, got, indexed, want)
				}
			}
		}
	})
}

func TestClassifyAFullBlockOfMarks(t *testing.T) {
	forEachKernel(t, func(t *testing.T) {
		checkIndex(t, new(Index), bytes.Repeat([]byte(`<<<<<<<<<<<<<<<<<<<<<<<<<<<<<<<"`), Block/32+Padding)[:Block])
	})
}

func BenchmarkClassify(b *testing.B) {
	text := bytes.Repeat([]byte("<line n=\"1\">Some words to be read</line>\n"), Block/32)[:Block]
	index := new(Index)
	forEachKernel(b, func(b *testing.B) {
		b.SetBytes(Block)
		for b.Loop() {
			index.Classify(text)
		}
	})
}

// runner is a test or a benchmark.
type runner[T testing.TB] interface {
	testing.TB
	Run(name string, f func(T)) bool
}
