// Compat checks that the working tree keeps the promises of the released version: programs and
// scripts written against it keep working, and the tapes that it stored can still be read.
//
// It builds the released commit and the working tree, and compares
//
//   - the exported Go API (api.go);
//   - the commands, flags, message codes and limits (features.go);
//   - exit codes and JSON output on the corpus in ../shared (validate.go);
//   - what the two versions make of tapes that the released one wrote (tapes.go).
//
// Additions pass. So do the corrections of wrong results that corrections.txt lists. With -exact,
// which is meant for refactorings, nothing may differ by a byte and that list does not apply.
//
// Run it from the root of the repository:
//
//	make compat
//	make compat COMPATFLAGS=-short
//	make compat COMPATFLAGS='-exact -base HEAD'
//
// It exits with 1 if something differs, and with 2 if something could not be checked.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"sync"
	"syscall"
	"time"
)

// released is the commit whose behaviour users rely on.
const released = "3478e05f4f42f37157328d930413ec0a5dbf1ec8"

// shownDifferences bounds the report, since one broken field differs on every document.
const shownDifferences = 40

type options struct {
	base         string
	exact, short bool
	verbose      bool
}

// A comparison holds what all checks share.
type comparison struct {
	options
	old, new *version
	temp     string              // a folder that is removed at the end
	flags    map[string][]string // the long flags of each old command
}

// A task is a part of the comparison that can run beside the others.
type task func(context.Context) ([]difference, error)

func main() {
	log.SetFlags(0)
	log.SetPrefix("compat: ")
	var o options
	flag.StringVar(&o.base, "base", released, "compare the working tree with this `commit`")
	flag.BoolVar(&o.exact, "exact", false, "require the same bytes on stdout, on stderr and in tapes")
	flag.BoolVar(&o.short, "short", false, "check only a sample of the corpus")
	flag.BoolVar(&o.verbose, "v", false, "list every difference, and also those that are corrections")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	passed, err := run(ctx, o)
	stop()
	if err != nil {
		log.Printf("could not check: %v", err)
		os.Exit(2)
	}
	if !passed {
		os.Exit(1)
	}
}

func run(ctx context.Context, o options) (passed bool, err error) {
	documents, err := sharedDocuments()
	if err != nil {
		return false, err
	}
	c := &comparison{options: o}
	if c.temp, err = os.MkdirTemp("", "fcnstools-compat-"); err != nil {
		return false, err
	}
	defer os.RemoveAll(c.temp)

	start := time.Now()
	if err := c.build(ctx); err != nil {
		return false, err
	}
	log.Printf("built %s and the working tree in %.0f s", c.old.commit[:7], time.Since(start).Seconds())

	// The list describes the way from the release to here, so it says nothing about another base.
	var corrections []correction
	if c.old.commit == released && !o.exact {
		if corrections, err = parseCorrections(correctionsFile); err != nil {
			return false, err
		}
	}
	if o.short {
		documents = sample(documents, corrections)
	}
	own, err := c.ownDocuments()
	if err != nil {
		return false, err
	}
	documents = append(documents, own...)

	start = time.Now()
	differences, err := c.compare(ctx, documents)
	if err != nil {
		return false, err
	}
	log.Printf("compared them on %d documents in %.0f s", len(documents), time.Since(start).Seconds())
	return report(differences, corrections, o.verbose), nil
}

func (c *comparison) compare(ctx context.Context, documents []document) ([]difference, error) {
	// This comes first because it finds out which flags each command takes.
	features, err := c.compareFeatures(ctx)
	if err != nil {
		return nil, err
	}
	others, err := runTasks(ctx, slices.Concat(c.apiTasks(), c.tapeTasks(documents), c.validationTasks(documents)))
	return append(features, others...), err
}

// runTasks runs the tasks on all cores, stops at the first error, and keeps the results in order.
func runTasks(ctx context.Context, tasks []task) ([]difference, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	results := make([][]difference, len(tasks))
	slots := make(chan struct{}, 2*runtime.GOMAXPROCS(0)) // a task often waits for a process to start
	var running sync.WaitGroup
	for i := 0; i < len(tasks) && ctx.Err() == nil; i++ {
		slots <- struct{}{}
		running.Go(func() {
			defer func() { <-slots }()
			var err error
			if results[i], err = tasks[i](ctx); err != nil {
				cancel(err)
			}
		})
	}
	running.Wait()
	return slices.Concat(results...), context.Cause(ctx)
}

// report prints the outcome, and returns whether it is a pass.
func report(differences []difference, corrections []correction, verbose bool) bool {
	corrected, unexpected, unused := applyCorrections(differences, corrections)
	if verbose {
		for _, d := range corrected {
			fmt.Println("corrected:", d)
		}
	}
	for i, d := range unexpected {
		if i == shownDifferences && !verbose {
			fmt.Printf("and %d more, which -v lists\n", len(unexpected)-i)
			break
		}
		fmt.Println(d)
	}
	for _, c := range unused {
		fmt.Printf("tests/compat/corrections.txt:%d: this difference no longer occurs: %s\n", c.line, c)
	}
	log.Printf("%d unexpected differences, %d from corrections, %d unused entries",
		len(unexpected), len(corrected), len(unused))
	return len(unexpected)+len(unused) == 0
}
