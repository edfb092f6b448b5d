package main

import (
	"fmt"
	"io/fs"
	"log"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/corpus"
)

// A document is an XML file and the way to run the commands on it.
type document struct {
	name  string   // for the report and for corrections.txt
	dir   string   // the working directory
	file  string   // relative to dir
	flags []string // as in input
	tape  string   // names the tape on which to store it; empty for none
}

const (
	largestStored = 100 << 10 // bytes in a published document that goes through every reader of tapes
	sampleStep    = 32        // -short takes one document in so many
)

const validW3CTape = "tapes/xmlconf-valid"

// w3cTapes gives each verdict its own tapes, so that the exit code of a reader still tells something.
var w3cTapes = map[int]string{
	0: validW3CTape, 1: "tapes/xmlconf-invalid", 3: "tapes/xmlconf-not-wf", corpus.AnyExit: "tapes/xmlconf-error",
}

// sharedDocuments lists the documents in ../shared. Of the XML Schema suite, whose 30,000 files would
// take minutes, it takes none.
func sharedDocuments() ([]document, error) {
	var t outsideTest
	root := corpus.Dir(t)
	var documents []document
	add := func(folder, file, tape string, flags ...string) {
		dir := filepath.Join(root, folder)
		file = strings.TrimPrefix(file, dir+string(filepath.Separator))
		documents = append(documents, document{path.Join(folder, file), dir, file, flags, tape})
	}

	for _, c := range slices.Concat(corpus.W3C(t), corpus.W3CErrors(t)) {
		add("xmlconf", c.Path, w3cTapes[c.Exit])
	}
	stored := map[string]bool{}
	for _, c := range corpus.Real(t) {
		var flags []string
		if c.DTD != "" {
			flags = append(flags, "--dtd="+c.DTD)
		}
		if c.Catalog != "" {
			flags = append(flags, "--catalog="+c.Catalog)
		}
		info, err := os.Stat(c.Path)
		if err != nil {
			return nil, err
		}
		tape := ""
		if family, _, _ := strings.Cut(c.Name, "/"); info.Size() <= largestStored && !stored[family] {
			stored[family], tape = true, "tapes/"+family
		}
		add("real", c.Path, tape, flags...)
	}
	for _, folder := range []string{"xsd", "xinclude"} {
		for _, file := range documentColumn(t, filepath.Join(root, folder+".tsv")) {
			add(folder, file, "", "--well-formed") // few of them have a DTD
		}
	}
	faults, err := faultDocuments(filepath.Join(filepath.Dir(root), "faults"))
	return append(documents, faults...), err
}

// documentColumn returns the distinct values in the column "document" of a tab-separated file.
func documentColumn(t testing.TB, manifest string) (files []string) {
	for _, row := range corpus.Table(t, manifest) {
		file, found := row["document"]
		if !found {
			t.Fatalf("%s has no column \"document\"", manifest)
		}
		files = append(files, file)
	}
	slices.Sort(files)
	return slices.Compact(files)
}

// faultFlags gives the flags that the inputs in some folders of ../shared/faults need.
var faultFlags = map[string][]string{
	"catalog-uri":         {"--catalog=uri.xml"},
	"multi":               {"--multi"},
	"report":              {"--max-errors=0"},
	"well-formed-url-dtd": {"--no-external"},
	"xsd-as-dtd":          {"--dtd=r.xsd"},
}

// faultDocuments lists the inputs that the release gets wrong, each with and without --well-formed.
func faultDocuments(root string) (documents []document, err error) {
	names, _ := fs.Glob(os.DirFS(root), "*/*.*")
	if len(names) == 0 {
		return nil, fmt.Errorf("no inputs in %s", root)
	}
	for _, name := range names {
		folder, file := path.Split(name)
		if ext := path.Ext(file); ext == ".dtd" || ext == ".xsd" {
			continue
		}
		d := document{name: "faults/" + name, dir: filepath.Join(root, folder), file: file}
		d.flags = faultFlags[path.Clean(folder)]
		documents = append(documents, d)
		d.flags = slices.Concat(d.flags, []string{"--well-formed"})
		documents = append(documents, d)
	}
	return documents, nil
}

// sample thins out the documents. It keeps those that corrections name, so that an entry which
// no longer applies is still noticed.
func sample(documents []document, corrections []correction) (kept []document) {
	for i, d := range documents {
		if i%sampleStep == 0 || slices.ContainsFunc(corrections, func(c correction) bool { return c.subject == d.name }) {
			kept = append(kept, d)
		}
	}
	return kept
}

// outsideTest lets a program use package corpus, which reports to a test. A missing corpus is a
// failure here, where a test would be skipped.
type outsideTest struct{ testing.TB }

func (outsideTest) Helper()                            {}
func (t outsideTest) Skipf(format string, args ...any) { t.Fatalf(format, args...) }
func (t outsideTest) Fatal(args ...any)                { t.Fatalf("%s", fmt.Sprint(args...)) }
func (outsideTest) Fatalf(format string, args ...any) {
	log.Printf("could not check: "+format, args...)
	os.Exit(2)
}
