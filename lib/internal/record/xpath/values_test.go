package xpath_test

// tests/differential compares ordinary cases with xmlstarlet. Here are those that it cannot judge, and the long ones.

import (
	"fmt"
	"strings"
	"testing"
)

func TestWhereLibxml2DepartsFromXPath(t *testing.T) {
	checkValues(t, "<e>1e2</e><m>-</m><t>a<![CDATA[b]]>c<!---->d<![CDATA[]]></t><n><![CDATA[]]></n><o><p>1</p></o>2", map[string]string{
		"e = 100 or e < 100 or e > 100": "false",
		"e != 100":                      "true",
		"m = 0":                         "false",
		"t/text()":                      "abc|d",
		"count(n/text())":               "0",
		"text() | o/p":                  "1|2",
		"1000000000000000000000":        "1000000000000000000000",
		"0.00000010":                    "0.0000001",
		"-0":                            "0",
	})
}

func TestNumbersOfAnyLength(t *testing.T) {
	zeros, spaces := strings.Repeat("0", 40_000), strings.Repeat(" ", 40_000)
	const halfway = "9007199254740993" // between two neighbours among the floats
	checkValues(t, "<padded>"+spaces+"-"+zeros+"12.5"+zeros+spaces+"</padded><huge>1"+zeros+"</huge><tiny>."+zeros+"1</tiny>"+
		"<tie>"+halfway+"."+zeros+"</tie><above>"+halfway+"."+zeros+"1</above><two>1"+spaces+"2</two><late>1"+zeros+"x</late>",
		map[string]string{
			"padded = -12.5":           "true",
			"huge > 1" + zeros[:308]:   "true",
			"huge = 1" + zeros[:309]:   "true",
			"-1" + zeros[:309]:         "-Infinity",
			"tiny = 0":                 "true",
			"tie = 9007199254740992":   "true",
			"above = 9007199254740994": "true",
			"two > 0 or late > 0":      "false",
		})
}

func TestContainsAcrossWindows(t *testing.T) {
	const window = 64 << 10
	var content strings.Builder
	count := 0
	for _, edge := range []int{16 << 10, window, 2*window - len("needle") + 1} {
		for at := edge - len("needle"); at <= edge; at++ {
			fmt.Fprintf(&content, "<a>%sneedle%s</a>", strings.Repeat("n", at), strings.Repeat("e", at%2*100))
			count++
		}
	}
	checkValues(t, content.String(), map[string]string{
		"count(a[contains(., 'needle')])":  fmt.Sprint(count),
		"count(a[contains(., 'needlen')])": "0",
	})
}

func TestLongStrings(t *testing.T) {
	var words strings.Builder
	for i := range 20_000 {
		fmt.Fprintf(&words, "é%d ", i)
	}
	long := words.String() + "end"
	near := words.String() + "END"
	checkValues(t, "<a>"+long+"</a><same>"+long+"</same><near>"+near+"</near><both>"+near+long+"</both>"+
		"<spaced>\n"+strings.ReplaceAll(long, " ", "\t \n")+" </spaced>", map[string]string{
		"a = same":                    "true",
		"a = near":                    "false",
		"a != same":                   "false",
		"starts-with(both, near)":     "true",
		"starts-with(both, a)":        "false",
		"contains(both, a)":           "true", // after a place where only the start matches
		"contains(near, a)":           "false",
		"normalize-space(spaced) = a": "true",
		"normalize-space(normalize-space(spaced))": long,
	})
}

func TestLargeNodeSetsAreComparedThroughATable(t *testing.T) {
	padding := strings.Repeat("-", 40) // a key this long is a digest
	var content strings.Builder
	for i := range 500 {
		fmt.Fprintf(&content, "<a>%d</a><b>%d.0</b><a>%s%d</a><b>%s%d.0</b>", i, i, padding, i, padding, i)
	}
	content.WriteString("<a/><empty/><short>499</short><long>" + padding + "499</long>")
	checkValues(t, content.String(), map[string]string{
		"a = b":           "false",
		"a = (b | short)": "true",
		"a = (b | long)":  "true",
		"a = (b | empty)": "true",
		"b = empty":       "false",
		"long = a":        "true",
		"a = none":        "false",
		"a > short":       "false",
		"a >= short":      "true",
	})
}

func TestDeepRecords(t *testing.T) {
	const depth = 10_000
	checkValues(t, strings.Repeat("<a><b/>", depth)+"x"+strings.Repeat("<b k='1'/></a>", depth), map[string]string{
		"count(.//a/b[2][@k])": fmt.Sprint(depth),
		"count(.//b[1][@k])":   "0",
		".//a[not(a)]":         "x",
	})
}
