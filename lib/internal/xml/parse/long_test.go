package parse_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/scan"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

func record(t *testing.T, j *job.Job, input string, o parse.Options) *recorder {
	t.Helper()
	r := &recorder{}
	o.Name = "d"
	if err := parse.Run(j, strings.NewReader(input), o, r); err != nil {
		t.Fatal(err)
	}
	return r
}

// The oracle is the same parser when it holds each end tag whole.
func TestPaddedEndTag(t *testing.T) {
	for _, rest := range []string{">t<c/></a>", "x></a>", "<c/></a>", "<<<<<<< HEAD\n", "\u00A0></a>", "\x01>", ""} {
		for _, name := range []string{"b", "wrong"} {
			input := "<a><b>\n</" + name + strings.Repeat(" \r\n\t", scan.Block) + rest
			want := record(t, job.New(), input, parse.Options{Verbatim: true})
			for _, size := range []int{0, 101} {
				got := record(t, job.New(), input, parse.Options{ChunkSize: size})
				if got.String() != want.String() || len(got.text) > 100 {
					t.Errorf("</%s, then %q: kept %d bytes and got\n%swant\n%s", name, rest, len(got.text), got, want)
				}
			}
		}
	}
}

func TestPaddedReference(t *testing.T) {
	zeros := strings.Repeat("0", 3*scan.Block)
	for _, c := range []struct{ start, end, failure string }{
		{"&#", "65;", ""},
		{"&#x", "10FFFF;", ""},
		{"&#x", "110000;", "forbids"},
		{"&#", ";", "forbids"},
		{"&#1", ";", "forbids"},
		{"&#" + zeros[:125] + "1", "65;", "forbids"},
		{"&#", "4294967361;", "forbids"}, // 2^32 + 65
		{"&#x", "D83D;&#xDE00;", "two halves"},
		{"&#", "4A;", "is incomplete"},
		{"&#", "65 ", "is incomplete"},
	} {
		input := "<a>" + c.start + zeros + c.end + "\n<b/></a>"
		for _, size := range []int{0, 101} {
			got := record(t, job.New(), input, parse.Options{ChunkSize: size})
			right := strings.Contains(got.failure, " d:1:4: ") && strings.Contains(got.failure, c.failure)
			if c.failure == "" {
				right = got.String() == "a@1:1 # b@2:1 /b@2:1 /a@2:5 | " && string(got.text) == input
			}
			if !right {
				t.Errorf("%.9s…%s in chunks of %d gives %s", c.start, c.end, size, got)
			}
		}
	}
}

// A long construct is scanned for its end, which must be neither missed nor seen too soon.
func TestLongConstructsMeetTheirLimitExactly(t *testing.T) {
	fill := strings.Repeat("x", 3<<20)
	const traps = `<!-- ]> " --><?p ]> ' ?><!ENTITY e "]><a>'"><!---> -->`
	for _, c := range []struct {
		limit            limit.Name
		construct, after string
	}{
		{limit.StartTag, `<a v="` + fill + `>'" w='>"` + fill[:1000] + `'>`, "</a>"},
		{limit.DTDSize, `<!DOCTYPE a [<!--` + fill + `-->` + traps + `]>`, "<a/>"},
	} {
		input := c.construct + c.after + strings.Repeat(" ", 1<<20)
		for _, way := range []string{"spooled", "multi", "no temporary file"} {
			for _, short := range []int{0, 1} {
				j := job.New()
				j.Limits[c.limit] = int64(len(c.construct) - short)
				if way == "no temporary file" {
					j.CreateTemp = func() (job.File, error) { return nil, errors.New("full") }
				}
				got := record(t, j, input, parse.Options{Multi: way == "multi" && short == 0})
				if short == 0 && string(got.text) != input || short == 1 && !strings.HasPrefix(got.failure, "limit d:1:1") {
					t.Errorf("%.9s, %s, with %d too few: %s", c.construct, way, short, got.failure)
				}
			}
		}
	}
}

func TestALongUnclosedDoctypeIsASyntaxErrorNotALimit(t *testing.T) {
	subset := `<!DOCTYPE a [<!--` + strings.Repeat("x", 3<<20) + "-->\n"
	j := job.New()
	j.Limits[limit.DTDSize] = 4 << 20
	got := record(t, j, fmt.Sprint(subset, "<a>", strings.Repeat("<b/>", 1<<20), "</a>"), parse.Options{})
	if !strings.Contains(got.failure, " d:2:1: ") {
		t.Errorf("got %s", got.failure)
	}
}
