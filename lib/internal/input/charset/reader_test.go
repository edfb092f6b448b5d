package charset

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

const bom8 = "\xEF\xBB\xBF"

func declare(encoding string) string { return `<?xml version="1.0" encoding="` + encoding + `"?>` }

func le(text string) string {
	var raw []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		raw = append(raw, byte(unit), byte(unit>>8))
	}
	return string(raw)
}

func be(text string) string {
	raw := []byte(le(text))
	for i := 0; i < len(raw); i += 2 {
		raw[i], raw[i+1] = raw[i+1], raw[i]
	}
	return string(raw)
}

// cut limits each Read of r to size bytes.
type cut struct {
	r    io.Reader
	size int
}

func (c cut) Read(p []byte) (int, error) { return c.r.Read(p[:min(len(p), c.size)]) }

type outcome struct {
	prolog  Prolog
	text    string
	failure string
}

func describe(d *diag.Diagnostic) string {
	return fmt.Sprintf("%d %s %d:%d %s | %s | %s", d.Status, d.Code, d.Place.Line, d.Place.Column, d.Message, d.Notes, d.Hint)
}

func decodeCut(raw string, entity bool, in, out int) outcome {
	r := NewReader(cut{iotest.DataErrReader(strings.NewReader(raw)), in})
	p, failure := r.Start(entity)
	if failure != nil {
		return outcome{failure: describe(failure)}
	}
	text, err := io.ReadAll(cut{r, out})
	if bad, ok := errors.AsType[*BadByteError](err); ok {
		return outcome{p, string(text), describe(bad.Finding)}
	}
	return outcome{prolog: p, text: string(text)}
}

// decode also checks that the outcome does not depend on the size of reads on either side.
func decode(t *testing.T, raw string, entity bool) outcome {
	t.Helper()
	want := decodeCut(raw, entity, 1<<20, 1<<20)
	for _, sizes := range [][2]int{{1, 1}, {1, 999}, {999, 1}, {2, 3}, {3, 4}, {7, 5}, {999, 17}} {
		if got := decodeCut(raw, entity, sizes[0], sizes[1]); got != want {
			t.Fatalf("%q in reads of %v gives\n%+v, but whole\n%+v", raw, sizes, got, want)
		}
	}
	return want
}

func encode(t *testing.T, text string, p Prolog, size int) string {
	t.Helper()
	var out bytes.Buffer
	w, err := NewWriter(&out, p.Encoding, p.BOM)
	if err == nil {
		_, err = io.Copy(w, cut{strings.NewReader(text), size})
	}
	if err != nil || w.Close() != nil {
		t.Fatalf("writing %q in %s: %v", text, p.Encoding, err)
	}
	return out.String()
}

const wideText = "<a>plain ASCII text, é, 日本 and 😀</a>"

var samples = []struct{ raw, encoding, text string }{
	{"", "UTF-8", ""},
	{"<", "UTF-8", "<"},
	{"<?xml", "UTF-8", "<?xml"},
	{"<?xml-stylesheet?>", "UTF-8", "<?xml-stylesheet?>"},
	{bom8 + wideText, "UTF-8", wideText},
	{bom8 + bom8, "UTF-8", bom8},
	{"\xFF\xFE" + le(wideText), "UTF-16LE", wideText},
	{"\xFE\xFF" + be(declare("utf-16")+wideText), "UTF-16BE", declare("utf-16") + wideText},
	{le(declare("UTF-16") + wideText), "UTF-16LE", declare("UTF-16") + wideText},
	{be(declare("UTF-16BE") + wideText), "UTF-16BE", declare("UTF-16BE") + wideText},
	{declare("ascii") + "<a/>", "US-ASCII", declare("ascii") + "<a/>"},
	{declare("Latin1") + "M\xFCller of the long name \x85\xFF", "ISO-8859-1", declare("Latin1") + "Müller of the long name \u0085ÿ"},
	{declare("ISO_8859-15") + "\xA4\x80", "ISO-8859-15", declare("ISO_8859-15") + "€\u0080"},
	{declare("cp1252") + "\x93\x80\x94", "windows-1252", declare("cp1252") + "“€”"},
	{declare("koi8-r") + "\xCD\xC9\xD2", "KOI8-R", declare("koi8-r") + "мир"},
	{declare("TIS-620") + "\xA1", "TIS-620", declare("TIS-620") + "ก"},
	{declare("euc-jp") + "\xC6\xFC\x8E\xB1\x8F\xB0\xA1.", "EUC-JP", declare("euc-jp") + "日ｱ丂."},
	{declare("SJIS") + "\x93\xFA\x95\x5C\xB1.", "Shift_JIS", declare("SJIS") + "日表ｱ."},
	{declare("cp932") + "\x87\x40\x81\x60\xF0\x40", "windows-31j", declare("cp932") + "①\uFF5E\uE000"},
	{declare("sjis") + "\x81\x60\x81\x7C", "Shift_JIS", declare("sjis") + "\u301C\u2212"},
	{declare("iso-2022-jp") + "\x1B$BF|!A\x1B(J\\\x1B(B\\", "ISO-2022-JP", declare("iso-2022-jp") + "日\u301C¥\\"},
	{declare("iso-2022-jp-1") + "\x1B$(D0!\x1B(B.", "ISO-2022-JP-1", declare("iso-2022-jp-1") + "丂."},
	{declare("gb2312") + "\xD6\xD0.", "GB2312", declare("gb2312") + "中."},
	{declare("gb18030") + "\xAA\xA1\xA8\xBC\xFE\xA0", "GB18030", declare("gb18030") + "\uE000\uE7C7\uE864"},
	{declare("gb18030") + "\x84\x31\xA4\x37\xD6\xD0\x84\x31\xA4\x37\x94\x39\xFC\x36", "GB18030", declare("gb18030") + "\uFFFD中\uFFFD😀"},
	{declare("big5") + "\xA4\x51\xB4\xE4", "Big5", declare("big5") + "十港"},
	{declare("big5-hkscs") + "\xA4\x51\xB4\xE4\x88\x62\x88\x66\x88\xA7", "Big5-HKSCS", declare("big5-hkscs") + "十港Ê\u0304Êê"},
	{declare("euc-kr") + "\xC7\xD1.", "EUC-KR", declare("euc-kr") + "한."},
}

func TestSamplesDecodeAndComeBack(t *testing.T) {
	for _, s := range samples {
		got := decode(t, s.raw, false)
		if got.failure != "" || got.text != s.text || got.prolog.Encoding != s.encoding {
			t.Errorf("%q gives %+v, want %q in %s", s.raw, got, s.text, s.encoding)
			continue
		}
		for _, size := range []int{1, 2, 3, 999} {
			if back := encode(t, got.text, got.prolog, size); back != s.raw {
				t.Errorf("%q comes back as %q in writes of %d", s.raw, back, size)
			}
		}
	}
}

func TestProlog(t *testing.T) {
	const declaration = "<?xml\r\n version = '1.7'\tencoding='Utf-16' standalone=\"yes\" ?>"
	want := Prolog{Encoding: "UTF-16LE", BOM: true, Standalone: true, Version: "1.7", Length: len(declaration), declared: true}
	if got := decode(t, le("\uFEFF"+declaration+"<a/>"), false); got.prolog != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if got := decode(t, `<?xml encoding="UTF-8"?>`, true); got.failure != "" || got.prolog.Version != "" {
		t.Errorf("a text declaration needs no version, but got %+v", got)
	}
}

func TestFailures(t *testing.T) {
	for _, c := range []struct {
		raw    string
		entity bool
		want   string
	}{
		{`<?xml?>`, false, "3 declaration 1:1 the XML declaration must start with the version"},
		{`<?xml encoding="UTF-8"?>`, false, "3 declaration 1:1 the XML declaration must start"},
		{`<?xml encoding="UTF-8" version="1.0"?>`, false, `3 declaration 1:24 the XML declaration cannot have "version" here`},
		{`<?xml VERSION="1.0"?>`, false, `3 declaration 1:7 the XML declaration cannot have "VERSION"`},
		{`<?xml version="1.0"encoding="UTF-8"?>`, false, "3 declaration 1:20 the XML declaration needs white space"},
		{"<?xml\r\nversion\r'1.0'?>", false, `3 declaration 3:1 the XML declaration needs "="`},
		{`<?xml version=“1.0”?>`, false, "3 declaration 1:15 the XML declaration needs straight quotes"},
		{`<?xml version="1.0'?>`, false, "3 declaration 1:15 the XML declaration needs a matching quote"},
		{`<?xml version="1.0`, false, "3 declaration 1:15 the XML declaration needs a matching quote"},
		{`<?xml version="1.0">`, false, `3 declaration 1:20 the XML declaration must end with "?>"`},
		{`<?xml version="2.0"?>`, false, `3 declaration 1:7 the XML declaration gives "2.0"`},
		{`<?xml version="1."?>`, false, `3 declaration 1:7 the XML declaration gives "1."`},
		{`<?xml version="1.0x0"?>`, false, `3 declaration 1:7 the XML declaration gives "1.0x0"`},
		{`<?xml version="1.0" standalone="YES"?>`, false, "3 declaration 1:21 the XML declaration gives standalone"},
		{declare(""), false, `3 declaration 1:21 the XML declaration gives ""`},
		{declare("8859-1"), false, `3 declaration 1:21 the XML declaration gives "8859-1"`},
		{declare("UTF 8"), false, `3 declaration 1:21 the XML declaration gives "UTF 8"`},
		{`<?xml version="1.0"?>`, true, "3 declaration 1:1 the text declaration must name the encoding"},
		{`<?xml encoding="UTF-8" standalone="no"?>`, true, "3 declaration 1:24 the text declaration may not have standalone"},
		{declare("x-klingon"), false, `2 encoding-unsupported 1:21 encoding "x-klingon"`},
		{declare("ANSI"), false, `2 encoding-unsupported 1:21 encoding "ANSI" is not supported | [] | name the Windows code page`},
		{"\xFF\xFE\x00\x00<\x00\x00\x00", false, "2 encoding-unsupported 1:1 the file is in UTF-32LE"},
		{"\x00\x00\x00<", false, "2 encoding-unsupported 1:1 the file is in UTF-32BE"},
		{"\x4C\x6F\xA7\x94\x93", false, "2 encoding-unsupported 1:1 the file is in an EBCDIC"},
		{"\x1F\x8B\x08\x00", true, "2 compression-unsupported 1:1 this is compressed data"},
		{"\x28\xB5\x2F\xFD", false, "2 compression-unsupported 1:1 this is compressed data"},
		{"a.xml" + strings.Repeat("\x00", 252) + "ustar  \x00", false, "2 compression-unsupported 1:1 this is a tar archive"},
		{declare("utf-16"), false, `3 encoding-mismatch 1:21 the declaration says "utf-16", but it is itself written with one byte`},
		{declare("UTF-32"), false, "3 encoding-mismatch 1:21"},
		{bom8 + declare("latin1"), false, `3 encoding-mismatch 1:21 the declaration says "latin1", but the file starts with the byte-order mark`},
		{le("\uFEFF" + declare("UTF-8")), false, `3 encoding-mismatch 1:21 the declaration says "UTF-8", but the file is written in UTF-16LE`},
		{be(declare("UTF-16LE")), false, "3 encoding-mismatch 1:21"},
		{le("<a/>"), false, "3 encoding-mismatch 1:1 the file is in UTF-16LE but has neither"},
	} {
		if got := decode(t, c.raw, c.entity); !strings.HasPrefix(got.failure, c.want) {
			t.Errorf("%q gives %q, want %q", c.raw, got.failure, c.want)
		}
	}
}

func TestBadBytesComeAfterTheTextBeforeThem(t *testing.T) {
	for _, c := range []struct{ raw, last, want string }{
		{declare("ascii") + "caf\xE9!", "caf", "byte 0xE9 does not start a character in US-ASCII"},
		{declare("cp1252") + "\xE9\x81!", "é", "byte 0x81"},
		{declare("latin3") + "a\xA5", "a", "byte 0xA5"},
		{declare("sjis") + "\x93\xFA\x93 !", "日", "byte 0x93"},
		{declare("sjis") + "\x93\xFA\x87\x40", "日", "byte 0x87"},
		{declare("iso-2022-jp") + "a\x1B(I1", "a", "byte 0x1B"},
		{declare("iso-2022-jp") + "a\x1B$(D0!", "a", "byte 0x1B"},
		{declare("sjis") + "\x93\xFA\x93", "日", "ends inside a character"},
		{declare("gb18030") + "\x84\x31\xA4\x37\xFF!", "\uFFFD", "byte 0xFF"},
		{declare("iso-2022-jp") + "a\x1B$A!!", "a", "byte 0x1B"},
		{declare("iso-2022-jp") + "\x1B$BF|F\x7F", "日", "byte 0x46"},
		{le("\uFEFFab") + "\x00\xD8" + le("c"), "ab", "surrogate 0xD800"},
		{be("\uFEFFab") + "\xDC\x00" + be("c"), "ab", "surrogate 0xDC00"},
		{le("\uFEFFab") + "\n", "ab", "ends inside a character"},
	} {
		got := decode(t, c.raw, false)
		if !strings.HasSuffix(got.text, c.last) || !strings.HasPrefix(got.failure, "3 encoding-byte") || !strings.Contains(got.failure, c.want) {
			t.Errorf("%q gives %+v, want %q and then %q", c.raw, got, c.last, c.want)
		}
	}
}

func TestDamagedSamplesDoNotDependOnReads(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		if raw := []byte(samples[random.IntN(len(samples))].raw); len(raw) > 0 {
			raw[max(random.IntN(len(raw)), random.IntN(len(raw)))] = byte(random.Uint32())
			decode(t, string(raw), false)
		}
	}
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestEndlessDeclaration(t *testing.T) {
	_, failure := NewReader(io.MultiReader(strings.NewReader("<?xml "), endless('\n'))).Start(false)
	if failure == nil || failure.Status != diag.Failed || failure.Code != "declaration-length" {
		t.Errorf("got %v", failure)
	}
}

func TestReadErrorsAreNotTakenForBadXML(t *testing.T) {
	broken := errors.New("broken")
	for _, s := range samples {
		for n := range len(s.raw) {
			r := NewReader(io.MultiReader(strings.NewReader(s.raw[:n]), iotest.ErrReader(broken)))
			var err error
			if _, failure := r.Start(false); failure != nil {
				err = failure
			} else {
				_, err = io.ReadAll(r)
			}
			if !errors.Is(err, broken) {
				t.Fatalf("%q and then a failure gives %v", s.raw[:n], err)
			}
		}
	}
}

// watched remembers the buffer of the last Read.
type watched struct {
	io.Reader
	last *byte
}

func (w *watched) Read(p []byte) (int, error) {
	w.last = &p[0]
	return w.Reader.Read(p)
}

func TestASCIIGoesStraightToTheCaller(t *testing.T) {
	for _, name := range []string{"UTF-8", "ISO-8859-1"} {
		source := &watched{Reader: io.MultiReader(strings.NewReader(declare(name)), endless('x'))}
		r, p := NewReader(source), make([]byte, 4096)
		r.Start(false)
		if allocations := testing.AllocsPerRun(10, func() { r.Read(p) }); allocations > 0 || source.last != &p[0] {
			t.Errorf("%s: %v allocations; read in place: %v", name, allocations, source.last == &p[0])
		}
	}
}

func TestReadEntity(t *testing.T) {
	raw := declare("latin1") + "\r\ncaf\xE9"
	text, p, failure := ReadEntity(strings.NewReader(raw), int64(len(raw)+1))
	if failure != nil || string(text[p.Length:]) != "\r\ncafé" {
		t.Errorf("got %q, %v", text, failure)
	}
	if _, _, failure := ReadEntity(strings.NewReader(raw), int64(len(raw))); failure != TooLong {
		t.Errorf("one byte too many gives %v", failure)
	}
	for raw, want := range map[string]string{
		"é\r\né\x01":                 "3 character 2:2 character U+0001 is not allowed",
		"\uFFFE":                     "3 character 1:1 character U+FFFE",
		"caf\xE9 ":                   `3 encoding-byte 1:4 byte 0xE9 is not valid UTF-8 here | [a file that declares no encoding must be UTF-8, but this one seems to be saved in another; in windows-1252 this byte is "é"]`,
		declare("utf-8") + "\n\x93":  "3 encoding-byte 2:1 byte 0x93 is not valid UTF-8 here | [the declaration says UTF-8",
		bom8 + "\xED\xA0\x80":        "3 encoding-byte 1:1 byte 0xED is not valid UTF-8 here | [the file starts with the byte-order mark",
		declare("ascii") + "\na\xE9": "3 encoding-byte 2:2 byte 0xE9 does not start",
	} {
		if _, _, failure := ReadEntity(strings.NewReader(raw), 999); failure == nil || !strings.HasPrefix(describe(failure), want) {
			t.Errorf("%q gives %+v, want %q", raw, failure, want)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	line := "<author>A name of the usual length</author>\n"
	for name, raw := range map[string]string{
		"latin1-ascii":  declare("latin1") + strings.Repeat(line, 1e5),
		"latin1-sparse": declare("latin1") + strings.Repeat(strings.Repeat(line, 10)+"\xFC", 1e4),
		"koi8-dense":    declare("koi8-r") + strings.Repeat("\xCD\xC9\xD2\xCD\xC9\xD2 ", 1e6),
		"utf16":         le("\uFEFF" + strings.Repeat(line+"é", 1e5)),
		"utf16-dense":   be("\uFEFF" + strings.Repeat("<p>Широкая электрификация, 日本語の文章です</p>\n", 1e5)),
		"shift-jis":     declare("sjis") + strings.Repeat(line+"\x93\xFA\x93\xFA\x93\xFA", 1e5),
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(raw)))
			p := make([]byte, blockSize)
			for b.Loop() {
				r := NewReader(strings.NewReader(raw))
				r.Start(false)
				for err := error(nil); err == nil; {
					_, err = r.Read(p)
				}
			}
		})
	}
}
