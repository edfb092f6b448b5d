package records

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/tool"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

var seeds = flag.Int("seeds", 4, "how many damaged copies of each dump to try")

// damage changes a record, or returns "" if it does not apply.
type damage struct {
	name    string
	invalid bool // it leaves the record well-formed
	apply   func(r *rand.Rand, record string) string
}

var (
	sections     = regexp.MustCompile(`(?s)<!--.*?-->|<!\[CDATA\[.*?]]>`)
	endTag       = regexp.MustCompile(`</[^>]*>`)
	closingQuote = regexp.MustCompile(`"(?: |/?>)`)
	tags         = regexp.MustCompile(`<[^>]*>`)
)

// matches returns the matches of a pattern outside comments and CDATA sections.
func matches(pattern *regexp.Regexp, record string) [][]int {
	return pattern.FindAllStringIndex(sections.ReplaceAllStringFunc(record, func(s string) string { return strings.Repeat(" ", len(s)) }), -1)
}

// inserting puts text before one of the end tags.
func inserting(text string) func(*rand.Rand, string) string {
	return func(r *rand.Rand, record string) string {
		found := matches(endTag, record)
		at := found[r.IntN(len(found))][0]
		return record[:at] + text + record[at:]
	}
}

func withoutEndTag(record string, which func(count int) int) string {
	found := matches(endTag, record)
	at := found[which(len(found))]
	if strings.HasPrefix(record, "<"+record[at[0]+2:at[1]-1]+" ") && at[1] < len(record) {
		return "" // of a nested record; which of the two lacks its end cannot be told
	}
	return strings.TrimRight(record[:at[0]]+record[at[1]:], " \t\r\n")
}

var damages = []damage{
	{"bare ampersand", false, inserting(" R & D ")},
	{"bad byte", false, inserting("\x01")},
	{"bare less-than", false, inserting(" 1 < 2 ")},
	{"open comment", false, inserting("<!-- ")},
	{"open instruction", false, inserting("<?pi ")},
	{"open CDATA", false, inserting("<![CDATA[ ")},
	{"stray end tag", false, inserting("</stray>")},
	{"missing end tag", false, func(r *rand.Rand, record string) string { return withoutEndTag(record, r.IntN) }},
	{"missing last end tag", false, func(_ *rand.Rand, record string) string {
		return withoutEndTag(record, func(count int) int { return count - 1 })
	}},
	{"cut short", false, func(r *rand.Rand, record string) string {
		found := matches(tags, record)
		if strings.Count(record, "<entry id=\"inner") > 0 || len(found) < 3 {
			return ""
		}
		return record[:found[1+r.IntN(len(found)-2)][1]]
	}},
	{"open quote", false, func(r *rand.Rand, record string) string {
		var quotes []int
		for _, tag := range matches(tags, record) {
			for _, quote := range closingQuote.FindAllStringIndex(record[tag[0]:tag[1]], -1) {
				quotes = append(quotes, tag[0]+quote[0])
			}
		}
		if quotes == nil {
			return ""
		}
		at := quotes[r.IntN(len(quotes))]
		return record[:at] + record[at+1:]
	}},
	{"unknown element", true, inserting("<unknown/>")},
	{"unknown entity", true, inserting("&unknown;")},
	{"unknown attribute", true, func(_ *rand.Rand, record string) string {
		at := strings.IndexAny(record, " >")
		return record[:at] + ` unknown="1"` + record[at:]
	}},
}

// damaged returns the records of d with some damaged, and the names of those damages by the index of their record.
func damaged(d dump, seed uint64) ([]string, map[int]string) {
	r := rand.New(rand.NewPCG(seed, 13))
	records, done := slices.Clone(d.records), map[int]string{}
	oneIn, only := []int{2, 5, 20}[r.IntN(3)], r.IntN(2*len(damages))
	for i, record := range d.records {
		how := damages[r.IntN(len(damages))]
		if only < len(damages) {
			how = damages[only]
		}
		// One record stays good, since the root may need it. A later "]]>" may close an open CDATA section in a
		// way that is well-formed, which is then rightly taken as written.
		if r.IntN(oneIn) > 0 || i == len(records)/2 || how.invalid && !d.validate || how.name == "open CDATA" && d.name == "bank" {
			continue
		}
		if changed := how.apply(r, record); changed != "" {
			records[i], done[i] = changed, how.name
		}
	}
	return records, done
}

func TestDamagedRecordsOfRealDumps(t *testing.T) {
	for _, d := range realDumps(t) {
		t.Run(d.name, func(t *testing.T) { testDamage(t, d) })
	}
}

func TestDamagedRecordsThatNestAndQuote(t *testing.T) { testDamage(t, bank(t, 5, 12)) }

func TestDamagedRecordsThatShareNamesWithTheHeader(t *testing.T) {
	t.Run("with a DTD", func(t *testing.T) { testDamage(t, feed(t, true)) })
	t.Run("without", func(t *testing.T) { testDamage(t, feed(t, false)) })
}

func testDamage(t *testing.T, d dump) {
	t.Parallel()
	for seed := range uint64(*seeds) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			records, done := damaged(d, seed)
			text, first := d.text(records), sifted{}
			for i, w := range ways {
				got := w.sift(t, d, text)
				requireExactlyThose(t, d, records, done, got)
				if i == 0 {
					first = got
				}
				requireSame(t, "findings, "+w.name, fmt.Sprint(describe(got.findings)), fmt.Sprint(describe(first.findings)))
			}
			requireSameVerdicts(t, d, text, done)
			if seed < 4 {
				requireAccepted(t, d, first.good)
			}
		})
	}
}

// requireExactlyThose checks both outputs byte for byte, and that each finding lies within its record.
func requireExactlyThose(t *testing.T, d dump, records []string, done map[int]string, got sifted) {
	t.Helper()
	var good, rejects strings.Builder
	firstLine, line := map[int64]int64{}, int64(1)
	for i, record := range records {
		line += int64(strings.Count(d.between[i], "\n"))
		firstLine[int64(i+1)], line = line, line+int64(strings.Count(record, "\n"))
		if good.WriteString(d.between[i]); done[i] != "" {
			rejects.WriteString(d.between[i] + record)
			continue
		}
		good.WriteString(record)
		if tagEnd := strings.TrimRight(d.between[i], " \t\r\n"); strings.HasSuffix(tagEnd, "-->") {
			rejects.WriteString(d.between[i])
		} else {
			rejects.WriteString(tagEnd)
		}
	}
	reported := map[int]string{}
	for _, f := range got.findings {
		if f.Status == fcns.OK {
			continue
		}
		if from := firstLine[f.Record]; from == 0 || f.Line < from || f.Line > from+int64(strings.Count(records[f.Record-1], "\n")) {
			t.Errorf("%v is not within record %d, which starts on line %d; damage: %v", f, f.Record, from, done)
			break
		}
		reported[int(f.Record-1)] = done[int(f.Record-1)]
	}
	requireSame(t, "output", got.good, good.String()+d.between[len(records)])
	requireSame(t, "rejects", got.rejects, rejects.String()+d.between[len(records)])
	if !maps.Equal(reported, done) || got.Status != fcns.OK || got.Records != int64(len(records)) || got.Kept != int64(len(records)-len(done)) {
		t.Fatalf("reported %v, want %v; result %+v", reported, done, got.Result)
	}
}

func requireSameVerdicts(t *testing.T, d dump, text string, done map[int]string) {
	t.Helper()
	d.options.Record = cmp.Or(d.options.Record, "/*/*")
	ctx, p, in := ways[0].prepare(t, d.options, text)
	bad, worst := map[int]string{}, fcns.OK
	in.Folder, in.Verdict = d.folder, func(v *fcns.Verdict) {
		if worst = worst.Worse(v.Status); v.Status != fcns.OK {
			bad[int(v.Record-1)] = done[int(v.Record-1)]
		}
		if v.Record > 0 && (text[v.Offset] != '<' || int64(strings.Count(text[:v.Offset], "\n")) != v.Line-1) {
			t.Errorf("record %d does not start at line %d and offset %d", v.Record, v.Line, v.Offset)
		}
	}
	validate := p.CheckWellFormed
	if d.validate {
		validate = p.Validate
	}
	if result, _ := validate(ctx, in); !maps.Equal(bad, done) || result.Status != worst {
		t.Errorf("bad records %v, want %v; status %v, want %v", bad, done, result.Status, worst)
	}
}

func requireAccepted(t *testing.T, d dump, text string) {
	t.Helper()
	command := exec.Command(tool.Need(t, "xmllint"), "--nonet", "--noout", "--loaddtd", "-")
	if d.validate {
		command.Args = append(command.Args, "--valid")
	}
	command.Dir, command.Stdin, command.Env = d.folder, strings.NewReader(text), []string{"XML_CATALOG_FILES=" + strings.Join(d.options.Catalogs, " ")}
	if output, err := command.CombinedOutput(); err != nil {
		t.Errorf("xmllint: %v: %.600s", err, output)
	}
}
