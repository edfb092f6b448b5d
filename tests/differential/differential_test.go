// Package differential compares verdicts on mutated documents with those of xmllint and RXP,
// wherever the two agree. For a long run:
//
//	go test ./tests/differential -timeout 0 -mutants 50000 -seed 2
package differential

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/corpus"
	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/internal/testkit/tool"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

var (
	mutants = flag.Int("mutants", 400, "how many mutants to try in each test")
	seed    = flag.Uint64("seed", 1, "selects the mutants")
	keep    = flag.String("keep", "", "a `folder` in which to keep the mutants that fail")
)

const documentFile, externalFile = "mutant.xml", "mutant.ent"

// sample is a document in parts, and the one file that it may pull in. No mutation touches link,
// which alone names a file.
type sample struct {
	name                       string
	head, link, body, external []byte
}

var link = fmt.Appendf(nil, "SYSTEM %q", externalFile)

// linking matches the keywords that lead to other files. RXP would fetch a URL, so a sample
// with one outside its link is never run.
var linking = regexp.MustCompile(`SYSTEM|PUBLIC`)

func (s sample) selfContained() bool {
	return !slices.ContainsFunc([][]byte{s.head, s.body, s.external}, linking.Match)
}

func (s sample) document() []byte { return slices.Concat(s.head, s.link, s.body) }

func (s sample) write(t *testing.T, dir string) {
	if err := errors.Join(
		os.MkdirAll(dir, 0o777),
		os.WriteFile(filepath.Join(dir, documentFile), s.document(), 0o666),
		os.WriteFile(filepath.Join(dir, externalFile), s.external, 0o666),
	); err != nil {
		t.Fatal(err)
	}
}

func (s sample) mutant(m mutator) sample {
	for range 1 + m.IntN(4)/3 {
		switch n := m.IntN(20); {
		case n < 2 && s.link != nil:
			s.head = m.mutate(s.head)
		case n < 10 && s.link != nil:
			s.external = m.mutate(s.external)
		default:
			s.body = m.mutate(s.body)
		}
	}
	return s
}

func read(t *testing.T, path ...string) []byte {
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// published loads a real document and points its DOCTYPE at a local copy of dtd.
func published(t *testing.T, document, root, dtd string) sample {
	dir := filepath.Join(corpus.Dir(t), "real")
	comments := regexp.MustCompile(`(?s)<!--.*?-->`)
	parts := regexp.MustCompile(`(?s)^(<\?xml.*?\?>)?.*?(<` + root + `[\s>].*)`).FindSubmatch(read(t, dir, document))
	return sample{
		name:     document,
		head:     fmt.Appendf(bytes.Replace(parts[1], []byte(`standalone="yes"`), nil, 1), "<!DOCTYPE %s ", root),
		link:     link,
		body:     append([]byte(">"), linking.ReplaceAllFunc(parts[2], bytes.ToLower)...),
		external: comments.ReplaceAll(read(t, dir, dtd), nil),
	}
}

func TestPublishedDocuments(t *testing.T) {
	compare(t, []sample{
		published(t, "dblp/recent/dblp.xml", "dblp", "dblp/recent/dblp.dtd"),
		published(t, "xmltv/test.xml", "tv", "xmltv/xmltv.dtd"),
		published(t, "xmltv/tv_sort_all_UTF8.expected", "tv", "xmltv/xmltv.dtd"),
		published(t, "xmark/xmark-basex.xml", "site", "xmark/auction.dtd"),
		published(t, "plist/C.plist", "plist", "plist/PropertyList-1.0.dtd"),
		published(t, "cldr/common/bcp47/timezone.xml", "ldmlBCP47", "cldr/common/dtd/ldmlBCP47.dtd"),
		published(t, "shakespeare/henry_v_moby.xml", "PLAY", "shakespeare/play.dtd"),
		{name: "jmendict", body: read(t, corpus.Dir(t), "real/jmdict/jmendict_mini.xml")},
	})
}

// The suite's documents are short and full of rare syntax, so most mutations hit some.
func TestSuiteDocuments(t *testing.T) {
	identifier := regexp.MustCompile(`SYSTEM\s+["']([\w.-]+)["']`)
	var samples []sample
	for _, c := range corpus.W3C(t) {
		s := sample{name: c.Name, body: read(t, c.Path)}
		if at := identifier.FindSubmatchIndex(s.body); at != nil {
			// Notations and unparsed entities name files that do not exist.
			external, _ := os.ReadFile(filepath.Join(filepath.Dir(c.Path), string(s.body[at[2]:at[3]])))
			s = sample{c.Name, s.body[:at[0]], link, s.body[at[1]:], external}
		}
		utf16 := bytes.IndexByte(s.body, 0) >= 0 || bytes.IndexByte(s.external, 0) >= 0
		if c.WellFormed() && !utf16 && s.selfContained() {
			samples = append(samples, s)
		}
	}
	compare(t, samples)
}

func compare(t *testing.T, samples []sample) {
	t.Parallel()
	for _, peer := range peers {
		tool.Need(t, peer.command[0])
	}
	count := *mutants
	if testing.Short() {
		count /= 4
	}
	dir := t.TempDir()
	agreed := map[fcns.Status]int{}
	for n := range count {
		m := mutator{rand.New(rand.NewPCG(*seed, uint64(n)))}
		s := pick(m, samples).mutant(m)
		if !s.selfContained() {
			continue
		}
		s.write(t, dir)
		want, ok := consensus(t, dir)
		if !ok {
			continue
		}
		agreed[want]++
		if !t.Run(fmt.Sprint(n), func(t *testing.T) { s.check(t, dir, want) }) && *keep != "" {
			s.write(t, filepath.Join(*keep, fmt.Sprintf("%s-%d-%d", t.Name(), *seed, n)))
		}
	}
	t.Logf("verdicts on which the peers agreed, of %d mutants: %v", count, agreed)
	for _, verdict := range []fcns.Status{fcns.OK, fcns.Invalid, fcns.Malformed} {
		if agreed[verdict] <= count/50 {
			t.Errorf("only %d of %d mutants are %v", agreed[verdict], count, verdict)
		}
	}
}

func (s sample) check(t *testing.T, dir string, want fcns.Status) {
	// A Processor keeps the DTDs that it has read, so each mutant needs its own.
	r := route.Runner{Processor: route.NewProcessor(t, fcns.Options{Workers: 1}), Name: documentFile, Folder: dir}
	got := r.CheckValidators(t, s.document())
	if got.Status != want {
		t.Errorf("mutant of %s: xmllint and RXP say %v, we say %v", s.name, want, got)
	}
}

// peers gives the command of each other validator, and the meaning of its exit codes.
var peers = []struct {
	command  []string
	verdicts map[int]fcns.Status
}{
	{[]string{"xmllint", "--nonet", "--nocatalogs", "--noout", "--valid"}, map[int]fcns.Status{0: fcns.OK, 1: fcns.Malformed, 3: fcns.Invalid, 4: fcns.Invalid}},
	{[]string{"rxp", "-V", "-s", "-x"}, map[int]fcns.Status{0: fcns.OK, 1: fcns.Malformed, 2: fcns.Invalid}},
}

// noVerdict matches the failures of a peer that say nothing of validity: it lacks an encoding, or
// cannot match a content model that is not deterministic. Both peers also stop at an undeclared
// parameter entity, which production 69 makes a matter of validity.
var noVerdict = regexp.MustCompile(`(?i)unsupported encoding|determinist|PEReference: %\S+ not found`)

// consensus returns the verdict on the mutant in dir, if all peers give the same.
func consensus(t *testing.T, dir string) (verdict fcns.Status, ok bool) {
	for i, peer := range peers {
		cmd := exec.CommandContext(t.Context(), peer.command[0], slices.Concat(peer.command[1:], []string{documentFile})...)
		cmd.Dir = dir
		output, err := cmd.CombinedOutput()
		if cmd.ProcessState == nil {
			t.Fatal(err)
		}
		said, known := peer.verdicts[cmd.ProcessState.ExitCode()]
		if !known || noVerdict.Match(output) || i > 0 && said != verdict {
			return 0, false
		}
		verdict = said
	}
	return verdict, true
}
