package fcns_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

const pairDoctype = `<!DOCTYPE r [<!ELEMENT r (a?,b?)><!ELEMENT a EMPTY><!ELEMENT b EMPTY><!ATTLIST a to IDREF #IMPLIED>]>`

type validation func(*fcns.Processor, fcns.Input) (fcns.Result, error)

func withOptions(t *testing.T, o fcns.Options) *fcns.Processor {
	p, err := fcns.New(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func xmlValidations(t *testing.T) map[string]validation {
	return map[string]validation{
		"xml": func(p *fcns.Processor, in fcns.Input) (fcns.Result, error) { return p.Validate(t.Context(), in) },
		"binary": func(p *fcns.Processor, in fcns.Input) (fcns.Result, error) {
			return p.ValidateBinary(t.Context(), in, fcns.TwoPass)
		},
	}
}

func tapeValidations(t *testing.T) map[string]validation {
	all := map[string]validation{}
	for _, a := range []fcns.Algorithm{fcns.Stack, fcns.OnePass, fcns.TwoPass} {
		all[string(a)] = func(p *fcns.Processor, in fcns.Input) (fcns.Result, error) {
			return p.ValidateStream(t.Context(), in, a)
		}
	}
	return all
}

// verdictsOf also checks that each verdict follows exactly its own findings, and that the worst is the result.
func verdictsOf(t *testing.T, p *fcns.Processor, validate validation, in fcns.Input) (all []fcns.Verdict) {
	t.Helper()
	var pending []*fcns.Finding
	worst := fcns.OK
	in.Report = func(f *fcns.Finding) { pending = append(pending, f) }
	in.Verdict = func(v *fcns.Verdict) {
		if int64(len(pending)) != v.Errors+v.Warnings || slices.ContainsFunc(pending, func(f *fcns.Finding) bool { return f.Document != v.Document }) {
			t.Errorf("%+v follows %v", *v, pending)
		}
		all, pending, worst = append(all, *v), nil, worst.Worse(v.Status)
	}
	if result, _ := validate(p, in); result.Status != worst || len(pending) > 0 {
		t.Errorf("the result is %v and the worst verdict %v; findings after the last: %v", result.Status, worst, pending)
	}
	return all
}

func inUTF16(text string) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune("\uFEFF" + text)) {
		b = append(b, byte(unit), byte(unit>>8))
	}
	return string(b)
}

func gzipped(text string) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	io.WriteString(w, text)
	w.Close()
	return b.Bytes()
}

func TestVerdictsPlaceEachDocumentInItsSource(t *testing.T) {
	declare := func(encoding string) string { return `<?xml version="1.0" encoding="` + encoding + `"?>` + pairDoctype }
	documents := []struct {
		text   string // of two lines
		status fcns.Status
	}{
		{"\uFEFF" + declare("UTF-8") + "\n<r><!--é--></r>\n", fcns.OK},
		{declare("ISO-8859-1") + "\n<r><!--\xE9\xE9\xE9--><a to='x'/></r>\n", fcns.Invalid},
		{inUTF16(declare("UTF-16") + "\n<r><!--😀é--></r>\n"), fcns.OK},
		{declare("ISO-8859-1") + "\n<r><!--\xE9--><a></r>\n", fcns.Malformed},
		{"<?xml version='1.0' what?>\n<r/>\n", fcns.Malformed},
		{inUTF16(declare("UTF-16") + "\n<r><a></r>\n"), fcns.Malformed},
		{declare("ISO-2022-JP") + "\n<r><!--\x1b$B$\"\x1b(B--></r>\n", fcns.OK},
		{"\uFEFF" + declare("UTF-8") + "\n<r><b/><a/></r>\n", fcns.Invalid},
	}
	var text string
	var want []fcns.Verdict
	for i, d := range documents {
		want = append(want, fcns.Verdict{
			File: "in", Document: int64(i + 1), Line: int64(2*i + 1), Offset: int64(len(text)), Status: d.status, Errors: min(int64(d.status), 1),
		})
		text += d.text
	}
	p := withOptions(t, fcns.Options{Multi: true})
	for name, validate := range xmlValidations(t) {
		for _, r := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text)), bytes.NewReader(gzipped(text))} {
			if got := verdictsOf(t, p, validate, fcns.Input{Reader: r, Name: "in"}); !slices.Equal(got, want) {
				t.Errorf("%s, %T:\n got %v\nwant %v", name, r, got, want)
			}
		}
	}
	var tape bytes.Buffer
	for i := range want {
		want[i].Offset = 0
	}
	for range 2 {
		p.Encode(t.Context(), &tape, fcns.Input{Reader: strings.NewReader(text), Name: "in"}, "")
	}
	for name, validate := range tapeValidations(t) {
		if got := verdictsOf(t, p, validate, fcns.Input{Reader: bytes.NewReader(tape.Bytes())}); !slices.Equal(got, slices.Repeat(want, 2)) {
			t.Errorf("%s:\n got %v\nwant twice %v", name, got, want)
		}
	}
}

func TestTapeGivesTheVerdictsOfItsSources(t *testing.T) {
	badChecksum := gzipped("<r></a>" + strings.Repeat(" ", 1<<20))
	badChecksum[len(badChecksum)-5]++
	sources := []string{pairDoctype + "<r/>", "", "<r>", "<!DOCTYPE r [\n\n?]><r/>", "\x1f\x8b", string(badChecksum), "<r/>", pairDoctype + "<r/>"}
	p := withOptions(t, fcns.Options{})
	var tape bytes.Buffer
	var want []fcns.Verdict
	for i, text := range sources {
		input := func() fcns.Input { return fcns.Input{Reader: strings.NewReader(text), Name: fmt.Sprint(i)} }
		want = append(want, verdictsOf(t, p, xmlValidations(t)["xml"], input())...)
		p.Encode(t.Context(), &tape, input(), "")
	}
	if len(want) != len(sources) {
		t.Fatalf("%d documents gave %v", len(sources), want)
	}
	for name, validate := range tapeValidations(t) {
		if got := verdictsOf(t, p, validate, fcns.Input{Reader: bytes.NewReader(tape.Bytes())}); !slices.Equal(got, want) {
			t.Errorf("%s:\n got %v\nwant %v", name, got, want)
		}
	}
	for cut := 0; cut < tape.Len(); cut += 7 {
		verdictsOf(t, p, tapeValidations(t)["stack"], fcns.Input{Reader: bytes.NewReader(tape.Bytes()[:cut])})
	}
}

// The paper's validators keep only the first few faults of a document, which may all be ignored ones.
func TestIgnoredFindingsHideNoOthers(t *testing.T) {
	text := `<!DOCTYPE r [<!ELEMENT r (a*)><!ELEMENT a (b?)><!ELEMENT b EMPTY>]><r>` +
		strings.Repeat("<a>text</a>", 5000) + "<a><b>text</b></a>" + strings.Repeat("<a>text</a>", 5000) + "</r>"
	p := withOptions(t, fcns.Options{MaxErrors: 1, Ignore: []string{"text-misplaced"}})
	var tape bytes.Buffer
	p.Encode(t.Context(), &tape, fcns.Input{Reader: strings.NewReader(text)}, "")
	for name, validate := range tapeValidations(t) {
		_, err := validate(p, fcns.Input{Reader: bytes.NewReader(tape.Bytes())})
		if f := fcns.AsFinding(err); f == nil || f.Code != "element-not-empty" {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// A DTD lists only so many errors, and those that it leaves out may have any code.
func TestIgnoredErrorsInADTDHideNoOthers(t *testing.T) {
	p := withOptions(t, fcns.Options{Ignore: []string{"dtd-duplicate-name"}})
	for repeats, want := range map[int]fcns.Status{10: fcns.OK, 11_000: fcns.Invalid} {
		var subset strings.Builder
		for i := range repeats {
			fmt.Fprintf(&subset, "<!ELEMENT e%d (#PCDATA|r|r)*>", i)
		}
		text := "<!DOCTYPE r [<!ELEMENT r EMPTY>" + subset.String() + "]><r/>"
		if result, err := p.Validate(t.Context(), fcns.Input{Reader: strings.NewReader(text)}); result.Status != want {
			t.Errorf("%d errors: %v, %v", repeats, result.Status, err)
		}
	}
}
