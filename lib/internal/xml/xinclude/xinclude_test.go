package xinclude

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// outcome is what Run makes of an input.
type outcome struct {
	event.Discard
	text         bytes.Buffer
	whole, codes []string
}

func (o *outcome) Batch(b *event.Batch) error {
	if b.Source == nil {
		o.text.Write(b.Data)
	}
	return nil
}

const declared = ` xmlns:xi="` + namespaceURI + `"`

// flatten runs on a pipe, in a folder with the given files. In all of them, "<include" needs no prefix.
func flatten(t *testing.T, j *job.Job, o parse.Options, input string, files map[string]string) *outcome {
	t.Helper()
	return runIn(t, j, o, input, files, false)
}

func runIn(t *testing.T, j *job.Job, o parse.Options, input string, files map[string]string, survey bool) *outcome {
	t.Helper()
	spell := strings.NewReplacer("<include", "<xi:include"+declared, "</include", "</xi:include", "fallback", "xi:fallback").Replace
	o.Name, o.Base, o.Verbatim = "<stdin>", t.TempDir(), true
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(o.Base, name), []byte(spell(text)), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	resolver, err := resolve.New(resolve.Options{})
	if err != nil {
		t.Fatal(err)
	}
	o.Loader = dtd.NewLoader(resolver, j.Limits)
	got := new(outcome)
	j.Report.Emit = func(d *diag.Diagnostic) { got.codes = append(got.codes, d.Code) }
	var whole func(resolve.File)
	if survey {
		whole = func(f resolve.File) { got.whole = append(got.whole, filepath.Base(f.Path)) }
	}
	if err := Run(j, io.MultiReader(strings.NewReader(spell(input))), Options{Options: o, Whole: whole}, got); err != nil {
		got.codes = append(got.codes, diag.From(err).Code)
	}
	if j.Memory.Taken() != 0 {
		t.Errorf("%d bytes of the budget are still taken", j.Memory.Taken())
	}
	return got
}

func TestWhole(t *testing.T) {
	files := map[string]string{
		"leaf":    `<leaf><b/></leaf>`,
		"pair":    `<pair><first/><second><include href="leaf"/></second><include href="leaf"/></pair>`,
		"klingon": `<?xml version="1.0" encoding="klingon"?><a/>`,
		"alias":   `<include href="pair" xpointer="element(/1/3)"/>`,
	}
	for attributes, want := range map[string]string{
		`href="pair"`:                            "pair leaf leaf",
		`href="pair" parse="text"`:               "",
		`href="pair" xpointer="element(/1)"`:     "pair leaf leaf",
		`href="pair" xpointer="element(/1/1)"`:   "",
		`href="pair" xpointer="element(/1/2)"`:   "leaf",
		`href="pair" xpointer="element(/1/3/1)"`: "",
		`href="pair" xpointer="none"`:            "",
		`href="klingon"`:                         "",
		`href="alias"`:                           "leaf alias",
	} {
		got := runIn(t, job.New(), parse.Options{}, `<r><include `+attributes+`><fallback/></include></r>`, files, true)
		if whole := strings.Join(got.whole, " "); whole != want {
			t.Errorf("%s: got %q and %v, want %q", attributes, whole, got.codes, want)
		}
	}
}

func TestSurveyGoesOnAfterAFailure(t *testing.T) {
	files := map[string]string{
		"a":     `<a><include href="b"/></a>`,
		"b":     `<b/>`,
		"early": `<a x=1><include href="a"/></a>`,
		"late":  `<a><b></c><include href="early" parse="text"/><include xpointer="x>" href='a'/></a>`,
		"loop":  `<a><include href="loop"/><include href="loop"/><include href="b"/></a>`,
	}
	for content, want := range map[string]string{
		`<include href="none"/><s xml:base="x/"><include href="../a"/></s>`: "a b",
		`<include/><include href="a"/>`:                                     "a b",
		`<include href="b" xpointer="none"/><include href="loop"/>`:         "b loop",
		`<include href="loop"/><include href="a"/>`:                         "a b loop",
		`<include href="early"/>`:                                           "a b early",
		`<include href="late"/>`:                                            "b late",
		`</s><include href="none"/><include href="early"/>`:                 "a b early",
		`&none;<fallback/><include href="a"/>`:                              "a b",
	} {
		got := runIn(t, job.New(), parse.Options{}, "<r>"+content+"</r>", files, true)
		if slices.Sort(got.whole); strings.Join(slices.Compact(got.whole), " ") != want {
			t.Errorf("%s: got %q, want %q", content, got.whole, want)
		}
	}
}

func TestFlattenedText(t *testing.T) {
	const standalone = `<?xml version="1.0" standalone="yes"?>`
	files := map[string]string{
		"a":        "<?xml version='1.0'?> <?p ?x>?>\n<!--->--> <a/> <!---->\n",
		"empty":    "",
		"default":  `<!DOCTYPE a SYSTEM "a.dtd"><a t=" x  y "/>`,
		"a.dtd":    `<!ATTLIST a t NMTOKENS #IMPLIED d CDATA "&#9;'"><!ENTITY e "e">`,
		"unknown":  `<!DOCTYPE a SYSTEM "a.dtd"><a>&none;<b/></a>`,
		"alone":    standalone + `<!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>`,
		"late":     `<a><b/>&none;</a>`,
		"noDTD":    `<!DOCTYPE a SYSTEM "none.dtd"><a/>`,
		"external": `<!DOCTYPE a [<!ENTITY e SYSTEM "e.ent">]><a>&e;</a>`,
		"e.ent":    "<?xml encoding='latin1'?>\xE9<include href='a' xpointer='element(/1)'/>",
	}
	for _, c := range [][2]string{
		{`<include href="a"/>`, `<?p ?x>?><!--->--><a/><!---->`},
		{"<r>\r<include href='empty' parse='text'/>\n]<include href='empty' parse='text'/>]></r>", "<r>\r\r\n]&#93;></r>"},
		{`<include href="none"><fallback> <a/></fallback></include>`, ` <a/>`},
		{`<include href="none"><fallback><a/><a/></fallback></include>`, "xinclude-root"},
		{`<include href="none"><fallback/></include>`, "xinclude-root"},
		{`<!DOCTYPE a [<!ENTITY e "<a/>">]><include href="none"><fallback>&e;</fallback></include>`, `<!DOCTYPE a [<!ENTITY e "<a/>">]><a/>`},
		{`<r><include href="none" xmlns:p="u"><fallback><p:a/></fallback></include></r>`, `<r><p:a xmlns:p="u"/></r>`},
		{`<r><include href="a">&none;</include></r>`, "entity-undeclared"},
		{`<include href="default"/>`, `<a t="x y" d="&#9;&apos;"/>`},
		{`<!DOCTYPE a SYSTEM "a.dtd"><include href="default"/>`, `<!DOCTYPE a SYSTEM "a.dtd"><a t=" x  y "/>`},
		{`<!DOCTYPE a SYSTEM "a.dtd"><include href="unknown"/>`, `<!DOCTYPE a SYSTEM "a.dtd"><a>&none;<b/></a>`},
		{`<include href="unknown"/>`, "entity-undeclared"},
		{`<include href="unknown" xpointer="element(/1/1)"/>`, "<b/>"},
		{`<include href="late" xpointer="element(/1/1)"/>`, "entity-undeclared"},
		{`<include href="alone"/>`, "standalone"},
		{`<r><include href="noDTD"/><include href="noDTD"/></r>`, "not-found"},
		{`<include href="external"/>`, "<a>é<a/></a>"},
		{"<r>" + strings.Repeat(`<include href="none"><fallback>`, 65), "limit"},
	} {
		for _, chunk := range []int{0, 8, 9, 13} {
			got := flatten(t, job.New(), parse.Options{ChunkSize: chunk}, c[0], files)
			if text := got.text.String(); !slices.Equal(got.codes, c[1:]) && (got.codes != nil || text != c[1]) {
				t.Errorf("%s in chunks of %d: got %q and %v, want %q", c[0], chunk, text, got.codes, c[1])
			}
		}
	}
}

// A compressed file that includes another is read on from a spool, and its damage still shows.
func TestNestedCompressedFiles(t *testing.T) {
	pack := func(text string) string {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		if _, err := io.WriteString(w, text); err != nil || w.Close() != nil {
			t.Fatal("cannot compress")
		}
		return packed.String()
	}
	tail := strings.Repeat("<b/>", 100_000)
	outer := pack(`<a><i:include xmlns:i="` + namespaceURI + `" href="inner"/>` + tail + "</a>")
	files := map[string]string{"outer": outer, "cut": outer[:len(outer)-4], "inner": pack("<c/>")}
	j := job.New()
	if got := flatten(t, j, parse.Options{}, `<include href="outer"/>`, files); got.text.String() != "<a><c/>"+tail+"</a>" {
		t.Errorf("got %v and %d bytes", got.codes, got.text.Len())
	}
	if got := flatten(t, j, parse.Options{}, `<include href="cut"/>`, files); len(got.codes) != 1 {
		t.Errorf("got %v for a file that is cut short", got.codes)
	}
	j.CreateTemp = func() (job.File, error) { return nil, errors.New("no room") }
	if got := flatten(t, j, parse.Options{}, `<include href="outer"/>`, files); !slices.Equal(got.codes, []string{"temp-file"}) {
		t.Errorf("got %v with no room for the spool", got.codes)
	}
}

// The spool of a pipe is dropped as documents pass, and each pointer still finds its own document.
func TestPointersInALongSequence(t *testing.T) {
	var input, want strings.Builder
	for i := range 40 {
		padding := strings.Repeat(" ", 100_000)
		fmt.Fprintf(&input, `<r><include xpointer="element(/1/2)"/>%s<a n="%d"/></r>`, padding, i)
		fmt.Fprintf(&want, `<r><a n="%[2]d"/>%[1]s<a n="%[2]d"/></r>`, padding, i)
	}
	got := flatten(t, job.New(), parse.Options{Multi: true}, input.String(), nil)
	if got.codes != nil || got.text.String() != want.String() {
		t.Errorf("got %v and %d bytes, want %d", got.codes, got.text.Len(), want.Len())
	}
}

func TestOnlyAPointerNeedsTheSpool(t *testing.T) {
	padding := strings.Repeat(" ", 2<<20)
	for input, want := range map[string][]string{
		"<r>" + padding + "</r>": nil,
		`<r><include xpointer="element(/1/2)"/>` + padding + "<a/></r>": {"temp-file"},
		"<r><a/>" + padding + `<include xpointer="element(/1/1)"/></r>`: {"temp-file"},
	} {
		j := job.New()
		j.CreateTemp = func() (job.File, error) { return nil, errors.New("no room") }
		if got := flatten(t, j, parse.Options{}, input, nil); !slices.Equal(got.codes, want) {
			t.Errorf("%.40s: got %v, want %v", input, got.codes, want)
		}
	}
}

func TestJoinURIAgreesWithNetURL(t *testing.T) {
	references := []string{"a", "a/", "a/b", "..", "../", "../a", "./a/.", "/a/b", "//h/a", "http://h", "http://h/a/b", "file:///a/", ""}
	join := func(base *url.URL, text string) *url.URL {
		u, err := base.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		return u
	}
	file := &url.URL{Scheme: "file", Path: "/1/2/3/4.xml"}
	for _, base := range references {
		for _, reference := range references {
			if got, want := join(file, joinURI(base, reference)), join(join(file, base), reference); *got != *want {
				t.Errorf("%q against %q is %v, want %v", reference, base, got, want)
			}
		}
	}
}
