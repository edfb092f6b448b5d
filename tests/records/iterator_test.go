package records

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

func TestRecordsAndDecode(t *testing.T) {
	t.Parallel()
	const prolog = `<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE r [<!ATTLIST a kind NMTOKEN "plain">` +
		`<!ENTITY t "Caf&#233; &amp; Co"><!ENTITY m "<p:b>&t;</p:b>">]>` + "\n" + `<r xmlns:p="old"><g xmlns:p="gone"></g><g xmlns:p="urn:p">`
	records := []string{"<a id='1' by='&t;'>\xE9 &t;\r\n<![CDATA[<]]>&m;</a>", "<a id='2'>&</a>", "<a id='3' kind=' odd '/>"}
	type decoded struct {
		Kind string `xml:"kind,attr"`
		By   string `xml:"by,attr"`
		Text string `xml:",chardata"`
		B    string `xml:"urn:p b"`
	}
	want := []decoded{{"plain", "Café & Co", "é Café & Co\n<", "Café & Co"}, {}, {Kind: "odd"}}
	text := prolog + strings.Join(records, "") + "</g></r>"
	for _, w := range ways {
		ctx, p, in := w.prepare(t, fcns.Options{Record: "a", Key: "@id"}, text)
		var all []*fcns.Record
		for r, err := range p.Records(ctx, in, fcns.RecordsOptions{WellFormed: true}) {
			check(t, err)
			all = append(all, r)
		}
		if len(all) != len(records) {
			t.Fatalf("%s: %d records", w.name, len(all))
		}
		for i, r := range all {
			var got decoded
			err, isBad := r.Decode(&got), i == 1
			if got != want[i] || (err != nil) != isBad || (r.Status == fcns.Malformed) != isBad || (len(r.Findings) == 1) != isBad {
				t.Errorf("%s: record %d gives %+v, %v, with %v", w.name, i+1, got, err, r.Findings)
			}
			if string(r.Bytes) != records[i] || r.Number != int64(i+1) || r.Key != fmt.Sprint(i+1) || r.File != "dump.xml" ||
				r.Offset != int64(strings.Index(text, records[i])) || r.Line != int64(2+min(i, 1)) {
				t.Errorf("%s: %+v", w.name, r)
			}
		}
	}
}

func TestRecordsYieldsEveryOtherError(t *testing.T) {
	t.Parallel()
	good := item(` id="k"`, "a")
	for text, want := range map[string]string{
		shopDTD + "<shop><head/>" + good + good + "</shop>":            "1 ok;2 ok;id-duplicate;",
		shopDTD + "<shop><head/>" + good + "<item>":                    "1 ok;unclosed-element;",
		shopDTD + "<shop><head/>" + good + "</shop>x":                  "1 ok;outside-root;",
		"<shop>" + good + "</shop>":                                    "no-dtd;1 failed;",
		`<!DOCTYPE shop SYSTEM "absent.dtd"><shop>` + good + "</shop>": "not-found;",
	} {
		got := ""
		for r, err := range processor(t, fcns.Options{Record: "item"}).Records(t.Context(), input(text), fcns.RecordsOptions{}) {
			if err != nil {
				got += fcns.AsFinding(err).Code + ";"
			} else {
				got += fmt.Sprint(r.Number, " ", r.Status, ";")
			}
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", strings.TrimPrefix(text, shopDTD), got, want)
		}
	}
}

func TestLeavingTheLoopStopsTheReading(t *testing.T) {
	t.Parallel()
	text := "<r>" + strings.Repeat("<a/>", 4<<20) + "</r>"
	file := countingReader{strings.NewReader(text), new(atomic.Int64)}
	in := fcns.Input{Reader: file, Report: func(f *fcns.Finding) { t.Error(f) }}
	for range processor(t, fcns.Options{}).Records(t.Context(), in, fcns.RecordsOptions{WellFormed: true}) {
		break
	}
	if read := file.count.Load(); read > int64(len(text)/4) {
		t.Errorf("%d bytes were read", read)
	}
}

// A failure of a temporary file must fail the call, wherever it happens.
func TestEveryTemporaryFileMayFail(t *testing.T) {
	t.Parallel()
	long := strings.Repeat("<x>text</x>", 110_000)
	text := "<r><a>" + long + "&</a><a>" + long + "</a></r>"
	for failing, created := 1, 1; created >= failing; failing++ {
		created = 0
		_, p, in := way{piped: true, workers: 1, memory: 64 << 10}.prepare(t, fcns.Options{Key: "."}, text)
		ctx := hook.With(t.Context(), hook.Settings{CreateTemp: func() (hook.File, error) {
			if created++; created == failing {
				return nil, syscall.ENOSPC
			}
			return os.CreateTemp(t.TempDir(), "")
		}})
		in.Verdict = func(*fcns.Verdict) {}
		result, _ := p.Sift(ctx, io.Discard, io.Discard, in, fcns.SiftOptions{WellFormed: true})
		if (result.Status == fcns.Failed) != (created >= failing) || created == 0 {
			t.Errorf("with file %d of %d failing: %+v", failing, created, result)
		}
	}
}
