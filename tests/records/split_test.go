package records

import (
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// part keeps a part in memory.
type part struct {
	strings.Builder
	done *[]string
}

func (p *part) Commit() error {
	*p.done = append(*p.done, p.String())
	return nil
}

func (p *part) Discard() {}

func (w way) split(t *testing.T, o fcns.Options, text string, how fcns.SplitOptions) (parts []string, err error) {
	ctx, p, in := w.prepare(t, o, text)
	_, err = p.Split(ctx, func() (fcns.Part, error) { return &part{done: &parts}, nil }, in, how)
	return parts, err
}

func TestWhatAPartRepeats(t *testing.T) {
	t.Parallel()
	const text = `<!--c--><b><h/><s n="0"/><s n="1"><i/><e>1</e><x/><e>2</e><t/></s><m/><s n="2"><j/><e>3</e></s><s n="3"></s><z/></b><!--d-->`
	const head = `<!--c--><b><h/><s n="0"/>`
	want := []string{
		head + `<s n="1"><i/><e>1</e><x/>` + "\n</s>\n</b>\n",
		head + `<s n="1"><i/><e>2</e><t/></s><m/>` + "\n</b>\n",
		head + `<s n="2"><j/><e>3</e></s><s n="3"></s><z/></b><!--d-->`,
	}
	for _, w := range ways {
		if got, err := w.split(t, fcns.Options{Record: "e"}, text, fcns.SplitOptions{Records: 1}); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: %q, %v", w.name, got, err)
		}
	}
}

func TestPartsHoldEachRecordOnceUnderItsOwnAccount(t *testing.T) {
	t.Parallel()
	const accounts, entries = 7, 11
	d := bank(t, accounts, entries)
	text := d.text(d.records)
	for _, how := range []fcns.SplitOptions{{Records: 1}, {Records: 11}, {Records: 30}, {Size: 1}, {Size: 2000}, {Parts: 1}, {Parts: 6}, {Parts: 77}, {Parts: 100}} {
		parts, err := ways[0].split(t, d.options, text, how)
		check(t, err)
		if again, _ := ways[2].split(t, d.options, text, how); !slices.Equal(again, parts) {
			t.Errorf("%+v: the parts depend on the chunks", how)
		}
		var all []string
		for i, part := range parts {
			records, _ := cut(t, part, math.MaxInt, "entry")
			all = append(all, records...)
			if how.Records > 0 && i < len(parts)-1 && len(records) != int(how.Records) || how.Size > 0 && len(records) > 1 && len(part) > int(how.Size) {
				t.Errorf("%+v: part %d has %d records in %d bytes", how, i, len(records), len(part))
			}
			requireOwnAccounts(t, part, entries)
		}
		if !slices.Equal(all, d.records) || strings.Count(strings.Join(parts, ""), "<total>0") != accounts || how.Parts > 0 && len(parts) != min(int(how.Parts), len(all)) {
			t.Errorf("%+v: %d parts with %d records", how, len(parts), len(all))
		}
	}
}

func requireOwnAccounts(t *testing.T, part string, entries int) {
	var got struct {
		Head     string `xml:"head"`
		Accounts []struct {
			IBAN    string `xml:"iban"`
			Amounts []int  `xml:"entry>amount"`
		} `xml:"account"`
	}
	check(t, xml.Unmarshal([]byte(strings.ReplaceAll(part, "&firm;", "")), &got))
	for _, account := range got.Accounts {
		if got.Head != "h" || len(account.Amounts) == 0 || slices.ContainsFunc(account.Amounts, func(n int) bool { return account.IBAN != fmt.Sprint("DE", n/entries) }) {
			t.Errorf("a part has %+v", got)
		}
	}
}

func TestSplitSeveralDocuments(t *testing.T) {
	t.Parallel()
	const a, b, none = "<r><e/><e/><e/></r>\n", "<s><e/></s>\n", "<t>text</t>\n"
	for record, want := range map[string][]string{
		"":    {a + none, b},
		"e":   {"<r><e/><e/>\n</r>\n", "<r><e/></r>\n", none, b},
		"r|e": {a, none, b},
	} {
		if got, err := ways[1].split(t, fcns.Options{Multi: true, Record: record}, a+none+b, fcns.SplitOptions{Records: 2}); err != nil || !slices.Equal(got, want) {
			t.Errorf("-r %q: %q, %v", record, got, err)
		}
	}
}

type fullPart struct{ part }

func (*fullPart) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

// A large record is still open when the writing fails.
func TestAPartThatCannotBeWritten(t *testing.T) {
	t.Parallel()
	for _, size := range []int{10, 100_000} {
		var parts []string
		in := input("<r>" + strings.Repeat("<e>"+strings.Repeat("x", size)+"</e>", 5) + "</r>")
		create := func() (fcns.Part, error) { return &fullPart{part{done: &parts}}, nil }
		if _, err := processor(t, fcns.Options{}).Split(t.Context(), create, in, fcns.SplitOptions{Records: 9}); !errors.Is(err, syscall.ENOSPC) || parts != nil {
			t.Errorf("records of %d bytes: %v, with %d parts", size, err, len(parts))
		}
	}
}

func TestAPartWithAFaultNeverAppears(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"<r><e/><e/><e/><e>&</e></r>", "<r><e/><e/><e/></r>junk"} {
		got, err := ways[0].split(t, fcns.Options{}, text, fcns.SplitOptions{Records: 2})
		if err == nil || fcns.AsFinding(err).Status != fcns.Malformed || !slices.Equal(got, []string{"<r><e/><e/>\n</r>\n"}) {
			t.Errorf("%s: %q, %v", text, got, err)
		}
	}
}
