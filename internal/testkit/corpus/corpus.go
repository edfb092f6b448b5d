// Package corpus lists the outside documents that tests read: the W3C XML conformance suite and
// published documents of several families. They are other people's work, so they live beside the
// checkout, in ../shared/corpus, and not in it. Each list is complete, or the test fails.
package corpus

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Case is a document and its expected verdict. Paths are absolute.
type Case struct {
	Name    string // the suite's identifier, or the path within the real corpus
	Path    string
	DTD     string // to give with -d, or ""
	Catalog string // to give with --catalog, or ""
	Exit    int    // 0, 1, 3 or AnyExit
	// FreeColons says that it uses colons as XML 1.0 allows but Namespaces in XML does not.
	FreeColons bool
}

// AnyExit is the Exit of a case whose verdict the XML recommendation leaves open.
const AnyExit = -1

// WellFormed reports whether the document is known to be well-formed.
func (c Case) WellFormed() bool { return c.Exit == 0 || c.Exit == 1 }

// The sizes of the lists are checked, so that a damaged index cannot pass for success.
const (
	w3cCases    = 1926
	errorCases  = 24
	realCases   = 83
	nsCases     = 48 + 3 // with a verdict, and of type "error"
	corpusIndex = "xmlconf.tsv"
)

// Dir returns the absolute path of the corpus. Without one it skips the test, or fails it when
// the environment has CI=true.
func Dir(t testing.TB) string {
	t.Helper()
	dir := filepath.Join(filepath.Dir(ModuleRoot(t)), "shared", "corpus")
	if _, err := os.Stat(filepath.Join(dir, corpusIndex)); err != nil {
		if os.Getenv("CI") == "true" {
			t.Fatalf("CI needs the corpus: %v", err)
		}
		t.Skipf("no corpus in %s", dir)
	}
	dir, err := filepath.EvalSymlinks(dir)
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// Suite returns the folder of the W3C suite.
func Suite(t testing.TB) string {
	t.Helper()
	return filepath.Join(Dir(t), "xmlconf")
}

// ModuleRoot returns the nearest folder at or above the working directory that holds a go.mod.
func ModuleRoot(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatal("no go.mod above the working directory")
	return ""
}

// W3C returns the valid, invalid and not well-formed cases that apply to XML 1.0, fifth edition.
// Some pull in files from other folders of the suite, all of which lie under Suite.
func W3C(t testing.TB) []Case {
	t.Helper()
	return counted(t, suite(t, "XML1.0", map[string]int{"valid": 0, "invalid": 1, "not-wf": 3}), w3cCases)
}

// W3CErrors returns the cases of type "error", which may get any verdict but no crash.
func W3CErrors(t testing.TB) []Case {
	t.Helper()
	return counted(t, suite(t, "XML1.0", map[string]int{"error": AnyExit}), errorCases)
}

// W3CNamespaces returns the cases for Namespaces in XML 1.0, with the verdicts that they have under --namespaces.
func W3CNamespaces(t testing.TB) []Case {
	t.Helper()
	return counted(t, suite(t, "NS1.0", map[string]int{"valid": 0, "invalid": 1, "not-wf": 3, "error": AnyExit}), nsCases)
}

// Real returns the published documents.
func Real(t testing.TB) []Case {
	t.Helper()
	dir := Dir(t)
	locate := func(path string) string {
		if path == "-" {
			return ""
		}
		return filepath.Join(dir, "real", path)
	}
	var cases []Case
	for _, row := range Table(t, filepath.Join(dir, "real.tsv")) {
		exit, err := strconv.Atoi(row["exit"])
		if err != nil {
			t.Fatalf("real.tsv: %s: %v", row["document"], err)
		}
		cases = append(cases, Case{
			Name: row["document"], Path: locate(row["document"]),
			DTD: locate(row["dtd"]), Catalog: locate(row["catalog"]), Exit: exit,
		})
	}
	return counted(t, cases, realCases)
}

// Sample returns the first of each kind of case, and every step-th after it. Cases are of one kind if they have
// the same verdict and need the same flags, whatever the values of those.
func Sample(cases []Case, step int) (sample []Case) {
	type kind struct {
		exit         int
		dtd, catalog bool
	}
	seen := map[kind]int{}
	for _, c := range cases {
		k := kind{c.Exit, c.DTD != "", c.Catalog != ""}
		if seen[k]%step == 0 {
			sample = append(sample, c)
		}
		seen[k]++
	}
	return sample
}

// suite returns the applicable W3C cases for a recommendation whose type has an entry in exits.
func suite(t testing.TB, recommendation string, exits map[string]int) []Case {
	t.Helper()
	dir := Dir(t)
	var cases []Case
	for _, row := range Table(t, filepath.Join(dir, corpusIndex)) {
		if exit, wanted := exits[row["type"]]; wanted && applies(row, recommendation) {
			cases = append(cases, Case{
				Name: row["id"], Path: filepath.Join(dir, "xmlconf", row["path"]), Exit: exit, FreeColons: row["namespace"] == "no",
			})
		}
	}
	return cases
}

func applies(row map[string]string, recommendation string) bool {
	return strings.HasPrefix(row["recommendation"], recommendation) && row["version"] != "1.1" &&
		(row["edition"] == "-" || slices.Contains(strings.Fields(row["edition"]), "5"))
}

func counted(t testing.TB, cases []Case, want int) []Case {
	t.Helper()
	if len(cases) != want {
		t.Fatalf("the corpus lists %d cases, want %d", len(cases), want)
	}
	return cases
}

// Table reads a tab-separated file whose first line names the columns.
func Table(t testing.TB, path string) []map[string]string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(strings.TrimRight(string(data), "\n"), "\n")
	columns := strings.Split(lines[0], "\t")
	var rows []map[string]string
	for number, line := range lines[1:] {
		fields := strings.Split(line, "\t")
		if len(fields) != len(columns) {
			t.Fatalf("%s:%d: %d fields, want %d", path, number+2, len(fields), len(columns))
		}
		row := make(map[string]string, len(columns))
		for i, column := range columns {
			row[column] = fields[i]
		}
		rows = append(rows, row)
	}
	return rows
}
