package records

// This file takes damaged records through the other forms of input.

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"unicode/utf16"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

func TestDamageWithNothingKnownOfTheNames(t *testing.T) {
	t.Parallel()
	for name, records := range map[string][]string{
		"one line":               {`<article key="a"><author>A</author><title>T</title>`, `<book key="b"><author>B</author></book>`, `<article key="c"/>`},
		"indented":               {"\n <a>\n  <x/>", "\n <b>\n  <y/>\n </b>", "\n <c/>"},
		"a line each":            {"\n<a><x/><y>1</y>", "\n<b><z/></b>", "\n<a><x/></a>"},
		"name at two depths":     {"<a><i/><v><i/></v>", "<a><i/><v><i/></v></a>"},
		"sibling seen later":     {"<a><x/>", "<b><y/></b>", "<a><x/></a>", "<b/>"},
		"cut short, indented":    {"\n<a>\n  <t>cut", "\n<b>\n  <t>2</t>\n</b>", "\n<b/>"},
		"cut short, alike":       {`<a key="1"><t>cut`, `<b key="2"><t/></b>`, `<a key="3"/>`},
		"end tag without slash":  {"<a><t/><a>", "<a><t/></a>"},
		"swapped end tags":       {"<a><t>b</a></t>", "<a><t/></a>"},
		"early end tag":          {"<a><t>x</a>y<u/></t></a>", "<a/>"},
		"empty tag with content": {`<a x="1/> <t>2</t></a>`, "<a/>"},
		"large record":           {"\n<a><k/>" + strings.Repeat("\n<t>some text</t>", 600_000) + "&</a>", "\n<a/>"},
		"no slash, other name":   {`<a key="1"><t/><a>`, `<b key="2"><t/></b>`},
		"misspelt end":           {"<a><x/></b>", "<a><x/></a>"},
		"root's end":             {"<a><x>1</r>2</x></a>", "<a/>"},
		"empty tag":              {`<a x="1/>`, `<a x="2"/>`},
		"closer as text":         {"<a><x><!-- 1</x></a>", "<a><y>2</y></a>", "<a><y>3 --> 4</y></a>"},
		"later CDATA":            {"<a><x><![CDATA[1</x></a>", "<a/>", "<a><y><![CDATA[2]]></y></a>"},
		"declaration":            {`<a><?xml version="1.0"?></a>`, "<a/>"},
	} {
		for _, w := range ways {
			if len(records[0]) > 1<<20 && w.chunkSize > 0 {
				continue
			}
			got := w.sift(t, dump{}, "<r>"+strings.Join(records, "")+"</r>")
			space := records[0][:strings.IndexByte(records[0], '<')]
			if got.good != "<r>"+space+strings.Join(records[1:], "")+"</r>" || got.rejects != "<r>"+records[0]+"</r>" || got.Status != fcns.OK {
				t.Errorf("%s, %s: passed %.200q, set aside %.200q, status %v", name, w.name, got.good, got.rejects, got.Status)
			}
		}
	}
}

func TestDamageToTheFirstOfSomeNamedRecords(t *testing.T) {
	t.Parallel()
	const head, good = "<d><s><id>1</id>", "<rec><a><id>2</id></a></rec>"
	for _, bad := range []string{"<rec><a><id>1</id></a>", "<rec><id>1</id>", "<rec><a><id>1</a></rec>", "<r\xFFec><a/></rec>", "<\x01ec/>", "<re&c></rec>"} {
		for _, w := range ways {
			got := w.sift(t, dump{options: fcns.Options{Record: "rec"}}, head+bad+good+"</s></d>")
			requireSame(t, w.name, got.good+got.rejects, head+good+"</s></d>"+head+bad+"</s></d>")
		}
	}
}

func TestASiblingEndsADamagedRecordWithOrWithoutAnOutput(t *testing.T) {
	t.Parallel()
	const head, bad, tail = "<!DOCTYPE r [<!ELEMENT r ANY><!ELEMENT a ANY><!ELEMENT b ANY><!ELEMENT x ANY>]>\n<r><a/><b/>", "<a><x/>", "<b>1</b><a/></r>"
	options := fcns.Options{Record: "a"}
	sifted := ways[0].sift(t, dump{options: options, validate: true}, head+bad+tail)
	requireSame(t, "passed", sifted.good, head+tail)

	var findings []*fcns.Finding
	ctx, p, in := ways[0].prepare(t, options, head+bad+tail)
	in.Report = func(f *fcns.Finding) { findings = append(findings, f) }
	_, _ = p.Validate(ctx, in)
	requireSame(t, "findings", strings.Join(describe(findings), ""), strings.Join(describe(sifted.findings), ""))
}

func TestTextOnBothSidesOfARejectDoesNotMeet(t *testing.T) {
	t.Parallel()
	for _, w := range ways {
		got := w.sift(t, dump{}, `<r>]]<e>&</e><e x="/>>]<e/>]></r>`)
		requireSame(t, w.name, got.good+got.rejects, `<r>]]<!---->>]<e/>]></r>`+`<r>]]<e>&</e><e x="/>>]<!---->]></r>`)
	}
}

func TestWhatIsWellFormedIsTakenAsWritten(t *testing.T) {
	t.Parallel()
	for _, text := range []string{
		"<r><a><x><![CDATA[1</x></a><a/><a><x><![CDATA[2]]></x></a></r>",
		"<r><a><a/><a></a></a></r>",
		"<r><a><!--</a><a>--></a></r>",
	} {
		if got := ways[0].sift(t, dump{}, text); got.good != text || got.Records != 1 || got.findings != nil {
			t.Errorf("%s: passed %q of %d records; %v", text, got.good, got.Records, got.findings)
		}
	}
}

func utf16LE(text string) string {
	var encoded []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		encoded = binary.LittleEndian.AppendUint16(encoded, unit)
	}
	return string(encoded)
}

// Each good text has bytes that decoding and encoding again would change, if the encoding has any.
func TestBytesAreKeptInEveryEncoding(t *testing.T) {
	t.Parallel()
	same := func(text string) string { return text }
	for _, c := range []struct {
		encoding, bom, good, bad string
		encode                   func(string) string
	}{
		{"UTF-8", "\xEF\xBB\xBF", "é", "\xE9", same},
		{"windows-1252", "", "\xE9\x80", "\x81", same},
		{"windows-31j", "", "\xFB\xFC\xEE\xE0", "\x81\x20", same},
		{"ISO-2022-JP", "", "\x1B$@0!\x1B(J", "\x80", same},
		{"UTF-16", "\xFF\xFE", "\xE9\x00\x3D\xD8\x00\xDE", "\x3D\xD8", utf16LE},
	} {
		e := c.encode
		head := c.bom + e(`<?xml version="1.0" encoding="`+c.encoding+`"?>`+"\r\n<r>")
		good, tail := c.good+e("<a>")+c.good+e("</a>\r\n"), e("</r>\r\n")
		bad := []string{e("<a>") + c.good + c.bad + e("</a>"), e("<a>") + c.good}
		text := head + good + bad[0] + good + bad[1] + e("<a/>") + tail
		for _, w := range ways {
			for _, multi := range []int{1, 2} {
				got := w.sift(t, dump{options: fcns.Options{Record: "a", Multi: multi > 1}}, strings.Repeat(text, multi))
				what := fmt.Sprint(c.encoding, ", ", w.name, ", ", multi)
				requireSame(t, what, got.good, strings.Repeat(head+good+good+e("<a/>")+tail, multi))
				outside := c.good + e("\r\n")
				requireSame(t, what, got.rejects, strings.Repeat(head+outside+bad[0]+outside+bad[1]+tail, multi))
				if len(got.findings) != 2*multi || got.findings[0].Line != 3 || got.findings[1].Line != 4 {
					t.Errorf("%s: %v", what, got.findings)
				}
			}
		}
	}
}

func TestDamagedRecordsInSeveralDocuments(t *testing.T) {
	t.Parallel()
	d := bank(t, 3, 8)
	for seed := range uint64(*seeds) {
		var text, good, rejects string
		for i := range uint64(3) {
			records, _ := damaged(d, 3*seed+i)
			alone := ways[0].sift(t, d, d.text(records))
			text, good, rejects = text+d.text(records), good+alone.good, rejects+alone.rejects
		}
		several := d
		several.options.Multi = true
		for _, w := range ways {
			got := w.sift(t, several, text)
			requireSame(t, fmt.Sprint(seed, w.name, got.findings), got.good, good)
			requireSame(t, fmt.Sprint(seed, w.name), got.rejects, rejects)
		}
	}
}

func TestDocumentsAsRecords(t *testing.T) {
	t.Parallel()
	const prolog = "<?xml version=\"1.0\"?>\n<!DOCTYPE a [<!ELEMENT a (#PCDATA)>]>\n"
	good := prolog + "<a>1</a>\n"
	bad := []string{prolog + "<a>&</a>\n", prolog + "<a><b/></a>\n", prolog + "<a><![CDATA[</a>\n", "<?xml version=\"1.0\"?>\n<a/>\n", prolog + "<a>\xFF"}
	for _, w := range ways {
		got := w.sift(t, dump{options: fcns.Options{Multi: true}, validate: true}, good+strings.Join(bad, good))
		requireSame(t, w.name, got.good, strings.Repeat(good, len(bad)))
		requireSame(t, w.name, got.rejects, strings.Join(bad, ""))
		if got.Status != fcns.OK || got.Records != int64(2*len(bad)) {
			t.Errorf("%s: %+v", w.name, got.Result)
		}
	}
}

func TestAFaultOfNamespacesCostsOneRecord(t *testing.T) {
	t.Parallel()
	const head, good = `<r xmlns:p="u">`, `<a xmlns:q="v"><p:x/><q:x/></a>`
	bad := []string{`<a xmlns:q="v"><b><z:x/></b></a>`, `<a><q:x/></a>`, `<a q:y="1"/>`, `<a><?p:i?></a>`}
	for _, w := range ways {
		got := w.sift(t, dump{options: fcns.Options{Namespaces: true}}, head+strings.Join(bad, good)+"</r>")
		requireSame(t, w.name, got.good, head+strings.Repeat(good, len(bad)-1)+"</r>")
		requireSame(t, w.name, got.rejects, head+strings.Join(bad, "")+"</r>")
	}
}

func TestAStreamGivesWhatItsXMLGives(t *testing.T) {
	t.Parallel()
	d := bank(t, 3, 8)
	records := slices.Clone(d.records)
	records[3], records[10] = `<entry id="e3"><note/></entry>`, `<entry id="e10"><amount>&unknown;</amount></entry >`
	for _, text := range []string{d.text(records), "\xFF\xFE" + utf16LE(strings.Replace(d.text(records), "UTF-8", "UTF-16", 1))} {
		var stream strings.Builder
		ctx, p, in := ways[2].prepare(t, fcns.Options{}, text)
		_, err := p.Encode(ctx, &stream, in, "")
		check(t, err)
		want, got := ways[0].sift(t, d, text), ways[1].sift(t, d, stream.String())
		requireSame(t, "output", got.good, want.good)
		requireSame(t, "rejects", got.rejects, want.rejects)
		requireSame(t, "findings", fmt.Sprint(describe(got.findings)), fmt.Sprint(describe(want.findings)))
		if got.Kept != int64(len(records)-2) {
			t.Errorf("%+v", got.Result)
		}
	}
}

// countingReader counts the bytes that are read from a file.
type countingReader struct {
	*strings.Reader
	count *atomic.Int64
}

func (r countingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.count.Add(int64(n))
	return n, err
}

func (r countingReader) ReadAt(p []byte, offset int64) (int, error) {
	n, err := r.Reader.ReadAt(p, offset)
	r.count.Add(int64(n))
	return n, err
}

// Each of these faults shows only at the end of the input.
func TestLateFaultsDoNotEachCostAPass(t *testing.T) {
	t.Parallel()
	const damagedRecords, maxPasses = 200, 30
	good := strings.Repeat("<a><x>"+strings.Repeat("text ", 200)+"</x></a>", 50)
	for _, c := range []struct{ bad, last string }{
		{"<a><x/>", ""}, {"<a><![CDATA[</a>", ""}, {"<a><?p </a>", ""}, {"<a><x/>" + good + "<a><![CDATA[</a>", ""},
		{"<a><x/>", "<a>&bad;</a>"}, {"<a><x><![CDATA[</x></a>", "<a><y><![CDATA[]]></y></a>"},
	} {
		text := `<!DOCTYPE r [<!ENTITY bad "<k>">]><r>` + strings.Repeat(c.bad+good, damagedRecords) + c.last + "</r>"
		file := countingReader{strings.NewReader(text), new(atomic.Int64)}
		result, err := processor(t, fcns.Options{}).Sift(t.Context(), io.Discard, io.Discard, fcns.Input{Reader: file}, fcns.SiftOptions{WellFormed: true})
		check(t, err)
		rejected := int64(damagedRecords*(1+strings.Count(c.bad, good)) + strings.Count(c.last, "&"))
		if passes := file.count.Load() / int64(len(text)); passes > maxPasses || result.Records-result.Kept != rejected {
			t.Errorf("%.30s: %d passes; %+v", c.bad, passes, result)
		}
	}
}

// Whatever the input, the way of reading it must not matter, and what is passed on must be what Sift says it is.
func FuzzSift(f *testing.F) {
	const dtd = `<!DOCTYPE r [<!ELEMENT r (h?,a*)><!ELEMENT h EMPTY><!ELEMENT a (#PCDATA|x)*><!ELEMENT x (#PCDATA)>` +
		`<!ATTLIST a i ID #IMPLIED r IDREF #IMPLIED><!ENTITY e "<x/>"><!ENTITY t "t">]>`
	for mode, text := range []string{
		`<r><h/><a i="k">&e;</a> <a r="k"><x>&</x></a><a>&t;<a/></r>`, "<r>\n <a><![CDATA[</a>\n <a i='k/><a><!--</a><a/></r>", `<r><a><p:x/></a><a>`,
		"<q>&e;<a>x",
	} {
		f.Add(text, uint8(mode))
	}
	f.Fuzz(func(t *testing.T, body string, mode uint8) {
		o := fcns.Options{Record: []string{"", "a", "x", "/r"}[mode&3], Key: "@i|x", Namespaces: mode&4 != 0, Multi: mode&8 != 0}
		d, text := dump{options: o, validate: mode&16 == 0}, dtd+body
		first := ways[0].sift(t, d, text)
		for _, w := range []way{ways[1], {name: "tiny chunks", workers: 1, chunkSize: 8 + int(mode>>5)}} {
			got := w.sift(t, d, text)
			requireSame(t, "findings, "+w.name, fmt.Sprint(got.Status, describe(got.findings)), fmt.Sprint(first.Status, describe(first.findings)))
			if got.Status <= fcns.Invalid {
				requireSame(t, "outputs, "+w.name, got.good+got.rejects, first.good+first.rejects)
			}
		}
		if first.Status > fcns.Invalid || first.good == "" {
			return
		}
		o.Record, o.Key = "", ""
		validate := processor(t, o).CheckWellFormed
		if d.validate {
			validate = processor(t, o).Validate
		}
		if result, err := validate(t.Context(), input(first.good)); result.Status != first.Status {
			t.Errorf("sifting gave %v with %v, but its output %q gives %v", first.Status, first.findings, first.good, err)
		}
	})
}
