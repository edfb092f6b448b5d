package charset

import (
	"math/rand/v2"
	"strings"
	"testing"
)

// Runs of every length put each kind of character at every place in the wide loops.
func TestUTF16AgreesWithTheStandardLibrary(t *testing.T) {
	kinds := []rune("a\x7F\u0080\u0100\u07FF\u0800\u4100\uD7FF\uE000\uFFFD\U00010000\U0010FFFF")
	random := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		text := "<"
		for range 8 {
			text += "0123456789abcdefghijklmnopq"[:random.IntN(28)] + strings.Repeat(string(kinds[random.IntN(len(kinds))]), random.IntN(4))
		}
		for name, raw := range map[string]string{"UTF-16LE": le("\uFEFF" + text), "UTF-16BE": be("\uFEFF" + text)} {
			for _, size := range []int{1 + random.IntN(40), 1000} {
				if got := decodeCut(raw, false, 1000, size); got.text != text || got.failure != "" {
					t.Fatalf("%+q in %s is read as %+v", text, name, got)
				}
				if got := encode(t, text, Prolog{Encoding: name, BOM: true}, size); got != raw {
					t.Fatalf("%+q is written in %s as %q", text, name, got)
				}
			}
		}
	}
}
