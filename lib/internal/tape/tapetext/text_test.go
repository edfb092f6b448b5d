package tapetext_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/treegen"
	"github.com/fcnstools/fcnstools/lib/fcns"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapetext"
	"github.com/fcnstools/fcnstools/lib/internal/testkit/tapetest"
)

// cat converts in, and returns the last failure, whether it was reported or returned.
func cat(in string, form tapetext.Form) (out string, failure *diag.Diagnostic) {
	j := job.New()
	j.Report.Emit = func(d *diag.Diagnostic) { failure = d }
	var to strings.Builder
	if err := tapetext.Cat(j, strings.NewReader(in), "in", &to, form, false); err != nil {
		failure = diag.From(err)
	}
	return to.String(), failure
}

// show returns a form of the tape of a document.
func show(t testing.TB, kind tapeio.Kind, xml string, form tapetext.Form) string {
	t.Helper()
	out, failure := cat(string(tapetest.Make(t, kind, xml, 0)), form)
	if failure != nil {
		t.Fatal(failure)
	}
	return out
}

func TestTheTextFormLosesNothing(t *testing.T) {
	documents := []string{
		tapetest.Sample,
		"<!DOCTYPE r []><r><a></r>",
		"\uFEFF<!DOCTYPE r []>\r\n<r a='\t\\ '>\u0085\x7f \\n </r> ",
		"<?xml version='1.0' encoding='ISO-8859-1'?><!DOCTYPE \xe9 []><\xe9>\xff</\xe9>",
		"<!DOCTYPE r []><r><!--" + strings.Repeat("- ", 600) + "--><![CDATA[" + strings.Repeat("]<&", 600) + "]]>" +
			"<?p " + strings.Repeat("?", 900) + "?>" +
			strings.Repeat("&amp;]", 300) + "</r>",
	}
	for seed := range uint64(5) {
		documents = append(documents, tapetest.Random(seed, 300))
	}
	for i, xml := range documents {
		for _, kind := range tapetest.Kinds {
			for _, chunk := range []int{0, 64} {
				tape := strings.Repeat(string(tapetest.Make(t, kind, xml, chunk)), 2)
				text, _ := cat(tape, tapetext.Text)
				if back, failure := cat(text, tapetext.Tape); back != tape {
					t.Errorf("document %d as %s, in chunks of %d, differs: %v", i, kind, chunk, failure)
				}
			}
		}
	}
}

func TestTextSavedByAnEditorIsRead(t *testing.T) {
	tape, text := show(t, tapeio.FCNS, tapetest.Sample, tapetext.Tape), show(t, tapeio.FCNS, tapetest.Sample, tapetext.Text)
	for _, saved := range []string{
		"\uFEFF" + strings.ReplaceAll(text, "\n", "\r\n"),
		strings.ReplaceAll(text, "\n", "\n\n"),
		strings.TrimSuffix(text, "\n"),
	} {
		if back, failure := cat(saved, tapetext.Tape); back != tape {
			t.Errorf("%.40q differs: %v", saved, failure)
		}
	}
}

func TestEveryCutOfTheTextIsRefused(t *testing.T) {
	text := show(t, tapeio.FCNS, "<r><a x='1'>hi</a> <b/></r>", tapetext.Text)
	for at := range len(text) - len("\n") {
		tape, failure := cat(text[:at], tapetext.Tape)
		_, passedOn := cat(tape, tapetext.Paper)
		if failure == nil || failure.Status != diag.Failed || passedOn == nil || passedOn.Status != diag.Failed {
			t.Fatalf("cut at %d: got %v, and from the tape %v", at, failure, passedOn)
		}
	}
}

func TestWrongEditsAreRefused(t *testing.T) {
	text := show(t, tapeio.FCNS, "<r><a x='1'>hi</a> <b/></r>", tapetext.Text)
	for _, c := range []struct{ from, to, want string }{
		{"fcns\t1", "fcns\t2", `expected "1"`},
		{"fcns", "other", "no kind of tape"},
		{"UTF-8", "EBCDIC-9", "EBCDIC-9"},
		{"UTF-8\t-\t-", "UTF-8\t-\tstandalone", "differ on the encoding or on standalone"},
		{"close\tb", "close\ta", "do not match"},
		{"close\tb\tR", "close\tb\tL", "do not match"},
		{"close\tr\tL\t1\t-\t-\t-\n", "", "do not match"},
		{"empty\tb\tR", "empty\tb\tL", "the side is wrong"},
		{"empty\tb", "open\tb", "out of place"},
		{"empty\tb", "empty\t1b", "is not a name"},
		{"empty", "blank", "starts no line"},
		{"end-document", "empty\tb\tR\t1\t4\t-\t-\nend-document", "second root"},
		{"\\x20", "x", "the summary of"},
		{"\\x20", "\\q", "a backslash"},
		{"hi", "h<i", `holds "<"`},
		{"hi", "h]]>", `"]]>"`},
		{"hi", "h\\x00", "XML forbids"},
		{"hi", "&e;", "needs a line of its own"},
		{"hi", "h&amp", "left open"},
		{"hi", "hi\tmore", "too many fields"},
		{"x='1'", "x='1' x='2'", "given twice"},
		{"x='1'", "x=1", `name="value"`},
		{"x='1'", "x='<'", `holds "<"`},
		{"block\t1\t1", "block\t1\t1\te\t-\t1\t1", "no reference has opened"},
	} {
		_, d := cat(strings.Replace(text, c.from, c.to, 1), tapetext.Text)
		if d == nil || d.Status != diag.Failed || d.Place.Line == 0 || !strings.Contains(d.Message, c.want) {
			t.Errorf("%q for %q: got %v, want %q at a line", c.to, c.from, d, c.want)
		}
	}
}

func TestPaperFormsFollowTheDefinition(t *testing.T) {
	for tree := range treegen.All(7) {
		for form, want := range map[tapetext.Form]string{tapetext.Paper: tree.Paper(), tapetext.Dummies: tree.PaperWithDummies()} {
			if got := show(t, tapeio.FCNS, tree.XML(), form); got != want+"\n" {
				t.Fatalf("%s:\ngot  %swant %s", tree.XML(), got, want)
			}
		}
	}
}

// What the text reader accepts must survive a round trip, and must be well-formed once decoded.
func FuzzText(f *testing.F) {
	for _, kind := range tapetest.Kinds {
		f.Add(show(f, kind, tapetest.Sample, tapetext.Text))
	}
	f.Add(show(f, tapeio.FCNS, "<?p?><r><a x='1'>hi</a> <b/><!--c--></r>", tapetext.Text))
	failed, _ := cat(string(tapetest.Make(f, tapeio.FCNS, "<r><a></r>", 0)), tapetext.Text)
	f.Add(failed)
	f.Fuzz(func(t *testing.T, text string) {
		if tapeio.Sniff([]byte(text)) {
			return
		}
		tape, failure := cat(text, tapetext.Tape)
		again, passedOn := cat(tape, tapetext.Text)
		if (failure == nil) != (passedOn == nil) {
			t.Fatalf("the text ends with %v, and its tape with %v", failure, passedOn)
		}
		if failure != nil {
			return
		}
		if back, failure := cat(again, tapetext.Tape); back != tape {
			t.Fatalf("the tape changes in a round trip: %v", failure)
		}
		// References are for the validator to check.
		if strings.Count(again, "\ndocument\t") == 1 && !strings.Contains(again, "&") &&
			!strings.Contains(again, "\nref\t") && !strings.Contains(again, "\nexpand\t") {
			checkWellFormed(t, tape)
		}
	})
}

func checkWellFormed(t *testing.T, tape string) {
	p, err := fcns.New(t.Context(), fcns.Options{NoExternal: true, Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	var xml bytes.Buffer
	if _, err := p.Decode(t.Context(), &xml, fcns.Input{Reader: strings.NewReader(tape)}, fcns.Stack); err != nil {
		return // another kind of tape, or a character that the encoding lacks
	}
	if result, err := p.CheckWellFormed(t.Context(), fcns.Input{Reader: bytes.NewReader(xml.Bytes())}); result.Status == fcns.Malformed {
		t.Fatalf("%q: %v", xml.Bytes(), err)
	}
}
