package chardata

import (
	"encoding/xml"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// transcript is an Output that writes "¶" for a Break, and a name in braces for an unresolved entity.
type transcript struct{ strings.Builder }

func (t *transcript) Text(text []byte)       { t.Write(text) }
func (t *transcript) Break()                 { t.WriteString("¶") }
func (t *transcript) Unresolved(name string) { t.WriteString("{" + name + "}") }

func decode(inFile bool, pieces ...string) string {
	var out transcript
	d := Decoder{Out: &out}
	for _, piece := range pieces {
		d.Decode([]byte(piece), inFile)
	}
	return out.String()
}

// decodeByLibrary is decode by encoding/xml.
func decodeByLibrary(t *testing.T, text string) string {
	var out transcript
	for d := xml.NewDecoder(strings.NewReader(text)); ; {
		token, err := d.Token()
		if err == io.EOF {
			return out.String()
		} else if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		if characters, ok := token.(xml.CharData); ok {
			out.Text(characters)
		} else {
			out.Break()
		}
	}
}

func randomContent(r *rand.Rand) (text string) {
	some := func(most int, parts ...string) (text string) {
		for range r.IntN(most + 1) {
			text += parts[r.IntN(len(parts))]
		}
		return text
	}
	for range 1 + r.IntN(5) {
		switch r.IntN(6) {
		case 0:
			text += "<!--" + some(3, "x", "-x", ">", "->", "<", "&", "?>", "]]>", "\r\n") + "-->"
		case 1:
			text += "<?pi " + some(3, "x", "?", "x>", "-->", "<", "&", "\r") + "?>"
		case 2:
			text += "<![CDATA[" + some(5, "x", "]", "]]", "x>", "x]>", "&amp;", "<!--", "\r", "\n", "é") + "]]>"
		case 3:
			text += some(2, "&lt;", "&gt;", "&amp;", "&apos;", "&quot;", "&#13;", "&#10;", "&#x0d;", "&#00100;", "&#x00100;", "&#x1F600;")
		default:
			text += some(4, "x", "eight by", "é", "\U0001F600", "]", "x>", ";", "\r", "\n", "\r\n", "\t", "%=")
		}
	}
	return text
}

func TestEveryCutGivesWhatEncodingXMLGives(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		text := randomContent(r)
		want := decodeByLibrary(t, text)
		var smallest []string
		for cut, start := 1, 0; cut <= len(text); cut++ {
			if cut < len(text) && (!utf8.RuneStart(text[cut]) || text[cut-1:cut+1] == "\r\n") {
				continue
			}
			if got := decode(true, text[:cut], text[cut:]); got != want {
				t.Fatalf("%q and %q give %q, want %q", text[:cut], text[cut:], got, want)
			}
			smallest, start = append(smallest, text[start:cut]), cut
		}
		if got := decode(true, smallest...); got != want {
			t.Fatalf("%q gives %q, want %q", smallest, got, want)
		}
	}
}

func TestACarriageReturnInAnEntityIsKept(t *testing.T) {
	if got, want := decode(false, "a\r\nb\r<![CDATA[\r\n]]>"), "a\r\nb\r\r\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestLeadingZerosAreNotHeld(t *testing.T) {
	var out transcript
	d := Decoder{Out: &out}
	d.Decode([]byte("&#x"+strings.Repeat("0", 100_000)+"41;"), true)
	if out.String() != "A" || cap(d.markup) > 100 {
		t.Errorf("got %q with a buffer of %d bytes", out.String(), cap(d.markup))
	}
}

func TestResetDropsBegunMarkup(t *testing.T) {
	for _, begun := range []string{"&#1", "<!", "<!-- -", "<?pi ?", "<![CDATA[]]"} {
		var out transcript
		d := Decoder{Out: &out}
		d.Decode([]byte(begun), true)
		d.Reset()
		out.Reset()
		if d.Decode([]byte("a&lt;<![CDATA[>]]>"), true); out.String() != "a<>" {
			t.Errorf("after %q: got %q", begun, out.String())
		}
	}
}

func TestAnUndeclaredEntityIsPassedOn(t *testing.T) {
	var out transcript
	d := Decoder{Out: &out, Entities: dtd.NewLoader(nil, limit.Defaults()).Entities(nil, nil, false, "")}
	d.Decode([]byte("a"), true)
	d.Entity("u")
	if d.Decode([]byte("b"), true); out.String() != "a{u}b" {
		t.Errorf("got %q", out.String())
	}
}
