// Package records tests the methods that work on records, on real dumps and on made ones. Where the records
// are is worked out by encoding/xml, and whether an output is valid is asked of xmllint.
package records

import (
	"bytes"
	"context"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/internal/testkit/corpus"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// dump is a document, cut into its records and the text around them.
type dump struct {
	name     string
	records  []string
	between  []string // before each record, and after the last
	options  fcns.Options
	folder   string
	validate bool
}

// cut finds the outermost elements below the root that have one of the names, or with none the root's children.
// It keeps at most the given number of records, and drops the text between the others.
func cut(t *testing.T, text string, most int, names ...string) (records, between []string) {
	t.Helper()
	ascii := []byte(text)
	for i, c := range ascii {
		if c >= utf8.RuneSelf {
			ascii[i] = 'x' // so that the encoding does not matter
		}
	}
	decoder := xml.NewDecoder(bytes.NewReader(ascii))
	decoder.Strict, decoder.CharsetReader = false, func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	var start, end int64
	for depth, recordDepth := 0, 0; ; {
		before := decoder.InputOffset()
		token, err := decoder.RawToken()
		if err == io.EOF {
			return records, append(between, text[end:])
		}
		check(t, err)
		switch token := token.(type) {
		case xml.StartElement:
			if depth++; recordDepth == 0 && depth > 1 && (names == nil || slices.Contains(names, token.Name.Local)) {
				recordDepth, start = depth, before
			}
		case xml.EndElement:
			if depth--; depth+1 == recordDepth {
				if len(records) < most {
					between, records = append(between, text[end:start]), append(records, text[start:decoder.InputOffset()])
				}
				recordDepth, end = 0, decoder.InputOffset()
			}
		}
	}
}

// text returns the document with other records in place of its own.
func (d dump) text(records []string) string {
	var b strings.Builder
	for i, r := range records {
		b.WriteString(d.between[i] + r)
	}
	return b.String() + d.between[len(records)]
}

func realDumps(t *testing.T) (dumps []dump) {
	dir := corpus.Dir(t)
	add := func(path string, most int, validate bool, o fcns.Options, names ...string) {
		path = filepath.Join(dir, path)
		text, err := os.ReadFile(path)
		check(t, err)
		d := dump{name: filepath.Base(path) + " " + o.Record, options: o, folder: filepath.Dir(path), validate: validate}
		d.records, d.between = cut(t, string(text), most, names...)
		dumps = append(dumps, d)
	}
	pubmed := []string{filepath.Join(dir, "real/pubmed/catalog.xml")}
	add("real/pubmed/medline16n0902.xml", 40, true, fcns.Options{Catalogs: pubmed})
	add("real/pubmed/pubmedsample18n0001.xml", 30, true, fcns.Options{Catalogs: pubmed, Record: "PubmedArticle"}, "PubmedArticle")
	add("real/dblp/demo/dblp_demo.xml", 400, true, fcns.Options{Record: "/dblp/*"})
	add("real/dblp/recent/dblp.xml", 400, false, fcns.Options{})
	add("real/dblp/small/dblp_small.xml", 400, true, fcns.Options{Record: "article|book"}, "article", "book")
	add("xsd/mediawiki/enwiki-pages-articles1-shortened.xml", 12, false, fcns.Options{Record: "page", Namespaces: true}, "page")
	return dumps
}

const bankDTD = `<!DOCTYPE bank [<!ELEMENT bank (head, account+)><!ELEMENT head (#PCDATA)><!ELEMENT account (iban, entry*, total)>
<!ELEMENT iban (#PCDATA)><!ELEMENT total (#PCDATA)><!ELEMENT entry (amount, note?, entry*)><!ATTLIST entry id ID #REQUIRED>
<!ELEMENT amount (#PCDATA)><!ELEMENT note (#PCDATA)><!ENTITY firm "Smith &amp; Sons">]>`

// bank has records under several ancestors. They nest, and some quote others in a comment or CDATA section.
func bank(t *testing.T, accounts, entries int) dump {
	notes := []string{
		"", "<note>&firm;, café</note>", `<note><![CDATA[</note></entry><entry id="x">]]></note>`,
		"<!-- </entry>\n    <entry> -->", "\n      <entry id=\"inner%d\"><amount>1</amount></entry>\n    ",
	}
	text := `<?xml version="1.0" encoding="UTF-8"?>` + "\n" + bankDTD + "\n<bank>\n  <head>h</head>"
	for a := range accounts {
		text += fmt.Sprintf("\n  <account>\n    <iban>DE%d</iban>", a)
		for e := a * entries; e < (a+1)*entries; e++ {
			note := strings.ReplaceAll(notes[e%len(notes)], "%d", strconv.Itoa(e))
			text += fmt.Sprintf("\n    <entry id=\"e%d\">\n      <amount>%d</amount>%s</entry>", e, e, note)
		}
		text += "\n    <total>0</total>\n  </account>"
	}
	d := dump{name: "bank", options: fcns.Options{Record: "entry", Key: "@id"}, validate: true}
	d.records, d.between = cut(t, text+"\n</bank>\n", math.MaxInt, "entry")
	return d
}

// feed is all on one line, and its records have children with the names of the elements around them.
func feed(t *testing.T, validate bool) dump {
	text := `<channel><title>Feed</title><link>l</link>` +
		strings.Repeat(`<item><title>A</title><link>m</link><source url="u"><title>S</title></source></item>`, 30) + `</channel>`
	if validate {
		text = `<!DOCTYPE channel [<!ELEMENT channel (title|link|item)*><!ELEMENT item (title,link,source)><!ELEMENT source (title)>` +
			`<!ATTLIST source url CDATA #REQUIRED><!ELEMENT title (#PCDATA)><!ELEMENT link (#PCDATA)>]>` + text
	}
	d := dump{name: "feed", options: fcns.Options{Record: "item"}, validate: validate}
	d.records, d.between = cut(t, text, math.MaxInt, "item")
	return d
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func processor(t *testing.T, o fcns.Options) *fcns.Processor {
	t.Helper()
	p, err := fcns.New(t.Context(), o)
	check(t, err)
	return p
}

func input(text string) fcns.Input {
	return fcns.Input{Reader: strings.NewReader(text), Name: "dump.xml"}
}

// pipe hides the random access of a reader, and gives its bytes in pieces of many sizes.
type pipe struct {
	text   io.Reader
	random *rand.Rand
}

func (p pipe) Read(buffer []byte) (int, error) {
	return p.text.Read(buffer[:min(len(buffer), 1+p.random.IntN(1<<p.random.IntN(17)))])
}

// way is a way to read an input, on which no result may depend.
type way struct {
	name                       string
	piped                      bool
	workers, memory, chunkSize int
}

var ways = []way{
	{name: "file", workers: 3},
	{name: "pipe", piped: true, workers: 2},
	{name: "small chunks", workers: 1, memory: 64 << 10, chunkSize: 61},
}

func (w way) prepare(t *testing.T, o fcns.Options, text string) (context.Context, *fcns.Processor, fcns.Input) {
	o.Workers, o.Memory = w.workers, w.memory
	in := input(text)
	if w.piped {
		in.Reader = pipe{in.Reader, rand.New(rand.NewPCG(1, uint64(len(text))))}
	}
	return hook.With(t.Context(), hook.Settings{ChunkSize: w.chunkSize}), processor(t, o), in
}

// sifted is what Sift has given.
type sifted struct {
	fcns.Result
	good, rejects string
	findings      []*fcns.Finding
}

func (w way) sift(t *testing.T, d dump, text string) (s sifted) {
	ctx, p, in := w.prepare(t, d.options, text)
	in.Folder, in.Report = d.folder, func(f *fcns.Finding) { s.findings = append(s.findings, f) }
	var good, rejects strings.Builder
	s.Result, _ = p.Sift(ctx, &good, &rejects, in, fcns.SiftOptions{WellFormed: !d.validate})
	s.good, s.rejects = good.String(), rejects.String()
	return s
}

func describe(findings []*fcns.Finding) (lines []string) {
	for _, f := range findings {
		lines = append(lines, fmt.Sprintf("%v; record %d %q; %q\n", f, f.Record, f.Key, f.Notes))
	}
	return lines
}

// requireSame shows where two texts first differ.
func requireSame(t *testing.T, what, got, want string) {
	t.Helper()
	if got == want {
		return
	}
	n := 0
	for n < min(len(got), len(want)) && got[n] == want[n] {
		n++
	}
	from := max(n-150, 0)
	t.Fatalf("%s: at byte %d\n got %.400q\nwant %.400q", what, n, got[from:], want[from:])
}
