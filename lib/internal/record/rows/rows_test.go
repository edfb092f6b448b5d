package rows_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// none stands for a field with no value. XML has no such character.
const none = "\x00"

// document has a record for each row, whose values are in the elements c0, c1 and so on.
func document(rows ...[]string) string {
	var doc strings.Builder
	escaper := strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#13;")
	for _, row := range rows {
		doc.WriteString("<record>")
		for i, value := range row {
			if value != none {
				fmt.Fprintf(&doc, "<c%d>%s</c%d>", i, escaper.Replace(value), i)
			}
		}
		doc.WriteString("</record>")
	}
	return "<root>" + doc.String() + "</root>"
}

func columns(count int) (fields []fcns.Field) {
	for i := range count {
		fields = append(fields, fcns.Field{Path: fmt.Sprint("c", i)})
	}
	return fields
}

func cut(t *testing.T, memory int, doc string, o fcns.CutOptions) string {
	t.Helper()
	var out strings.Builder
	p := route.NewProcessor(t, fcns.Options{Workers: 1, Memory: memory})
	if _, err := p.Cut(t.Context(), &out, fcns.Input{Reader: strings.NewReader(doc)}, o); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

var tsvEscape = regexp.MustCompile(`\\([0-7]{1,3}|.)`)

// readTSV reads as PostgreSQL's COPY does.
func readTSV(t *testing.T, text, null string) (rows [][]string) {
	if strings.Contains(text, "\r") {
		t.Error("COPY refuses a bare CR")
	}
	for line := range strings.Lines(text) {
		var row []string
		for field := range strings.SplitSeq(strings.TrimSuffix(line, "\n"), "\t") {
			if field == null {
				field = none
			}
			row = append(row, tsvEscape.ReplaceAllStringFunc(field, func(escape string) string {
				value, err := strconv.Unquote(`"` + escape + `"`)
				if err != nil {
					t.Errorf("unexpected escape %s", escape)
				}
				return value
			}))
		}
		rows = append(rows, row)
	}
	return rows
}

var csvField = regexp.MustCompile(`^("(?:[^"]|"")*"|[^",\r\n]*)(,|\r\n)`)

// readCSV keeps to RFC 4180. encoding/csv would not tell whether a field was quoted, and changes a CR LF in one.
func readCSV(t *testing.T, text, null string) (rows [][]string) {
	var row []string
	for text != "" {
		match := csvField.FindStringSubmatch(text)
		if match == nil {
			t.Fatalf("no field at %.40q", text)
		}
		field := match[1]
		if field == null {
			field = none
		} else if strings.HasPrefix(field, `"`) {
			field = strings.ReplaceAll(field[1:len(field)-1], `""`, `"`)
		}
		if row, text = append(row, field), text[len(match[0]):]; match[2] != "," {
			rows, row = append(rows, row), nil
		}
	}
	return rows
}

func readJSON(t *testing.T, text, _ string) (rows [][]string) {
	if i := strings.IndexAny(text, "\r\x7F\u0085\u009B\u2028\u2029"); i >= 0 {
		t.Errorf("a control or line break is not escaped: %.10q", text[i:])
	}
	for line := range strings.Lines(text) {
		var fields map[string]*string
		if err := json.Unmarshal([]byte(line), &fields); err != nil {
			t.Fatalf("%v in %.80q", err, line)
		}
		row := slices.Repeat([]string{none}, len(fields))
		for i := range row {
			if value := fields[fmt.Sprint("c", i)]; value != nil {
				row[i] = *value
			}
		}
		rows = append(rows, row)
	}
	return rows
}

var readers = map[fcns.RowFormat]func(t *testing.T, text, null string) [][]string{fcns.TSV: readTSV, fcns.CSV: readCSV, fcns.JSON: readJSON}

func checkReadBack(t *testing.T, memory int, null string, rows [][]string) {
	t.Helper()
	for format, read := range readers {
		text := cut(t, memory, document(rows...), fcns.CutOptions{Fields: columns(len(rows[0])), To: format, Null: null, Verbatim: true})
		if !utf8.ValidString(text) {
			t.Errorf("%s with null %q is not UTF-8", format, null)
		}
		got := read(t, text, null)
		if len(got) != len(rows) {
			t.Fatalf("%s with null %q: %d rows, want %d", format, null, len(got), len(rows))
		}
		for i, want := range rows {
			if !reflect.DeepEqual(got[i], want) {
				t.Errorf("%s with null %q: got %.40q, want %.40q", format, null, got[i], want)
				break
			}
		}
	}
}

var hostile = []string{
	"", " ", "x", `"`, `""`, ",", "'", "\t", "\n", "\r", "\r\n", `\`, `\\`, `\N`, `\t`, `\.`, `\116`, "NULL", "null", "∅", "=1+1", "-12.50",
	"é", "©", "\x7F", "\u0080", "\u0085", "\u009B", "\u00A8", "\u2028", "\u2029", "\u3028", "\U0001F028", "\uFEFF", "</c0>&amp;",
}

func TestHostileValuesAreReadBack(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	pick := func() string { return hostile[r.IntN(len(hostile))] }
	single, triple := [][]string{{none}}, [][]string{{none, none, none}}
	for _, value := range hostile {
		single, triple = append(single, []string{value}), append(triple, []string{value, none, value})
	}
	for range 200 {
		triple = append(triple, []string{pick() + pick(), pick() + pick() + pick(), pick() + pick()})
	}
	for _, null := range []string{`\N`, "NULL", "∅", `\t`, `\\`, " "} {
		checkReadBack(t, 0, null, single)
		checkReadBack(t, 0, null, triple)
	}
}

// The unit has an odd length, so the edges of pages fall inside its characters.
func TestLongValuesAreReadBack(t *testing.T) {
	long := strings.Repeat("\u2028\u0085\"\\\t\U0001F028\n", 13<<10)
	checkReadBack(t, 1<<10, `\N`, [][]string{{long, "x"}, {none, "y"}})
}

func TestTheFormulaGuard(t *testing.T) {
	formulas := []string{
		"=1+1", "+A1", "-A1", "@SUM(A1)", "-", "-1+1", "-1e", "-.", "--1", "-1 2", "=1", " =1", "\n=1", "\tx", "\rx", "＝1", "－1", `=a,"b"`,
	}
	others := []string{"", "x=1", "'=1", "12", "-12.50", "+1", "-.5", "-1.", "-1e-3", "+1E3", " -1 ", "\n\t-1\n", "（1"}
	for _, value := range slices.Concat(formulas, others) {
		for format, read := range readers {
			want := value
			if format == fcns.CSV && slices.Contains(formulas, value) {
				want = "'" + value
			}
			text := cut(t, 0, document([]string{value}), fcns.CutOptions{Fields: columns(1), To: format, Null: "NULL"})
			if got := read(t, text, "NULL")[0][0]; got != want {
				t.Errorf("%s has %q for %q, want %q", format, got, value, want)
			}
		}
	}
}

func TestOptions(t *testing.T) {
	const doc = `<root><r><a>-1</a><a>"2"</a><e/></r></root>`
	a, absent := fcns.Field{Path: "a"}, fcns.Field{Path: "absent"}
	arrays := []fcns.Field{{Path: "a", Array: true}, {Path: "absent", Array: true}, {Name: "n", Path: "count(a)", Array: true}}
	typed := []fcns.Field{{Name: "n", Path: "count(a)"}, {Name: "b", Path: "not(a)"}, {Name: "s", Path: "'1'"}, {Name: "i", Path: "1" + strings.Repeat("0", 400)}}
	for _, c := range []struct {
		options        fcns.CutOptions
		tsv, csv, json string
	}{
		{fcns.CutOptions{Fields: []fcns.Field{a}, Join: "\t,"}, `-1\t,"2"`, "\"'-1\t,\"\"2\"\"\"", `{"a":"-1\t,\"2\""}`},
		{fcns.CutOptions{Fields: []fcns.Field{a}, Verbatim: true}, `-1"2"`, `"-1""2"""`, `{"a":"-1\"2\""}`},
		{fcns.CutOptions{Fields: []fcns.Field{absent, {Path: "e"}}}, "\t", `,""`, `{"absent":null,"e":""}`},
		{fcns.CutOptions{Fields: []fcns.Field{absent, {Path: "e"}}, Null: "-"}, "-\t", `-,`, `{"absent":null,"e":""}`},
		{fcns.CutOptions{Fields: []fcns.Field{absent}}, "", `""`, `{"absent":null}`},
		{fcns.CutOptions{Fields: []fcns.Field{{Name: "\"\n", Path: `'\.'`}}}, `\\.`, `"\."`, `{"\"\n":"\\."}`},
		{
			fcns.CutOptions{Fields: arrays, Null: "-"},
			`["-1","\\"2\\""]` + "\t[]\t[2]", `"[""-1"",""\""2\""""]",[],[2]`, `{"a":["-1","\"2\""],"absent":[],"n":[2]}`,
		},
		{fcns.CutOptions{Fields: typed}, "2\tfalse\t1\tInfinity", "2,false,1,Infinity", `{"n":2,"b":false,"s":"1","i":"Infinity"}`},
	} {
		for format, want := range map[fcns.RowFormat]string{fcns.TSV: c.tsv + "\n", fcns.CSV: c.csv + "\r\n", fcns.JSON: c.json + "\n"} {
			c.options.To = format
			if got := cut(t, 0, doc, c.options); got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		}
	}
}

func TestTheHeaderIsEscapedAsARowIs(t *testing.T) {
	fields := []fcns.Field{{Name: "a\t\"b\"", Path: "a"}, {Path: "@id"}}
	for format, want := range map[fcns.RowFormat]string{fcns.TSV: "a\\t\"b\"\t@id\n", fcns.CSV: "\"a\t\"\"b\"\"\",@id\r\n"} {
		if got := cut(t, 0, "<root/>", fcns.CutOptions{Fields: fields, To: format, Header: true}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestOptionsThatCouldNotBeReadBackAreRefused(t *testing.T) {
	p, one := route.NewProcessor(t, fcns.Options{}), columns(1)
	for _, c := range []struct {
		options fcns.CutOptions
		want    string
	}{
		{fcns.CutOptions{}, "no fields"},
		{fcns.CutOptions{Fields: slices.Concat(one, one), To: fcns.JSON}, `two fields are named "c0"`},
		{fcns.CutOptions{Fields: one, To: fcns.JSON, Header: true}, "no header"},
		{fcns.CutOptions{Fields: one, Join: "\xC3", Null: "\xA9"}, "UTF-8"},
		{fcns.CutOptions{Fields: one, Null: "a\tb"}, "a tab"},
		{fcns.CutOptions{Fields: one, Null: `\\\`}, "a single backslash"},
		{fcns.CutOptions{Fields: one, Null: `\.`}, `"\."`},
		{fcns.CutOptions{Fields: one, Null: "a,b", To: fcns.CSV}, "a comma"},
	} {
		var out strings.Builder
		result, err := p.Cut(t.Context(), &out, fcns.Input{Reader: strings.NewReader(document([]string{"x"}))}, c.options)
		if result.Status != fcns.Failed || err == nil || !strings.Contains(err.Error(), c.want) || out.Len() > 0 {
			t.Errorf("got %v and the output %q, want a refusal with %q", err, out.String(), c.want)
		}
	}
}
