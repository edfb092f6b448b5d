package charset

import (
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

func TestRewindLetsEachDocumentHaveItsOwnEncoding(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	whole := samples[6:]
	var order []int
	var joined strings.Builder
	for range 300 {
		order = append(order, random.IntN(len(whole)))
		joined.WriteString(whole[order[len(order)-1]].raw)
	}
	for _, size := range []int{1, 5, 1 << 20} {
		r := NewReader(cut{strings.NewReader(joined.String()), size})
		r.KeepForRewind()
		for _, i := range order {
			want := whole[i]
			p, failure := r.Start(false)
			text := make([]byte, len(want.text)+random.IntN(200))
			n, _ := io.ReadFull(r, text) // what follows the document may well be undecodable
			if failure != nil || p.Encoding != want.encoding || !strings.HasPrefix(string(text[:n]), want.text) {
				t.Fatalf("reads of %d: got %q in %s (%v), want %+v", size, text[:n], p.Encoding, failure, want)
			}
			r.Forget(random.Int64N(int64(len(want.text))))
			r.Rewind(int64(len(want.text)))
		}
		r.Start(false)
		if n, err := r.Read(make([]byte, 9)); err != io.EOF {
			t.Errorf("reads of %d: %d bytes and %v after the last document", size, n, err)
		}
	}
}

func TestKeptBytesStayBounded(t *testing.T) {
	for _, name := range []string{"UTF-8", "latin1"} {
		r := NewReader(io.MultiReader(strings.NewReader(declare(name)), io.LimitReader(endless('\xE9'), 4<<20), io.LimitReader(endless('x'), 4<<20)))
		r.KeepForRewind()
		r.Start(false)
		p, offset := make([]byte, 50_000), int64(0)
		for offset < 4<<20 {
			r.Forget(offset)
			n, _ := r.Read(p)
			offset += int64(n)
		}
		if n, err := io.Copy(io.Discard, r.Lenient(offset)); n < 4<<20-int64(len(p)) || err != nil || cap(r.raw) > 4*blockSize {
			t.Errorf("%s: read %d bytes, %v, with %d held", name, n, err, cap(r.raw))
		}
	}
}

func TestSkipPastDamage(t *testing.T) {
	for _, c := range []struct {
		name, broken, next string
		text               string // what is read of broken, after its declaration
		want               diag.Position
	}{
		{"line ends", declare("UTF-8") + "\r\n\r\r\né<a", declare("latin1"), "\r\n\r\r\né<a", diag.Position{Line: 4, Column: 4}},
		{"failed start", bom8 + "<?xml ?>\n", bom8 + declare("UTF-8"), "\n", diag.Position{Line: 2, Column: 1}},
		{"bad bytes", declare("ascii") + "\n\xE9\xE9a", le("\uFEFF" + declare("UTF-16")), "\n\xFF\xFFa", diag.Position{Line: 2, Column: 4}},
		{"half a character", declare("sjis") + "\n\x93\xFA\x93", declare("UTF-8"), "\n日\xFF", diag.Position{Line: 2, Column: 3}},
		{"little-endian", le(declare("UTF-16") + "\n😀\n"), le(declare("UTF-16")), "\n😀\n", diag.Position{Line: 3, Column: 1}},
		{"big-endian", be(declare("UTF-16") + "\n😀"), declare("UTF-8"), "\n😀", diag.Position{Line: 2, Column: 2}},
	} {
		for _, size := range []int{1, 2, 3, 11, 1 << 20} {
			start := func() *Reader {
				r := NewReader(cut{strings.NewReader(c.broken + c.next), size})
				r.KeepForRewind()
				r.Start(false)
				return r
			}
			all, err := io.ReadAll(start().Lenient(0))
			declaration, rest, _ := strings.Cut(string(all), "?>")
			if err != nil || !strings.HasPrefix(rest, c.text) {
				t.Fatalf("%s, reads of %d: got %q, %v", c.name, size, all, err)
			}
			r := start()
			at, err := r.Lenient(0).Skip(int64(len(declaration+"?>"+c.text)), entityStart.Position)
			p, failure := r.Start(false)
			if want := decode(t, c.next, false).prolog; at != c.want || err != nil || failure != nil || p != want {
				t.Errorf("%s, reads of %d: %v %v, then %+v %v; want %v and %+v", c.name, size, at, err, p, failure, c.want, want)
			}
		}
	}
}
