// Package script tests the commands as a user runs them. Each *.txtar file is a testscript
// (github.com/rogpeppe/go-internal/testscript) that has all commands on its PATH, and these additions:
//
//	exits N COMMAND ARG...   runs a command and requires the exit code N
//	sh N 'LINE'              the same for a line of bash, such as a pipeline (without pipefail)
//	need PROGRAM...          skips the script without these programs, or fails it under CI=true
//	$PROJECT                 the root of the source tree
//
// Run one script with -run TestScripts/NAME. With -update, cmp rewrites the expected files.
package script

import (
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/fcnstools/fcnstools/internal/cli"
	"github.com/fcnstools/fcnstools/internal/commands"
	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
)

var update = flag.Bool("update", false, "rewrite the files that scripts compare their output with")

// The test binary stands in for every command, so that -race, -cover and build tags reach them.
// It starts a thousand times, so no package-level variable here may be costly to make.
func TestMain(m *testing.M) {
	mains := map[string]func(){}
	for _, c := range commands.All() {
		mains[c.Name] = func() { cli.Main(c) }
	}
	testscript.Main(m, mains)
}

// concurrentScripts reach the goroutines of the commands: files side by side, FIFOs, decompression and
// signals. CI runs the race detector with -short, which keeps to these.
var concurrentScripts = []string{
	"abort.txtar", "fifo_failure.txtar", "input_compressed.txtar", "many_files.txtar", "report_discarded.txtar",
}

// skipIfShort is for the tests that start many commands and reach no goroutine that the others do not.
func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts many commands")
	}
}

func TestScripts(t *testing.T) {
	must(t, binaries.DependOn("examples"))
	files, err := filepath.Glob("*.txtar")
	must(t, err)
	if testing.Short() {
		files = concurrentScripts
	}
	testscript.Run(t, testscript.Params{
		Files:         files,
		UpdateScripts: *update,
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, environment(t)...)
			env.Values[skipKey{}] = env.T()
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "sh": sh, "need": need},
	})
}

// environment keeps the machine's catalog and locale out of the tests.
func environment(t *testing.T) []string {
	return []string{"PROJECT=" + project(t), "XML_CATALOG_FILES=", "LC_ALL=C", "GORACE=atexit_sleep_ms=0"}
}

func project(t *testing.T) string {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	return root
}

func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits N COMMAND ARG...")
	}
	want, err := strconv.Atoi(args[0])
	ts.Check(err)
	got := 0
	err = ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if got != want {
		ts.Fatalf("exit code %d, want %d", got, want)
	}
}

func sh(ts *testscript.TestScript, negated bool, args []string) {
	if len(args) != 2 {
		ts.Fatalf("usage: sh N 'LINE'")
	}
	exits(ts, negated, []string{args[0], "bash", "-c", args[1]})
}

func need(ts *testscript.TestScript, _ bool, programs []string) {
	for _, name := range programs {
		_, err := exec.LookPath(name)
		if err != nil && os.Getenv("CI") == "true" {
			ts.Fatalf("CI needs %s: %v", name, err)
		} else if err != nil {
			ts.Value(skipKey{}).(testscript.T).Skip(name + " is not installed")
		}
	}
}

type skipKey struct{}
