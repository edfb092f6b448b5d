package fcns_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

type file struct{ name, content string }

func zipOf(files ...file) string {
	var b strings.Builder
	w := zip.NewWriter(&b)
	for _, f := range files {
		member, _ := w.CreateHeader(&zip.FileHeader{Name: f.name, Method: zip.Store})
		io.WriteString(member, f.content)
	}
	w.Close()
	return b.String()
}

func tarOf(files ...file) string {
	var b strings.Builder
	w := tar.NewWriter(&b)
	for _, f := range files {
		w.WriteHeader(&tar.Header{Name: f.name, Size: int64(len(f.content)), Mode: 0o644})
		io.WriteString(w, f.content)
	}
	w.Close()
	return b.String()
}

func folderOf(t *testing.T, files ...file) string {
	folder := t.TempDir()
	for _, f := range files {
		path := filepath.Join(folder, f.name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(f.content), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

// stream hides the random access of a string.
func stream(text string) io.Reader { return iotest.HalfReader(strings.NewReader(text)) }

// transcript lists the findings and verdicts of a validation, with prefix taken off the names of files.
func transcript(t *testing.T, p *fcns.Processor, in fcns.Input, prefix string) (lines []string, result fcns.Result) {
	in.Report = func(f *fcns.Finding) { lines = append(lines, strings.TrimPrefix(f.Where(), prefix)+" "+f.Code) }
	in.Verdict = func(v *fcns.Verdict) {
		lines = append(lines, strings.TrimPrefix(v.File, prefix)+" is "+v.Status.String())
	}
	result, err := p.Validate(t.Context(), in)
	if f := fcns.AsFinding(err); (f == nil) != (result.Status == fcns.OK) || f != nil && f.Status != result.Status {
		t.Errorf("the status is %v, and the error %v", result.Status, err)
	}
	return lines, result
}

// randomDelivery returns documents in the order of their names, and after them the files that they need.
func randomDelivery(random *rand.Rand) (documents, others []file) {
	bodies := []string{
		"<r><a/></r>", "<r>&part;</r>", "<r><b/></r>", "<r><a></r>", "<r>" + strings.Repeat("<b/>", 300) + "</r>", "<r>&absent;</r>",
	}
	for i := range 30 {
		body := bodies[random.IntN(len(bodies))]
		if i%14 == 13 {
			body = "<r>" + strings.Repeat(" ", 2<<20) + "<b/></r>" // too large to be copied out of a tar
		}
		f := file{fmt.Sprintf("d%d/%02d.xml", i/10, i), `<!DOCTYPE r SYSTEM "../rules/r.dtd">` + "\n" + body}
		if random.IntN(4) == 0 {
			f = file{f.name + ".gz", string(gzipped(f.content))}
		}
		documents = append(documents, f)
	}
	return documents, []file{
		{"rules/part.txt", "<a>text</a>"},
		{"rules/r.dtd", `<!ELEMENT r (a*)><!ELEMENT a EMPTY><!ENTITY part SYSTEM "part.txt">`},
	}
}

func TestContainersGiveWhatTheirFilesGiveAlone(t *testing.T) {
	documents, others := randomDelivery(rand.New(rand.NewPCG(1, 2)))
	all := slices.Concat(documents, others)
	folder := folderOf(t, all...)
	var want []string
	alone := withOptions(t, fcns.Options{Allow: []string{folder}})
	for _, d := range documents {
		path := filepath.Join(folder, d.name)
		lines, _ := transcript(t, alone, fcns.Input{Reader: strings.NewReader(d.content), Name: path, Folder: filepath.Dir(path)}, folder+"/")
		want = append(want, lines...)
	}
	zipped, tarred := zipOf(all...), tarOf(all...)
	tgz := string(gzipped(tarred))
	for _, o := range []fcns.Options{{Workers: 1}, {Workers: 3}} {
		p := withOptions(t, o)
		for name, c := range map[string]struct {
			in     fcns.Input
			prefix string
		}{
			"folder":          {fcns.Input{Folder: folder}, folder + "/"},
			"zip":             {fcns.Input{Reader: strings.NewReader(zipped), Name: "in"}, "in!"},
			"streamed zip":    {fcns.Input{Reader: stream(zipped)}, "<stdin>!"},
			"tar":             {fcns.Input{Reader: strings.NewReader(tarred), Name: "in"}, "in!"},
			"tar.gz":          {fcns.Input{Reader: strings.NewReader(tgz), Name: "in"}, "in!"},
			"streamed tar.gz": {fcns.Input{Reader: stream(tgz), Name: "in"}, "in!"},
			"tar.gz in a zip": {fcns.Input{Reader: strings.NewReader(zipOf(file{"x/a.tgz", tgz})), Name: "in"}, "in!x/a.tgz!"},
			"zip in a stream": {fcns.Input{Reader: stream(tarOf(file{"a.ZIP", zipped})), Name: "in"}, "in!a.ZIP!"},
			"zip named *.xml": {fcns.Input{Reader: stream(tarOf(file{"a.xml", zipped})), Name: "in"}, "in!a.xml!"},
		} {
			got, result := transcript(t, p, c.in, c.prefix)
			if !slices.Equal(got, want) || result.Status != fcns.Malformed || result.PassedOver != int64(len(others)) {
				t.Errorf("%s, %d workers: %+v\n got %.600q\nwant %.600q", name, o.Workers, result, strings.Join(got, "; "), strings.Join(want, "; "))
			}
		}
	}
}

const smallest = `<!DOCTYPE r [<!ELEMENT r EMPTY>]><r/>`

func TestSelection(t *testing.T) {
	var files []file
	for _, name := range []string{
		".git/a.xml", "._b.xml", "B.XML", "__MACOSX/b.xml", "a.dita", "a.nxml", "docs/a.xml", "docs/drafts/b.xml", "docs/xml", "drafts.xml",
	} {
		files = append(files, file{name, smallest})
	}
	files = append(files, file{"more.zip", zipOf(file{"c.dita", smallest}, file{"drafts/c.xml", smallest})})
	folder := folderOf(t, files...)
	for _, c := range []struct {
		include, exclude string
		want             string
	}{
		{"", "", "B.XML a.nxml docs/a.xml docs/drafts/b.xml drafts.xml more.zip!drafts/c.xml"},
		{"*.dita", "", "a.dita more.zip!c.dita"},
		{"docs/*.xml a.{nxml,txt}", "", "a.nxml docs/a.xml"},
		{"./docs/**", "b.*", "docs/a.xml docs/xml"},
		{"more.zip!*.dita", "", "more.zip!c.dita"},
		{"**/drafts/*", "", "docs/drafts/b.xml more.zip!drafts/c.xml"},
		{"", "*/*.xml", "B.XML a.nxml docs/drafts/b.xml drafts.xml"},
		{"", "more.zip!drafts/*", "B.XML a.nxml docs/a.xml docs/drafts/b.xml drafts.xml"},
		{"", "drafts", "B.XML a.nxml docs/a.xml drafts.xml"},
		{"", "drafts*/ *.XML", "a.nxml docs/a.xml drafts.xml"},
		{"", "drafts/**", "B.XML a.nxml docs/a.xml docs/drafts/b.xml drafts.xml"},
		{"", "*.zip docs/drafts", "B.XML a.nxml docs/a.xml drafts.xml"},
	} {
		p := withOptions(t, fcns.Options{Include: strings.Fields(c.include), Exclude: strings.Fields(c.exclude)})
		for prefix, in := range map[string]fcns.Input{folder + "/": {Folder: folder}, "in!": {Reader: stream(tarOf(files...)), Name: "in"}} {
			lines, result := transcript(t, p, in, prefix)
			if got := strings.ReplaceAll(strings.Join(lines, " "), " is ok", ""); got != c.want {
				t.Errorf("%s with %q, without %q:\n got %s\nwant %s", prefix, c.include, c.exclude, got, c.want)
			}
			const usersFiles = 9
			if c.exclude != "*.zip docs/drafts" && int(result.PassedOver)+len(lines) != usersFiles {
				t.Errorf("%s with %q, without %q: %d passed over", prefix, c.include, c.exclude, result.PassedOver)
			}
		}
	}
}

func TestDamageSpoilsOnlyItsMember(t *testing.T) {
	long := file{"b.xml", `<!DOCTYPE r [<!ELEMENT r ANY>]><r><r>mark</r>` + strings.Repeat(" ", 1<<20) + "</r>"}
	zipped := zipOf(file{"a.xml", smallest}, long, file{"c.zip", "no archive"}, file{"d.xml", smallest})
	// The parser meets the damage long before the checksum does.
	zipped = strings.Replace(zipped, "mark</r>", "mark</x>", 1)
	want := "a.xml is ok; b.xml:1:42 tag-mismatch; b.xml archive-damaged; b.xml is failed; c.zip archive-damaged; c.zip is failed; d.xml is ok"
	p := withOptions(t, fcns.Options{})
	if got, _ := transcript(t, p, fcns.Input{Reader: strings.NewReader(zipped), Name: "in"}, "in!"); strings.Join(got, "; ") != want {
		t.Errorf("got %q", got)
	}
	var tape bytes.Buffer
	p.Encode(t.Context(), &tape, fcns.Input{Reader: strings.NewReader(zipped), Name: "in"}, "")
	var got []fcns.Status
	p.ValidateStream(t.Context(), fcns.Input{Reader: &tape, Verdict: func(v *fcns.Verdict) { got = append(got, v.Status) }}, "")
	if !slices.Equal(got, []fcns.Status{fcns.OK, fcns.Failed, fcns.Failed, fcns.OK}) {
		t.Errorf("the tape gives %v", got)
	}
}

func TestEveryCutOfAnArchiveFailsOnce(t *testing.T) {
	files := []file{{"a.xml", smallest}, {"picture", "..."}, {"b.xml", smallest}}
	tarred := tarOf(files...)
	p := withOptions(t, fcns.Options{Workers: 2})
	for _, whole := range []string{zipOf(files...), tarred[:len(tarred)-512], string(gzipped(tarred))} {
		for size := 0; size < len(whole); size += 1 + len(whole)/200 {
			for _, r := range []io.Reader{stream(whole[:size]), strings.NewReader(whole[:size])} {
				lines, result := transcript(t, p, fcns.Input{Reader: r}, "")
				if result.Status == fcns.OK || strings.Count(strings.Join(lines, ";"), " is failed") > 1 {
					t.Errorf("%d bytes of %.4q give %q", size, whole, lines)
				}
			}
		}
	}
}

func TestLimitOnADocument(t *testing.T) {
	for _, padding := range []int{0, 5000} {
		fits := smallest + strings.Repeat(" ", padding)
		limits := map[string]int64{"document": int64(len(fits))}
		zipped := zipOf(file{"a.xml", fits + " "}, file{"b.xml.gz", string(gzipped(fits + " "))}, file{"c.xml", fits})
		got, _ := transcript(t, withOptions(t, fcns.Options{Limits: limits}), fcns.Input{Reader: strings.NewReader(zipped), Name: "in"}, "in!")
		want := fmt.Sprintf("a.xml:1:%[1]d limit; a.xml is failed; b.xml.gz:1:%[1]d limit; b.xml.gz is failed; c.xml is ok", len(fits)+1)
		if strings.Join(got, "; ") != want {
			t.Errorf("%d bytes: got %q", len(fits), got)
		}
	}
	pulling := []file{{"a.xml", `<!DOCTYPE r [<!ELEMENT r ANY><!ENTITY e SYSTEM "e">]><r>&e;</r>`}, {"e", strings.Repeat(" ", 101)}}
	for _, packed := range []string{zipOf(pulling...), tarOf(pulling...), string(gzipped(tarOf(pulling...)))} {
		p := withOptions(t, fcns.Options{Limits: map[string]int64{"document": 100}})
		if _, err := p.Validate(t.Context(), fcns.Input{Reader: stream(packed)}); err == nil || fcns.AsFinding(err).Code != "limit" {
			t.Errorf("an entity over the limit, in %.4q: %v", packed, err)
		}
	}
	const declared = `<?xml version="1.0"?>` + smallest + "\n"
	long := strings.Replace(declared, "<r/>", "<!-- a comment --><r/>", 1)
	p := withOptions(t, fcns.Options{Multi: true, Limits: map[string]int64{"document": int64(len(declared))}})
	got, _ := transcript(t, p, fcns.Input{Reader: strings.NewReader(declared + long + declared), Name: "in"}, "")
	if want := "in is ok; in:2:1 limit; in is failed; in is ok"; strings.Join(got, "; ") != want {
		t.Errorf("several documents: got %q", got)
	}
}

func TestLimitOnNesting(t *testing.T) {
	for _, name := range []string{"a.zip", "a.xml"} {
		nested := zipOf(file{name, zipOf(file{name, zipOf(file{"a.xml", smallest})})})
		for most, want := range map[int64]fcns.Status{2: fcns.Failed, 3: fcns.OK} {
			p := withOptions(t, fcns.Options{Limits: map[string]int64{"archive-nesting": most}})
			if got, result := transcript(t, p, fcns.Input{Reader: stream(nested)}, ""); result.Status != want {
				t.Errorf("three levels of %s, %d allowed: %q", name, most, got)
			}
		}
	}
}

func TestCancellingStopsAWalk(t *testing.T) {
	var files []file
	for i := range 200 {
		files = append(files, file{fmt.Sprint(i, ".xml"), smallest})
	}
	for _, workers := range []int{1, 3} {
		ctx, cancel := context.WithCancel(t.Context())
		checked := 0
		in := fcns.Input{Reader: stream(tarOf(files...)), Verdict: func(*fcns.Verdict) { checked++; cancel() }}
		_, err := withOptions(t, fcns.Options{Workers: workers}).Validate(ctx, in)
		if cancel(); !errors.Is(err, context.Canceled) || checked > len(files)/4 {
			t.Errorf("%d workers: %v after %d documents", workers, err, checked)
		}
	}
}
