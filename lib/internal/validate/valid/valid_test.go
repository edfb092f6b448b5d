package valid

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/treegen"
	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/validate/prolog"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

func TestAgreesWithNaiveValidator(t *testing.T) {
	seeds, verdicts := uint64(120), map[diag.Status]int{}
	if testing.Short() {
		seeds = 20
	}
	for seed := range seeds {
		r := treegen.Seed(seed)
		schema := r.Schema()
		tree := r.Instance(schema, 12)
		compare := func() {
			want := diag.Invalid
			if schema.Valid(tree) {
				want = diag.OK
			}
			verdicts[want]++
			c := testCase{name: "random.xml", text: tree.Document(schema)}
			if got := c.transcript(t); !strings.HasSuffix(got, fmt.Sprintf("exit %d\n", want)) {
				t.Fatalf("seed %d: want exit %d for\n%s\ngot\n%s", seed, want, c.text, got)
			}
		}
		compare()
		nodes := tree.Nodes()
		for _, node := range nodes[:min(len(nodes), 8)] {
			undo := r.Damage(node)
			compare()
			undo()
		}
	}
	if verdicts[diag.OK] < int(seeds) || verdicts[diag.Invalid] < int(seeds) {
		t.Errorf("lopsided sample: %v", verdicts)
	}
}

func deepTrial(depth int, innermost string) testCase {
	return testCase{name: "deep.xml", text: "<!DOCTYPE r [<!ELEMENT r (r, e)?><!ELEMENT e EMPTY>]>" +
		strings.Repeat("<r>", depth) + innermost + strings.Repeat("<e/></r>", depth)}
}

func TestStackSpills(t *testing.T) {
	const depth = 100_000
	findings, j := deepTrial(depth, "<r>x</r>").run(t, route{memory: 64 << 10, chunk: 4096})
	if len(findings) != 1 || findings[0].Path != "/r/r/r/...(99991 more)/r/r/r/r/r/r/r" {
		t.Errorf("findings: %+v", findings)
	}
	if j.Stats.TempBytes == 0 || j.Stats.PeakItems == 0 || j.Stats.PeakItems > depth/10 {
		t.Errorf("stats: %+v", j.Stats)
	}
}

func TestFailedSpillIsReported(t *testing.T) {
	broken := errors.New("no temporary file")
	j := job.New()
	j.Memory, j.CreateTemp = budget.New(64<<10), func() (job.File, error) { return nil, broken }
	sink := NewStack(j, prolog.Options{})
	err := parse.Run(job.New(), strings.NewReader(deepTrial(100_000, "<r/>").text), parse.Options{}, sink)
	if !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
}

// More names and states than the tables have room for take the slow path, to the same end.
func TestTablesAreBounded(t *testing.T) {
	var decls, names, body strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&decls, "<!ELEMENT e%d EMPTY><!ATTLIST e%[1]d a%[1]d (x) #REQUIRED>", i)
		fmt.Fprintf(&names, "e%d, ", i)
		fmt.Fprintf(&body, "<e%d a%[1]d='x'/>", i)
	}
	head := "<!DOCTYPE r [<!ELEMENT r (" + names.String() + "r?)>" + decls.String() + "]><r>" + body.String() + "<r>"
	for _, c := range []struct{ old, new, code string }{
		{"", "", ""},
		{"a2999='x'", "a2999='y'", "attribute-value"},
		{"<e2998 a2998='x'/>", "", "element-too-early"},
	} {
		text := head + strings.Replace(body.String(), c.old, c.new, 1) + "</r></r>"
		findings, _ := testCase{text: text}.run(t, route{})
		if got := codes(findings); got != c.code {
			t.Errorf("with %q for %q: got %q", c.new, c.old, got)
		}
	}
}

func codes(findings []*diag.Diagnostic) string {
	var list []string
	for _, d := range findings {
		list = append(list, d.Code)
	}
	return strings.Join(list, " ")
}

func TestDocumentsShareNothing(t *testing.T) {
	j := job.New()
	var findings []*diag.Diagnostic
	j.Report.Emit = func(d *diag.Diagnostic) { findings = append(findings, d) }
	const rules = "<!ELEMENT e EMPTY><!ATTLIST e id ID #IMPLIED to IDREF #IMPLIED>]>"
	text := "<!DOCTYPE r [<!ELEMENT r (e*)>" + rules + "<r><e id='a'/><e/></r>" +
		"<!DOCTYPE r [<!ELEMENT r (e)>" + rules + "<r><e to='a'/><e/></r>" +
		"<!DOCTYPE e [" + rules + "<e id='a'/>"
	if err := parse.Run(j, strings.NewReader(text), parse.Options{Multi: true}, NewStack(j, prolog.Options{})); err != nil {
		t.Fatal(err)
	}
	if got := codes(findings); got != "element-misplaced id-unknown" {
		t.Errorf("got %q", got)
	}
}

// recording keeps the batches of one document.
type recording struct {
	event.Discard
	doc     *event.Document
	batches []*event.Batch
}

func (r *recording) Begin(doc *event.Document) error { r.doc = doc; return nil }
func (r *recording) End(*diag.Diagnostic) error      { return nil }

func (r *recording) Batch(b *event.Batch) error {
	kept := *b
	kept.Tokens, kept.Attrs, kept.Data = slices.Clone(b.Tokens), slices.Clone(b.Attrs), slices.Clone(b.Data)
	r.batches = append(r.batches, &kept)
	return nil
}

func (r *recording) play(t testing.TB, j *job.Job, sink event.Sink) {
	err := sink.Begin(r.doc)
	for _, b := range r.batches {
		err = errors.Join(err, sink.Batch(b))
	}
	if err = errors.Join(err, sink.End(nil)); err != nil || j.Report.Status() != diag.OK {
		t.Fatalf("status %d, error %v", j.Report.Status(), err)
	}
}

func recordCatalogue(t testing.TB, entries int) *recording {
	text := `<!DOCTYPE r [<!ELEMENT r (entry*)><!ELEMENT entry (name+, (year | era), note?)>
<!ELEMENT name (#PCDATA)><!ELEMENT year (#PCDATA)><!ELEMENT era EMPTY><!ELEMENT note ANY><!ENTITY uuml "&#252;">
<!ATTLIST entry key CDATA #REQUIRED kind (a | b) "a" tags NMTOKENS #IMPLIED v CDATA #FIXED "1">]><r>` +
		strings.Repeat(`<entry key="k" kind="b" v="1"><name>A</name><name>M&uuml;ller</name><year>1</year></entry>
<entry key="&uuml;" tags="x y"><name>B</name><era/><note>a <name/> b</note></entry>`, entries/2) + "</r>"
	var r recording
	if err := parse.Run(job.New(), strings.NewReader(text), parse.Options{}, &r); err != nil {
		t.Fatal(err)
	}
	return &r
}

func TestNoAllocationPerTag(t *testing.T) {
	allocations := func(entries int) float64 {
		r, j := recordCatalogue(t, entries), job.New()
		// Under the race detector a sync.Pool drops items at random, so the best run counts.
		runs := make([]float64, 8)
		for i := range runs {
			runs[i] = testing.AllocsPerRun(1, func() { r.play(t, j, NewStack(j, prolog.Options{})) })
		}
		return slices.Min(runs)
	}
	if few, many := allocations(10), allocations(20_000); many > few+10 {
		t.Errorf("%v allocations for 10 entries, but %v for 20,000", few, many)
	}
}

func BenchmarkCatalogue(b *testing.B) {
	r, j, tokens := recordCatalogue(b, 20_000), job.New(), 0
	for _, batch := range r.batches {
		tokens += len(batch.Tokens)
	}
	for b.Loop() {
		r.play(b, j, NewStack(j, prolog.Options{}))
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*tokens), "ns/token")
}
