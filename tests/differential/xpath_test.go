package differential

// These tests compare the values of paths and conditions with those that xmlstarlet gives. For a long run:
//
//	go test ./tests/differential -run TestPaths -timeout 0 -documents 5000 -seed 2

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"io"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/internal/testkit/corpus"
	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/internal/testkit/tool"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

var documents = flag.Int("documents", 40, "how many random documents to try paths on")

// column is an expression whose values are compared.
type column struct {
	spelling
	isNodeSet bool
}

// table has the values by record and column.
type table [][][]string

// xmlstarletTable evaluates all columns on the children of the root, in one call.
func xmlstarletTable(t *testing.T, doc []byte, folder string, columns []column) (values table) {
	const valueEnd, columnEnd, recordEnd = "\uE000", "\uE001", "\uE002" // no document has these
	args := []string{"sel", "-T", "-E", "utf-8", "-t", "-m", "/*/*"}
	for _, c := range columns {
		if c.isNodeSet {
			args = append(args, "-m", c.theirs, "-v", "string()", "-o", valueEnd, "-b", "-o", columnEnd)
		} else {
			args = append(args, "-v", "string("+c.theirs+")", "-o", valueEnd+columnEnd)
		}
	}
	var messages bytes.Buffer
	cmd := exec.CommandContext(t.Context(), tool.Need(t, "xmlstarlet"), append(args, "-o", recordEnd)...)
	cmd.Dir, cmd.Stdin, cmd.Stderr = folder, bytes.NewReader(doc), &messages
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("xmlstarlet: %v\n%s", err, &messages)
	}
	split := func(text, end string) []string { return strings.Split(text, end)[:strings.Count(text, end)] }
	for _, record := range split(string(output), recordEnd) {
		var row [][]string
		for _, field := range split(record, columnEnd) {
			row = append(row, split(field, valueEnd))
		}
		values = append(values, row)
	}
	return values
}

// cutTable is xmlstarletTable by xmlcut.
func cutTable(t *testing.T, r route.Runner, input []byte, columns []column) (values table) {
	o := fcns.CutOptions{To: fcns.JSON}
	for i, c := range columns {
		o.Fields = append(o.Fields, fcns.Field{Name: strconv.Itoa(i), Path: c.ours, Array: true})
	}
	cut := route.Stage{Name: "xmlcut", Call: func(p *fcns.Processor, ctx context.Context, w io.Writer, in fcns.Input) (fcns.Result, error) {
		return p.Cut(ctx, w, in, o)
	}}
	for line := range bytes.Lines(r.Must(t, input, cut)) {
		var fields map[int][]json.RawMessage
		if err := json.Unmarshal(line, &fields); err != nil {
			t.Fatalf("%v in %s", err, line)
		}
		row := make([][]string, len(columns))
		for i, field := range fields {
			for _, raw := range field {
				var value string
				if json.Unmarshal(raw, &value) != nil {
					value = string(raw) // a number or a Boolean
				}
				row[i] = append(row[i], value)
			}
		}
		values = append(values, row)
	}
	return values
}

func sameTables(t *testing.T, way string, columns []column, got, want table) bool {
	if len(got) != len(want) || len(want) == 0 {
		t.Errorf("%s: %d rows, and xmlstarlet has %d", way, len(got), len(want))
		return false
	}
	for record := range want {
		for i, c := range columns {
			if !slices.Equal(got[record][i], want[record][i]) {
				t.Errorf("%s, record %d: %s\ngives      %q\nxmlstarlet %q", way, record, c.ours, got[record][i], want[record][i])
				return false
			}
		}
	}
	return true
}

// checkSelect requires xmlselect to keep the records for which column i of want, a condition, is true.
func checkSelect(t *testing.T, r route.Runner, doc []byte, condition string, want table, i int) bool {
	selection := route.Stage{Name: "xmlselect", Call: func(p *fcns.Processor, ctx context.Context, w io.Writer, in fcns.Input) (fcns.Result, error) {
		return p.Select(ctx, w, in, fcns.SelectOptions{Condition: condition})
	}}
	var kept, wanted []string
	for _, row := range cutTable(t, r, r.Must(t, doc, selection), []column{{spelling: same("@n")}}) {
		kept = append(kept, row[0]...)
	}
	for record, row := range want {
		if row[i][0] == "true" {
			wanted = append(wanted, strconv.Itoa(record))
		}
	}
	if !slices.Equal(kept, wanted) {
		t.Errorf("xmlselect %s keeps %v, and xmlstarlet %v", condition, kept, wanted)
	}
	return slices.Equal(kept, wanted)
}

func TestPathsAgreeWithXMLStarlet(t *testing.T) {
	t.Parallel()
	const records, pairs, conditions = 8, 25, 6
	count := *documents
	if testing.Short() {
		count /= 4
	}
	plain := route.Runner{Processor: route.NewProcessor(t, fcns.Options{Workers: 1})}
	paged := route.Runner{Processor: route.NewProcessor(t, fcns.Options{Workers: 1, Memory: 1 << 10})}
	found := map[string]int{}
	for n := range count {
		g := pathGenerator{rand.New(rand.NewPCG(*seed, uint64(n)))}
		text, encoding := g.document(records), g.of("UTF-8", "UTF-8", "ISO-8859-1", "UTF-16")
		doc := encode(text.ours, encoding)
		var columns []column
		for range conditions {
			condition := g.expression(2, false)
			columns = append(columns, column{spelling: spelling{"not(not(" + condition.ours + "))", "boolean(" + condition.theirs + ")"}})
		}
		for range pairs {
			columns = append(columns, column{g.nodeSet(g.IntN(4)), true}, column{spelling: g.scalar()})
		}
		want := xmlstarletTable(t, encode(text.theirs, encoding), "", columns)
		chunked := route.Runner{Processor: plain.Processor, Hooks: hook.Settings{ChunkSize: 1 + g.IntN(40)}}
		ok := sameTables(t, "XML", columns, cutTable(t, plain, doc, columns), want) &&
			sameTables(t, "one by one", columns, cutEach(t, plain, doc, columns), want) &&
			sameTables(t, "small chunks", columns, cutTable(t, chunked, doc, columns), want) &&
			sameTables(t, "little memory", columns, cutTable(t, paged, doc, columns), want) &&
			sameTables(t, "stream", columns, cutTable(t, plain, plain.Must(t, doc, route.Encode(fcns.Stack)), columns), want) &&
			sameTables(t, "stream of small chunks", columns, cutTable(t, plain, chunked.Must(t, doc, route.Encode(fcns.Stack)), columns), want)
		for i, c := range columns[:conditions] {
			condition := strings.TrimSuffix(strings.TrimPrefix(c.ours, "not(not("), "))")
			ok = ok && checkSelect(t, []route.Runner{plain, chunked, paged}[i%3], doc, condition, want, i)
		}
		if !ok {
			t.Errorf("that was document %d, in %s:\n%q", n, encoding, text.ours)
		}
		tally(found, columns, want)
	}
	t.Logf("results: %v", found)
	for _, kind := range []string{"no node", "one node", "more nodes", "true", "false"} {
		if found[kind] < count*records*pairs/20 {
			t.Errorf("only %d results are %s", found[kind], kind)
		}
	}
}

// cutEach is cutTable with a call for each column. A query then keeps only the nodes and text that it needs itself.
func cutEach(t *testing.T, r route.Runner, doc []byte, columns []column) (values table) {
	for i := range columns {
		for record, row := range cutTable(t, r, doc, columns[i:i+1]) {
			if record == len(values) {
				values = append(values, nil)
			}
			values[record] = append(values[record], row[0])
		}
	}
	return values
}

// tally counts the kinds of result, to show that the expressions are not all trivial.
func tally(found map[string]int, columns []column, values table) {
	for _, row := range values {
		for i, field := range row {
			if columns[i].isNodeSet {
				found[[]string{"no node", "one node", "more nodes"}[min(len(field), 2)]]++
			} else if field[0] == "true" || field[0] == "false" {
				found[field[0]]++
			}
		}
	}
}

func TestPathsOnPublishedDocuments(t *testing.T) {
	t.Parallel()
	check := func(doc []byte, folder string, paths, scalars []string) {
		var columns []column
		for _, path := range append(paths, "@*", "*[2]", "(.//text())[position() < 9]", ".//*[@*][1]/@*") {
			columns = append(columns, column{same(path), true})
		}
		for _, scalar := range append(scalars, "count(.//*)", "normalize-space(*)", "name(*[3])") {
			columns = append(columns, column{spelling: same(scalar)})
		}
		r := route.Runner{Processor: route.NewProcessor(t, fcns.Options{}), Name: documentFile, Folder: folder}
		sameTables(t, "published", columns, cutTable(t, r, doc, columns), xmlstarletTable(t, doc, folder, columns))
	}
	withDTD := func(s sample, paths, scalars []string) {
		folder := t.TempDir()
		s.write(t, folder)
		check(s.document(), folder, paths, scalars)
	}
	withDTD(published(t, "dblp/recent/dblp.xml", "dblp", "dblp/recent/dblp.dtd"),
		[]string{"author | editor", "title", `ee[starts-with(., "https://doi")]`, "author[@orcid][1]"},
		[]string{`year >= 2020 and not(journal = "CoRR")`})
	withDTD(published(t, "shakespeare/henry_v_moby.xml", "PLAY", "shakespeare/play.dtd"),
		[]string{`.//SPEECH[SPEAKER = "PISTOL"][2]/LINE`},
		[]string{`count(.//LINE[contains(., "France")])`, "SCENE[1]//SPEAKER = SCENE[2]//SPEAKER"})
	withDTD(published(t, "xmltv/test.xml", "tv", "xmltv/xmltv.dtd"),
		[]string{"@clumpidx", `title[@lang != "en"]`, "credits/*"},
		[]string{"date < 2000"})

	// The DOCTYPE is left out, since it names a URL.
	pubmed := read(t, corpus.Dir(t), "real/pubmed/pubmed4.xml")
	check(pubmed[bytes.Index(pubmed, []byte("<PubmedArticleSet")):], "",
		[]string{"MedlineCitation/PMID", ".//AbstractText", `.//ArticleId[@IdType = "doi"]`, ".//Author[position() <= 3]/LastName"},
		[]string{"count(.//Author[ForeName]) > 2"})
}
