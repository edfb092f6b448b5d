package charset

import (
	"bytes"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"unicode"
)

// readByIconv returns what iconv makes of each code, or "" unless that is one whole character.
func readByIconv(t *testing.T, name string, codes [][]byte) []string {
	// It skips bad bytes, up to a whole code. The spaces keep that from taking a line end.
	iconv := exec.Command("iconv", "-c", "-f", name, "-t", "UTF-8")
	iconv.Stdin = bytes.NewReader(append(bytes.Join(codes, []byte("   \n")), "   \n"...))
	out, _ := iconv.Output()
	lines := strings.Split(strings.ReplaceAll(string(out), " ", ""), "\n")
	if len(lines) != len(codes)+1 {
		t.Fatalf("%s: iconv wrote %d lines for %d codes", name, len(lines)-1, len(codes))
	}
	return lines[:len(codes)]
}

func TestEastAsianSetsAgreeWithIconv(t *testing.T) {
	needGlibc(t)
	skipped := map[string]span{"Big5": {0xC6A1, 0xC8FE}} // private use to glibc
	for _, name := range []string{"Shift_JIS", "windows-31j", "EUC-JP", "GB2312", "GBK", "GB18030", "Big5", "EUC-KR", "CP949"} {
		e := lookup(fold(name))
		var pairs, seconds [][]byte
		for code := range block(span{0x81, 0xFE}, span{0x40, 0xFE}) {
			if code < skipped[name].first || code > skipped[name].last {
				pair := appendCode(nil, code)
				pairs, seconds = append(pairs, pair), append(seconds, pair[1:])
			}
		}
		whole, rest := readByIconv(t, name, pairs), readByIconv(t, name, seconds)
		decode, text, wrong := e.newDecoder(), make([]byte, 16), 0
		for i, pair := range pairs {
			n, read, _ := decode(text, pair)
			got, want := []rune(string(text[:n])), []rune(whole[i])
			if len(got) != 1 || read < len(pair) {
				got = nil
			}
			if len(want) != 1 || whole[i] == rest[i] || want[0] < 0xA0 || n > 0 && got == nil {
				want = nil // the first byte was skipped, or stands alone
			}
			laterEdition := name == "GB18030" && got != nil && got[0] >= 0xE766 && unicode.Is(unicode.Co, got[0]) && want != nil && !unicode.Is(unicode.Co, want[0])
			if !slices.Equal(got, want) && !laterEdition {
				if wrong++; wrong < 5 {
					t.Errorf("%s: % X is %U, but %U to iconv", name, pair, got, want)
				}
			}
		}
	}
}

func TestAStoredStreamMayHoldTheCharactersOfTheWiderSet(t *testing.T) {
	for _, c := range []struct{ encoding, text, want string }{
		{"Shift_JIS", "①\uFF5E", "\x87\x40\x81\x60"},
		{"EUC-JP", "①", "\xAD\xA1"},
		{"ISO-2022-JP", "ｱ丂.", "\x1B(I1\x1B$(D0!\x1B(B."},
		{"ISO-2022-JP", "\uFF5E.", "\x1B$B!A\x1B(B."},
		{"Big5", "Ê\u0304", "\x88\x62"},
		{"EUC-KR", "갂", "\x81\x41"},
		{"KOI8-U", "ў", "\xAE"},
	} {
		if got := encode(t, c.text, Prolog{Encoding: c.encoding}, 99); got != c.want {
			t.Errorf("%s: %q is written % X", c.encoding, c.text, got)
		}
	}
}

func TestABadByteNamesTheWiderSet(t *testing.T) {
	if hint := lookup("sjis").undecodable([]byte{0x87}).Hint; !strings.Contains(hint, `encoding="windows-31j"`) {
		t.Errorf("the hint is %q", hint)
	}
}
