// Bench measures the commands beside other XML validators and writes the results as Markdown.
//
//	go run ./tests/bench [flags] [FOLDER]
//
// The mode speed times every route and peer on each *.xml in FOLDER, or on generated documents
// without one. Each must be valid and name its DTD by a local path. The mode small times one
// article, and many copies of it in one run. The mode delivery times those copies in a folder, a zip and a
// tar.gz, beside loose .xml.gz files. The mode memory runs every command on the hard shapes at
// two sizes, or on the files of those names in FOLDER and in the folder of -larger.
// The mode records times the record filters on FOLDER/medline.xml, beside NCBI's xtract and xmlvalid.
// With -baseline, the modes speed and small also time another build, such as the bin folder of a release.
// The exit code is 1 if one of this project's commands gives a wrong verdict or a wrong output.
package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
)

type options struct {
	mode, folder, larger     string
	baseline                 string
	documents, routes, peers selection
	megabytes, runs          int
	budget, timeout          time.Duration
	article, catalog         string
	copies                   int
	classpath                string
	table, chart, scratch    string
}

func parseFlags(args []string) (options, error) {
	const jats = "../shared/corpus/real/jats/"
	var o options
	f := flag.NewFlagSet("bench [flags] [FOLDER]", flag.ExitOnError)
	f.StringVar(&o.mode, "mode", "speed", "speed, small, delivery, memory or records")
	f.Func("documents", "`names` of the documents or shapes to use, without .xml (default all)", o.documents.set)
	f.Func("routes", "`names` among "+keys(routes)+", or none (default all)", o.routes.set)
	f.Func("peers", "`names` among "+keys(peers)+", or none (default those installed)", o.peers.set)
	f.IntVar(&o.megabytes, "mb", 200, "size of generated documents; the mode memory also uses ten times this")
	f.StringVar(&o.larger, "larger", "", "the `folder` that has the larger documents of the mode memory")
	f.StringVar(&o.baseline, "baseline", "", "a `folder` with another build of the commands, to time beside this one")
	f.IntVar(&o.runs, "runs", 15, "the most runs of a command, of which the best counts")
	f.DurationVar(&o.budget, "budget", 8*time.Second, "about how long all runs of a command on a document may take")
	f.DurationVar(&o.timeout, "timeout", 3*time.Minute, "give up on a run after this long, except in the mode memory")
	f.StringVar(&o.article, "article", jats+"elife00007.xml", "the `file` of the modes small and delivery")
	f.StringVar(&o.catalog, "catalog", jats+"catalog.xml", "the catalog `file` that locates the article's DTD")
	f.IntVar(&o.copies, "copies", 1000, "how many copies of the article to validate in one run")
	f.StringVar(&o.classpath, "classpath", "/usr/share/java/woodstox-core.jar:/usr/share/java/stax2-api.jar", "where Woodstox is")
	f.StringVar(&o.table, "table", "", "also write the Markdown to this `file`")
	f.StringVar(&o.chart, "chart", "", "write an SVG chart of the mode speed to this `file`")
	f.StringVar(&o.scratch, "scratch", "", "the `folder` for binaries and generated files (default TMPDIR)")
	f.Parse(args)
	if f.NArg() > 1 || f.NArg() == 1 && o.mode != "speed" && o.mode != "memory" && o.mode != "records" {
		return o, errors.New("only the modes speed, memory and records take a folder, and it comes after the flags")
	}
	if o.mode == "records" && f.NArg() == 0 {
		return o, errors.New("the mode records needs a folder with medline.xml; docs/performance.md says how to make that")
	}
	if (o.larger != "") != (f.NArg() == 1 && o.mode == "memory") {
		return o, errors.New("-larger goes with the mode memory and a folder")
	}
	if o.baseline != "" && o.mode != "speed" && o.mode != "small" {
		return o, errors.New("-baseline goes with the modes speed and small")
	}
	if min(o.megabytes, o.runs, o.copies) < 1 {
		return o, errors.New("-mb, -runs and -copies must be positive")
	}
	o.folder = f.Arg(0)
	return o, nil
}

// selection is a list of names from a flag. Nil selects everything.
type selection []string

func (s *selection) set(list string) error {
	*s = selection{}
	if list != "none" {
		*s = strings.Split(list, ",")
	}
	return nil
}

// choose returns the items that s names, in the order in which it names them.
func choose[T any](s selection, items []T, name func(T) string) ([]T, error) {
	if s == nil {
		return slices.Clone(items), nil
	}
	var chosen []T
	for _, wanted := range s {
		i := slices.IndexFunc(items, func(item T) bool { return name(item) == wanted })
		if i < 0 {
			return nil, fmt.Errorf("nothing to measure is named %q", wanted)
		}
		chosen = append(chosen, items[i])
	}
	return chosen, nil
}

// bench is one invocation.
type bench struct {
	options
	work     string // removed at the end
	commands *binaries.Set
	report   bytes.Buffer
}

func main() {
	log.SetFlags(0)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	o, err := parseFlags(args)
	if err != nil {
		return err
	}
	b := &bench{options: o}
	mode := map[string]func(context.Context) error{
		"speed": b.speed, "small": b.small, "delivery": b.delivery, "memory": b.memory, "records": b.records,
	}[o.mode]
	if mode == nil {
		return fmt.Errorf("unknown mode %q", o.mode)
	}
	if b.work, err = makeWorkFolder(o.scratch); err != nil {
		return err
	}
	defer os.RemoveAll(b.work)
	if b.commands, err = binaries.Build(filepath.Join(b.work, "bin"), "", binaries.Commands, "tests/bench/stdxml"); err != nil {
		return err
	}
	if err := mode(ctx); err != nil {
		return err
	}
	fmt.Fprintf(&b.report, "Measured on %s.\n", machine())
	if _, err := out.Write(b.report.Bytes()); err != nil || o.table == "" {
		return err
	}
	return os.WriteFile(o.table, b.report.Bytes(), 0o666)
}

func makeWorkFolder(parent string) (string, error) {
	dir, err := os.MkdirTemp(parent, "fcnsbench")
	if err != nil {
		return "", err
	}
	return filepath.Abs(dir)
}
