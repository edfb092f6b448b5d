// Package process tests what only running commands can show: exit codes through real pipes,
// peak memory, output files, signals and resource caps.
package process

import (
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
	"github.com/fcnstools/fcnstools/internal/testkit/corpus"
)

var binDir string

func TestMain(m *testing.M) {
	// A shell starts a background job with SIGINT ignored. The commands would inherit that, and outlive the
	// tests' signals. A signal that is caught is not inherited.
	if signal.Ignored(os.Interrupt) {
		signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	}
	var err error
	if binDir, err = os.MkdirTemp("", "fcnstools"); err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(binDir)
	m.Run()
}

var build = sync.OnceValues(func() (*binaries.Set, error) { return binaries.Build(binDir, "", binaries.Commands) })

func built(t *testing.T) *binaries.Set {
	t.Helper()
	r, err := build()
	check(t, err)
	return r
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func run(t *testing.T, p binaries.Pipeline) binaries.Result {
	t.Helper()
	result, err := built(t).Run(t.Context(), p)
	check(t, err)
	return result
}

// withUlimit returns stages that each run under the given flags of the shell's ulimit.
func withUlimit(t *testing.T, stages [][]string, limits ...string) [][]string {
	script := "ulimit " + strings.Join(limits, " && ulimit ") + ` && exec "$@"`
	for i, args := range stages {
		stages[i] = slices.Concat([]string{"sh", "-c", script, "sh", built(t).Path(args[0])}, args[1:])
	}
	return stages
}

// requireFailure checks for the exit code 2 and a message with all the words.
func requireFailure(t *testing.T, got binaries.Result, words ...string) {
	t.Helper()
	if got.Exit() != 2 || strings.Contains(got.Stderr, "goroutine ") {
		t.Fatalf("exit codes %v, want 2 and no crash: %.600s", got.Exits, got.Stderr)
	}
	for _, word := range words {
		if !strings.Contains(got.Stderr, word) {
			t.Errorf("the message lacks %q: %.600s", word, got.Stderr)
		}
	}
}

// flags returns the arguments that give c its catalog and its DTD.
func flags(c corpus.Case) (catalog, dtd []string) {
	if c.Catalog != "" {
		catalog = []string{"--catalog", c.Catalog}
	}
	if c.DTD != "" {
		dtd = []string{"-d", c.DTD}
	}
	return catalog, dtd
}

// This takes a sample through the commands; tests/conformance checks the same of every case, without processes.
// The commands start at the top of the W3C suite, because some of its cases pull in files from its other folders.
func TestCorpusExitCodes(t *testing.T) {
	t.Parallel()
	dir := corpus.Suite(t)
	for _, c := range slices.Concat(corpus.Sample(corpus.Real(t), 10), corpus.Sample(corpus.W3C(t), 40)) {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			catalog, dtd := flags(c)
			direct := run(t, binaries.Pipeline{Unmetered: true, Dir: dir, Stages: [][]string{slices.Concat([]string{"xmlvalid", c.Path}, catalog, dtd)}})
			piped := run(t, binaries.Pipeline{Unmetered: true, Dir: dir, Stages: [][]string{
				slices.Concat([]string{"xml2fcns", c.Path}, catalog), slices.Concat([]string{"fcnsvalid"}, catalog, dtd),
			}})
			if direct.Exit() != c.Exit || piped.Exit() != c.Exit || !slices.Equal(sortedLines(direct.Stderr), sortedLines(piped.Stderr)) {
				t.Errorf("want exit code %d and the same messages\nxmlvalid: %v %.600s\npipeline: %v %.600s",
					c.Exit, direct.Exits, direct.Stderr, piped.Exits, piped.Stderr)
			}
		})
	}
}

// sortedLines disregards order, which processes that share standard error do not have.
func sortedLines(text string) []string { return slices.Sorted(strings.Lines(text)) }
