package parse_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// recorder lists markup with its position, in a form that does not show where batches were cut.
type recorder struct {
	event.Discard
	doc      *event.Document
	listing  strings.Builder
	text     []byte
	gap      syntax.Content
	failure  string
	elements int64
}

func (r *recorder) Begin(doc *event.Document) error {
	r.doc = doc
	return nil
}

func (r *recorder) Batch(b *event.Batch) error {
	if last := b.Tokens[len(b.Tokens)-1]; int(last.End) != len(b.Data) {
		return fmt.Errorf("tokens end at %d of %d bytes", last.End, len(b.Data))
	}
	if b.Source == nil {
		r.text = append(r.text, b.Data...)
	}
	var cursor event.Cursor
	cursor.Reset(r.doc, b)
	attrs := b.Attrs
	for i, t := range b.Tokens {
		if r.gap |= t.Gap; t.Kind == event.Text {
			continue
		}
		at := cursor.Place(cursor.Token(i))
		switch t.Kind {
		case event.Doctype:
			r.item("DOCTYPE", at)
		case event.Ref:
			r.item("&"+r.doc.Names.Text(t.Label), at)
		case event.End:
			r.item("/"+r.doc.Names.Text(t.Label), at)
		case event.Open, event.Leaf:
			tag := r.doc.Names.Text(t.Label)
			for _, a := range attrs[:t.Attrs] {
				tag += fmt.Sprintf(",%s=%s", r.doc.Names.Text(a.Label), b.Data[a.Start:a.End])
			}
			attrs = attrs[t.Attrs:]
			r.elements++
			if r.item(tag, at); t.Kind == event.Leaf {
				r.gap = t.Inner
				r.item("/"+r.doc.Names.Text(t.Label), cursor.Place(cursor.EndTag(i)))
			}
		}
	}
	if len(attrs) > 0 {
		return errors.New("attributes belong to no tag")
	}
	return nil
}

func (r *recorder) item(what string, at diag.Place) {
	if r.gap&syntax.Chars != 0 {
		r.listing.WriteString("# ")
	}
	fmt.Fprintf(&r.listing, "%s@%d:%d ", what, at.Line, at.Column)
	r.gap = 0
}

func (r *recorder) End(failure *diag.Diagnostic) error {
	if failure != nil {
		r.failure += strings.Join(append([]string{failure.Code + " " + failure.Error()}, failure.Notes...), "; ") + "\n"
	}
	r.listing.WriteString("| ")
	r.gap = 0
	return nil
}

func (r *recorder) String() string { return r.listing.String() + r.failure }

type setup struct {
	parse.Options
	limit string
	value int64
}

// parseEveryWay parses input with many chunk sizes, workers and reads, which must all agree.
func parseEveryWay(t testing.TB, input string, s setup) *recorder {
	t.Helper()
	var first *recorder
	for i, size := range []int{0, 8, 9, 11, 13, 17, 32, 100} {
		j := job.New()
		j.Workers = 1 + i%3
		if s.limit != "" {
			if err := j.Limits.Change(s.limit, s.value); err != nil {
				t.Fatal(err)
			}
		}
		var in io.Reader = strings.NewReader(input)
		if i%2 == 1 {
			in = iotest.OneByteReader(in)
		}
		r := &recorder{}
		s.Name, s.ChunkSize = "d", size
		if err := parse.Run(j, in, s.Options, r); err != nil {
			t.Fatalf("%q in chunks of %d: %v", input, size, err)
		}
		if j.Stats.Elements != r.elements {
			t.Errorf("%q in chunks of %d: counted %d elements of %d", input, size, j.Stats.Elements, r.elements)
		}
		if first == nil {
			first = r
		} else if r.String() != first.String() {
			t.Fatalf("%q in chunks of %d gives\n%s\nwhole, it gives\n%s", input, size, r, first)
		}
		if r.failure == "" && !s.Multi && r.doc.Encoding == "UTF-8" && string(r.text) != strings.TrimPrefix(input, "\uFEFF") {
			t.Fatalf("%q in chunks of %d comes out as %q", input, size, r.text)
		}
	}
	return first
}

var wellFormed = []struct{ input, want string }{
	{"<a/>", "a@1:1 /a@1:1"},
	{"<?xml version='1.0'?>\r\n<!-- c --><?p d?>\r<é x='1'\n y = \"&lt;\">ü<b>t</b ></é>\n<!---->", "é,x=1,y=&lt;@3:1 # b@4:14 # /b@4:18 /é@4:23"},
	{"<a>]]]] ]><![CDATA[<b>]]]]><!-- - <c> --><?p ? > ??></a>", "a@1:1 # /a@1:53"},
	{"<a>&#x20;&unknown;</a>", "a@1:1 # &unknown@1:10 /a@1:19"},
	{`<!DOCTYPE a [<!ENTITY t "x]]"><!ENTITY m "<b>&t;</b>]">]><a>&m;&t;</a>`,
		"DOCTYPE@1:1 a@1:58 &m@1:61 b@1:61 &t@1:61 /b@1:61 # &t@1:64 /a@1:67"},
}

func TestWellFormed(t *testing.T) {
	for _, c := range wellFormed {
		if got := parseEveryWay(t, c.input, setup{}).String(); got != c.want+" | " {
			t.Errorf("%q gives\n%s\nwant\n%s", c.input, got, c.want)
		}
	}
}

var malformed = []struct{ input, want string }{
	{"", "no-root d:1:1: the input is empty"},
	{"<!-- -->\n", "no-root d:2:1: the input ends with no root element"},
	{"\n<?xml version='1.0'?><a/>", "declaration-misplaced d:2:1: an XML declaration may stand only at the very start of a document"},
	{"<?XML version='1.0'?><a/>", `instruction d:1:1: the name "XML" is reserved`},
	{"hello\n<a/>", `outside-root d:1:1: "hello" stands before the root element; only white space, comments and processing instructions may stand there`},
	{"<a/></a>", `outside-root d:1:5: "</a>" stands after the root element; only white space, comments and processing instructions may stand there`},
	{"<a/>\n<a/>", "second-document d:2:1: another document or root element starts after the end of the root element"},
	{"</a>", "tag-mismatch d:1:1: end tag </a> has no start tag"},
	{"<a>\n <bb>text<c/></b></a>", "tag-mismatch d:2:14: end tag </b> does not match <bb>; <bb> was opened at d:2:2"},
	{"<a><b>", "unclosed-element d:1:7: the input ends before <b> is closed; <b> was opened at d:1:4"},
	{"<a>1 < 2</a>", `start-tag d:1:6: "<" is followed by white space, which cannot start a name`},
	{"<a><b <c/></a>", `start-tag d:1:6: start tag <b> lacks its ">"`},
	{"<a x='1'y='2'/>", `start-tag d:1:9: start tag <a> has no white space before "y"`},
	{"<a x/>", `start-tag d:1:4: attribute "x" of <a> has no value`},
	{"<a x=1/>", `start-tag d:1:6: attribute "x" of <a> has a value with no quotation marks`},
	{"<a x='1></a>", `start-tag d:1:6: attribute "x" of <a> has its quotation mark left open: the value runs on to the next "<"`},
	{"<a><a x='1' y='' x='1'/></a>", `attribute-repeated d:1:18: attribute "x" of <a> is given twice`},
	{"<a x='b&c'/>", `reference d:1:8: reference "&c" lacks its ";"`},
	{"<a></a x>", `end-tag d:1:8: end tag </a> has "x" where its ">" should be`},
	{"<a></ a>", `end-tag d:1:6: "</" is followed by white space, not by a name`},
	{"<a>some text ]]></a>", `text d:1:14: "]]>" is not allowed in text`},
	{"<a><!-- one -- two --></a>", `comment d:1:13: "--" is not allowed inside a comment; the comment starts at d:1:4`},
	{"<a>\n<![CDATA[ never\nends ]]", "unexpected-end d:2:1: the input ends inside a CDATA section"},
	{"<a><b x='", `unexpected-end d:1:9: the input ends inside a start tag: attribute "x" of <b> has its quotation mark left open`},
	{"<a><!ELEMENT a ANY></a>", `markup d:1:4: "<!" starts neither a comment nor a CDATA section`},
	{"<a><!DOCTYPE a></a>", "doctype-misplaced d:1:4: a DOCTYPE may stand only once, before the root element"},
	{"<a>&#0;</a>", `character d:1:4: "&#0;" refers to a character that XML 1.0 forbids`},
	{`<!DOCTYPE a [<!ENTITY e "<b>">]><a>&e;</b></a>`, "unclosed-element d:1:36: the entity ends before <b> is closed; <b> was opened at d:1:36"},
	{`<!DOCTYPE a [<!ENTITY e "</a>">]><a>&e;`, "tag-mismatch d:1:37: end tag </a> has no start tag; an element must start and end in the same entity"},
	{`<!DOCTYPE a [<!ENTITY e "<b/>&e;">]><a>&e;</a>`, `entity-recursion d:1:40: entity "e" refers to itself`},
}

func TestMalformed(t *testing.T) {
	for _, c := range malformed {
		if got := parseEveryWay(t, c.input, setup{}).failure; got != c.want+"\n" {
			t.Errorf("%q gives\n%swant\n%s", c.input, got, c.want)
		}
	}
}

func TestAForbiddenByteIsFoundWhereverItStands(t *testing.T) {
	const doc = "<?p q?><!DOCTYPE a [<!-- c -->]><a x='1'>t<!-- c --><![CDATA[d]]>&amp;</a> "
	for i := 1; i <= len(doc); i++ {
		for _, bad := range []string{"\x01", "\xC3("} {
			got := parseEveryWay(t, doc[:i]+bad+doc[i:], setup{}).failure
			if !strings.Contains(got, fmt.Sprintf(" d:1:%d: ", i+1)) {
				t.Errorf("%q at offset %d gives %q", bad, i, got)
			}
		}
	}
}

func TestAnEndlessNameIsRefusedAsAName(t *testing.T) {
	for _, start := range []string{"<", "</", "&", "<?", "<b ", "<b c='&"} {
		got := parseEveryWay(t, "<a>"+start+strings.Repeat("né", 100), setup{limit: "name-length", value: 40}).failure
		if !strings.Contains(got, "name-length") {
			t.Errorf("a name after %q gives %q", start, got)
		}
	}
}

func TestLimits(t *testing.T) {
	for _, c := range []struct {
		limit        string
		enough       int64
		input, place string
	}{
		{"start-tag", 14, "<a><a x='123456'></a></a>", "d:1:4"},
		{"attributes", 2, "<a><a x=''/><a y=''/><a x='' y=''/></a>", "d:1:22"},
		{"name-length", 5, "<a><abcde/></a>", "d:1:4"},
		{"name-length", 5, "<a><?abcde?></a>", "d:1:4"},
		{"names", 3, "<a><b/><c/></a>", "d:1:8"},
		{"entity-nesting", 2, `<!DOCTYPE a [<!ENTITY e "<b/>&f;"><!ENTITY f "<b/>">]><a>&e;</a>`, "d:1:58"},
	} {
		if got := parseEveryWay(t, c.input, setup{limit: c.limit, value: c.enough}).failure; got != "" {
			t.Errorf("%s=%d refuses %q: %s", c.limit, c.enough, c.input, got)
		}
		got := parseEveryWay(t, c.input, setup{limit: c.limit, value: c.enough - 1}).failure
		if !strings.HasPrefix(got, "limit "+c.place+": ") || !strings.Contains(got, c.limit) {
			t.Errorf("%s=%d on %q gives %q", c.limit, c.enough-1, c.input, got)
		}
	}
}

func TestMultiGoesOnAfterAFailure(t *testing.T) {
	const declaration = "<?xml version='1.0'?>"
	input := declaration + "<a/>\n<b>" + declaration + "<c></d>\n<?xml version='1.0' encoding='ISO-8859-1'?><\xE9/>\n<?xml?>\n" + declaration + "<f/>"
	r := parseEveryWay(t, input, setup{Options: parse.Options{Multi: true}})
	if want := "a@1:22 /a@1:22 | b@2:1 | c@2:25 | é@3:44 /é@3:44 | | f@5:22 /f@5:22 | "; r.listing.String() != want || strings.Count(r.failure, "\n") != 3 {
		t.Errorf("got\n%s\nwant three failures and\n%s", r, want)
	}
}

func TestExternalEntities(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{"e.xml": "<?xml encoding='ISO-8859-1'?><\xE9/>\n&gone;", "loop.xml": "&loop;"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	resolver, err := resolve.New(resolve.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s := setup{Options: parse.Options{Base: dir, Loader: dtd.NewLoader(resolver, job.New().Limits)}}
	const doctype = `<!DOCTYPE a [<!ENTITY e SYSTEM "e.xml"><!ENTITY gone SYSTEM "gone.xml"><!ENTITY loop SYSTEM "loop.xml">]>` + "\n"
	got := parseEveryWay(t, doctype+"<a>&e;</a>", s).String()
	if want := "DOCTYPE@1:1 a@2:1 &e@2:4 é@1:30 /é@1:30 &gone@2:1 /a@2:7 | "; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if got := parseEveryWay(t, doctype+"<a>&loop;</a>", s).failure; !strings.HasPrefix(got, "entity-recursion ") {
		t.Errorf("an entity that includes itself gives %q", got)
	}
}

func TestFailuresOfTheReaderAndContext(t *testing.T) {
	const doc = "<a><b>é</b><!-- c --></a> "
	broken := errors.New("broken")
	for n := range len(doc) + 1 {
		j, r := job.New(), &recorder{}
		err := parse.Run(j, io.MultiReader(strings.NewReader(doc[:n]), iotest.ErrReader(broken)), parse.Options{Multi: n%2 == 0}, r)
		if err != nil || j.Report.Status() != diag.Failed || strings.Count(r.failure, "broken") != 1 {
			t.Errorf("a read that fails after %d bytes gives %v, %q", n, err, r.failure)
		}
	}
	j, r := job.New(), &recorder{}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	j.Context = cancelled
	if err := parse.Run(j, strings.NewReader(doc), parse.Options{}, r); err != nil || !strings.Contains(r.failure, context.Canceled.Error()) {
		t.Errorf("a cancelled run gives %v, %q", err, r.failure)
	}
}

func FuzzCutsDoNotShow(f *testing.F) {
	for _, c := range append(wellFormed, malformed...) {
		f.Add(c.input, false)
		f.Add(c.input+c.input, true)
	}
	f.Fuzz(func(t *testing.T, input string, multi bool) {
		if len(input) > 2000 {
			t.Skip("slow in tiny chunks")
		}
		parseEveryWay(t, input, setup{Options: parse.Options{Multi: multi}})
	})
}
