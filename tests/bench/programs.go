package main

import (
	"context"
	_ "embed"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
)

// role says what a program's figure means.
type role int

const (
	ours       role = iota
	baseline        // another build of ours
	validating      // a peer that does the same job
	forScale        // a peer that does less
)

// program is one way to process a document. In its line, F stands for the document.
type program struct {
	key, label string
	role       role
	cores      int
	line       string
	tags       string // of our build
}

var routes = []program{
	{key: "one-core", label: "xmlvalid, one core", cores: 1, line: "xmlvalid F"},
	{key: "two-cores", label: "xmlvalid, two cores", cores: 2, line: "xmlvalid F"},
	{key: "pipe", label: "cat | xml2fcns | fcnsvalid", cores: 2, line: "cat F | xml2fcns | fcnsvalid"},
	{key: "one-pass", label: "xml2fcns | fcnsvalid one-pass", cores: 2, line: "xml2fcns F | fcnsvalid --algorithm one-pass"},
	{key: "two-pass", label: "xml2fcns sort | fcnsvalid two-pass", cores: 2, line: "xml2fcns --algorithm sort F | fcnsvalid --algorithm two-pass"},
	{key: "purego", label: "xmlvalid purego, one core", cores: 1, line: "xmlvalid F", tags: "purego"},
}

var peers = []program{
	{key: "xerces", label: "Xerces-C", role: validating, cores: 2, line: "SAXCount -v=always F"},
	{key: "xmllint", label: "xmllint", role: validating, cores: 2, line: "xmllint --nonet --noout --huge --stream --valid F"},
	{key: "rxp", label: "RXP", role: validating, cores: 2, line: "rxp -V -s F"},
	{key: "woodstox", label: "Woodstox", role: validating, cores: 2, line: "java WoodstoxCheck F"},
	{key: "expat", label: "expat (no validation)", role: forScale, cores: 2, line: "xmlwf -r -p F"},
	{key: "encoding/xml", label: "encoding/xml (no validation)", role: forScale, cores: 2, line: "stdxml F"},
	{key: "wc", label: "wc -l", role: forScale, cores: 2, line: "wc -l F"},
}

func keys(programs []program) string {
	var all []string
	for _, c := range programs {
		all = append(all, c.key)
	}
	return strings.Join(all, ",")
}

// subject is a program that is ready to run.
type subject struct {
	program
	commands *binaries.Set
	env      []string
}

// prepareAll prepares the chosen programs. A missing peer is left out unless it was asked for.
func (b *bench) prepareAll(ctx context.Context) ([]subject, error) {
	key := func(c program) string { return c.key }
	chosenRoutes, err := choose(b.routes, routes, key)
	if err != nil {
		return nil, err
	}
	chosenPeers, err := choose(b.peers, peers, key)
	if err != nil {
		return nil, err
	}
	var ready []subject
	for _, c := range slices.Concat(chosenRoutes, chosenPeers) {
		s, err := b.prepare(c)
		if err != nil && c.role != ours && b.peers == nil {
			log.Printf("leaving out %s: %v", c.label, err)
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", c.label, err)
		}
		ready = append(ready, s)
	}
	if ready, err = b.withBaseline(ready); err != nil {
		return nil, err
	}
	return ready, b.proveAllValidate(ctx, ready)
}

func (b *bench) proveAllValidate(ctx context.Context, subjects []subject) error {
	for _, s := range subjects {
		if err := b.proveValidates(ctx, s); err != nil {
			return fmt.Errorf("%s: %w", s.label, err)
		}
	}
	return nil
}

func (b *bench) prepare(c program) (subject, error) {
	s := subject{program: c, commands: b.commands}
	_, err := exec.LookPath(b.commands.Path(strings.Fields(c.line)[0]))
	switch {
	case err != nil:
	case c.tags != "":
		s.commands, err = binaries.Build(filepath.Join(b.work, c.tags), c.tags, binaries.Commands)
	case c.key == "woodstox":
		s.env = []string{"CLASSPATH=" + b.work + ":" + b.classpath}
		err = b.compileWoodstoxDriver()
	}
	return s, err
}

//go:embed WoodstoxCheck.java
var woodstoxDriver []byte

func (b *bench) compileWoodstoxDriver() error {
	source := filepath.Join(b.work, "WoodstoxCheck.java")
	if err := os.WriteFile(source, woodstoxDriver, 0o666); err != nil {
		return err
	}
	if out, err := exec.Command("javac", "-cp", b.classpath, source).CombinedOutput(); err != nil {
		return fmt.Errorf("javac: %w: %.200s", err, out)
	}
	return nil
}

// proveValidates shows s two documents that differ in one child. Success on valid documents alone
// would not tell a validator from a program whose checks are switched off.
func (b *bench) proveValidates(ctx context.Context, s subject) error {
	if s.role == forScale {
		return nil
	}
	const doctype = "<!DOCTYPE a [<!ELEMENT a (b,b)><!ELEMENT b EMPTY>]>"
	path := filepath.Join(b.work, "probe.xml")
	for body, valid := range map[string]bool{"<a><b/><b/></a>": true, "<a><b/></a>": false} {
		if err := os.WriteFile(path, []byte(doctype+body), 0o666); err != nil {
			return err
		}
		result, err := b.once(ctx, s, path)
		if err != nil {
			return err
		}
		if (result.Exit() == 0) != valid {
			return fmt.Errorf("wrong verdict on %s: exit code %d %s", doctype+body, result.Exit(), result.Stderr)
		}
	}
	return nil
}

func (b *bench) once(ctx context.Context, s subject, files ...string) (binaries.Result, error) {
	return b.onceTo(ctx, nil, s, files...)
}

// onceTo is once with a standard output.
func (b *bench) onceTo(ctx context.Context, out io.Writer, s subject, files ...string) (binaries.Result, error) {
	ctx, cancel := context.WithTimeout(ctx, b.timeout)
	defer cancel()
	env := append([]string{"TMPDIR=" + b.work}, s.env...)
	result, err := s.commands.Run(ctx, binaries.Pipeline{Stages: binaries.Parse(s.line, files...), Env: env, Cores: s.cores, Stdout: out})
	if ctx.Err() != nil {
		return result, ctx.Err()
	}
	return result, err
}

// timing is the runs of one subject on some valid files.
type timing struct {
	best  binaries.Result // the shortest times and the highest peak of any run
	spent time.Duration
	err   error // of a run that did not accept the files
}

// trial is one run of something that is timed.
type trial func() (binaries.Result, error)

func (b *bench) timeInTurn(ctx context.Context, subjects []subject, files ...string) []timing {
	var trials []trial
	for _, s := range subjects {
		trials = append(trials, func() (binaries.Result, error) { return b.once(ctx, s, files...) })
	}
	return b.repeatInTurn(trials)
}

// repeatInTurn gives the trials their runs in turn, so that a slow spell of the machine hits them all.
// Each spreads its budget evenly over the rounds.
func (b *bench) repeatInTurn(trials []trial) []timing {
	timings := make([]timing, len(trials))
	for round := range b.runs {
		for i, run := range trials {
			t := &timings[i]
			if t.err != nil || t.spent > b.budget*time.Duration(round)/time.Duration(b.runs) {
				continue
			}
			result, err := run()
			if t.err = err; err == nil {
				t.err = result.Err()
			}
			if round == 0 {
				t.best = result
			}
			t.best.Wall, t.best.CPU = min(t.best.Wall, result.Wall), min(t.best.CPU, result.CPU)
			t.best.Peak, t.spent = max(t.best.Peak, result.Peak), t.spent+result.Wall
		}
	}
	return timings
}
