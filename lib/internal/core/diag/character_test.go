package diag

import (
	"testing"
	"unicode/utf8"
)

func TestChar(t *testing.T) {
	for _, c := range []struct {
		r           rune
		shown, hint string
	}{
		{'x', `"x"`, ""},
		{'"', `'"'`, ""},
		{'é', `"é" (U+00E9)`, ""},
		{0x1B, "U+001B", ""},
		{0xA0, "U+00A0 (no-break space)", "replace the no-break space with an ordinary space"},
		{0x200B, "U+200B (zero-width space)", "remove the zero-width space, which most editors do not show"},
		{0x202E, "U+202E (text direction control)", "remove the text direction control, which most editors do not show"},
		{'“', `"“" (U+201C, typographic quotation mark)`, `replace the typographic quotation mark with a straight "`},
		{'＞', `"＞" (U+FF1E, full-width form)`, `replace the full-width form with the ASCII ">"`},
		{0x0441, "\"\u0441\" (U+0441, Cyrillic letter)", `replace the Cyrillic letter with the ASCII "c"`},
	} {
		if shown, hint := Char(c.r), CharHint(c.r); shown != c.shown || hint != c.hint {
			t.Errorf("%U is shown as %s with hint %q", c.r, shown, hint)
		}
	}
}

func TestAlphabetsArePaired(t *testing.T) {
	for _, a := range &alphabets {
		if utf8.RuneCountInString(a.letters) != len(a.latin) || len(a.letters) != 2*len(a.latin) {
			t.Errorf("%s: %q does not pair with %q", a.name, a.letters, a.latin)
		}
	}
}

func TestConfusableDifference(t *testing.T) {
	for _, c := range []struct {
		word, other string
		want        rune
	}{
		{"n\u043Ete", "note", 0x043E},
		{"note\u200D", "note", 0x200D},
		{"yes\u00A0", "yes", 0xA0},
		{"en\u2013GB", "en-GB", 0x2013},
		{"note", "note", 0},
		{"n\u043Etes", "note", 0},
	} {
		if got, ok := ConfusableDifference(c.word, c.other); got != c.want || ok != (c.want != 0) {
			t.Errorf("ConfusableDifference(%q, %q) = %U, %v", c.word, c.other, got, ok)
		}
	}
}

func TestHTMLEntity(t *testing.T) {
	for name, want := range map[string]string{
		"nbsp": "&#160;", "eacute": "&#233;", "Afr": "&#120068;", "semi": "&#59;", "NotEqualTilde": "&#8770;&#824;",
		"notes": "", "copyright": "", "x": "", "": "", "#65": "", "NBSP": "",
	} {
		if got := HTMLEntity(name); got != want {
			t.Errorf("HTMLEntity(%q) = %q, want %q", name, got, want)
		}
	}
}
