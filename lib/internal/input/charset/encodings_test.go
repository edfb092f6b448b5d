package charset

import (
	"bytes"
	"io"
	"os/exec"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

func TestEveryNameFindsItsOwnEncoding(t *testing.T) {
	for _, e := range encodings {
		for _, name := range append(strings.Fields(e.aliases), e.name) {
			if got := lookup(fold(name)); got != e {
				t.Errorf("%s does not lead to %s", name, e.name)
			}
		}
	}
}

// codes yields every byte and pair of bytes, and the longer codes of the sets that have them.
func codes(e *encoding, yield func([]byte)) {
	prefixes := map[string][]string{
		"EUC-JP":        {"\x8F"},
		"GB18030":       {"\x81\x30", "\x81\x35", "\x82\x35", "\x83\x36", "\x84\x31", "\x90\x30", "\xE3\x32"},
		"ISO-2022-JP":   {"\x1B$B", "\x1B(J"},
		"ISO-2022-JP-1": {"\x1B$B", "\x1B$(D"},
		"UTF-16LE":      {"\x3D\xD8"},
	}
	_, single := e.codec.(*singleByte)
	for _, prefix := range append(prefixes[e.name], "") {
		code := []byte(prefix + "..")
		for n := range 1 << 16 {
			code[len(prefix)], code[len(prefix)+1] = byte(n), byte(n>>8)
			if n < 1<<8 {
				yield(code[:len(prefix)+1])
			} else if !single {
				yield(code)
			}
		}
	}
}

func TestWhatCanBeReadCanBeWritten(t *testing.T) {
	for _, e := range encodings[1:] {
		_, single := e.codec.(*singleByte)
		_, stateful := e.codec.(iso2022JP)
		oneSpelling := single || e.unitSize() == 2
		decode, encode := e.newDecoder(), e.newEncoder()
		text, again := make([]byte, 16), make([]byte, 16)
		var back []byte
		lost := 0
		codes(e, func(code []byte) {
			if stateful {
				decode = e.newDecoder()
			}
			n, read, _ := decode(text, code)
			if read < len(code) {
				return
			}
			if stateful {
				decode, encode = e.newDecoder(), e.newEncoder()
			}
			back, _ = encode(back[:0], text[:n])
			back, _ = encode(back, nil)
			m, _, _ := decode(again, back)
			if !bytes.Equal(again[:m], text[:n]) || oneSpelling && !bytes.Equal(back, code) {
				if lost++; lost < 10 {
					t.Errorf("%s: % X is %+q, which is written % X", e.name, code, text[:n], back)
				}
			}
		})
	}
}

func needGlibc(t *testing.T) {
	if version, _ := exec.Command("iconv", "--version").Output(); !bytes.Contains(version, []byte("libc")) && !bytes.Contains(version, []byte("GLIBC")) {
		t.Skip("the iconv of glibc is not installed")
	}
}

func TestSingleByteSetsAgreeWithIconv(t *testing.T) {
	needGlibc(t)
	// Here x/text follows the WHATWG Encoding Standard, and glibc other tables.
	differs := map[string]string{"windows-1255": "\xCA", "macintosh": "\xC6\xF0"}
	var upper []byte
	for c := 0x80; c <= 0xFF; c++ {
		upper = append(upper, byte(c), '\n')
	}
	for _, e := range encodings {
		s, single := e.codec.(*singleByte)
		if !single {
			continue
		}
		iconv := exec.Command("iconv", "-c", "-f", e.name, "-t", "UTF-8")
		iconv.Stdin = bytes.NewReader(upper)
		out, _ := iconv.Output() // it fails when it drops a byte
		lines := strings.Split(string(out), "\n")
		if len(lines) != 129 {
			t.Errorf("%s: iconv wrote %q", e.name, out)
			continue
		}
		for i, want := range lines[:128] {
			if got := strings.Trim(string(s.table()[0x80+i]), replacement); got != want && strings.IndexByte(differs[e.name], byte(0x80+i)) < 0 {
				t.Errorf("%s: 0x%X is %+q, but %+q to iconv", e.name, 0x80+i, got, want)
			}
		}
	}
}

func TestWriterRefusesWhatItCannotEncode(t *testing.T) {
	for _, c := range []struct{ encoding, text, want string }{
		{"latin1", "a€", "character U+20AC cannot be written in ISO-8859-1"},
		{"ascii", "é", "character U+00E9"},
		{"sjis", "日😀", "character U+1F600"},
		{"iso-2022-jp", "日😀", "character U+1F600"},
		{"gb18030", "a\xFFb", "byte 0xFF"},
		{"UTF-16LE", "a\xFFb", "byte 0xFF"},
		{"UTF-16LE", "a\xE6\x97", "byte 0xE6"},
	} {
		w, _ := NewWriter(io.Discard, c.encoding, false)
		_, err := io.WriteString(w, c.text)
		if err == nil {
			err = w.Close()
		}
		if err == nil || diag.From(err).Status != diag.Failed || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%q in %s gives %v, want %q", c.text, c.encoding, err, c.want)
		}
	}
	if _, err := NewWriter(io.Discard, "x-klingon", false); err == nil {
		t.Error("an unknown encoding has a writer")
	}
	if _, err := NewWriter(io.Discard, "latin1", true); err == nil {
		t.Error("Latin-1 has a byte-order mark")
	}
}
