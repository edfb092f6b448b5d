package process

import (
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
	"github.com/fcnstools/fcnstools/internal/testkit/shape"
)

// writers has each command that takes -o, after the pipeline that makes its input from XML.
// Merging needs two inputs, so fcnsmerge finds its opening tape in a file.
var writers = []struct{ source, command string }{
	{"cat", "xml2fcns"},
	{"cat", "xml2fcns --algorithm sort"},
	{"cat", "xmltok"},
	{"xmltok", "fcnsopen"},
	{"xmltok | fcnsopen", "tapesort"},
	{"xmltok | fcnsopen | tapesort", "fcnsmerge opening.tape -"},
	{"xml2fcns", "fcnsann"},
	{"xml2fcns", "tapecat"},
	{"xml2fcns", "fcns2xml"},
	{"xml2fcns", "fcns2xml --algorithm two-write"},
	{"xml2fcns", "fcns2xml --algorithm sort"},
}

// workFolder is a folder in which a command has an input, an older output and a place for temporary files.
type workFolder struct {
	dir, command, input string
}

const olderOutput = "older\n"

func eachWriter(t *testing.T, size int, test func(*testing.T, workFolder)) {
	t.Parallel()
	doc := string(shape.Deep.Bytes(size))
	for _, w := range writers {
		t.Run(w.command, func(t *testing.T) {
			t.Parallel()
			s := workFolder{dir: t.TempDir(), command: w.command}
			check(t, os.Mkdir(filepath.Join(s.dir, "out"), 0o777))
			check(t, os.Mkdir(filepath.Join(s.dir, "temp"), 0o777))
			check(t, os.WriteFile(filepath.Join(s.dir, "out", "older"), []byte(olderOutput), 0o666))
			if strings.Contains(w.command, "opening.tape") {
				check(t, s.run(t, binaries.Parse("xmltok | fcnsopen -o opening.tape"), doc, nil).Err())
			}
			var input strings.Builder
			check(t, s.run(t, binaries.Parse(w.source), doc, &input).Err())
			s.input = input.String()
			test(t, s)
		})
	}
}

func (s workFolder) run(t *testing.T, stages [][]string, input string, output io.Writer) binaries.Result {
	t.Helper()
	return run(t, binaries.Pipeline{Unmetered: true, Stages: stages, Dir: s.dir, Env: []string{"TMPDIR=temp"}, Stdin: text(input), Stdout: output})
}

// requireUntouched checks that the older output is all there is.
func (s workFolder) requireUntouched(t *testing.T, when string) {
	t.Helper()
	found := map[string]string{}
	for _, folder := range []string{"out", "temp"} {
		entries, err := os.ReadDir(filepath.Join(s.dir, folder))
		check(t, err)
		for _, entry := range entries {
			data, err := os.ReadFile(filepath.Join(s.dir, folder, entry.Name()))
			check(t, err)
			found[folder+"/"+entry.Name()] = string(data)
		}
	}
	if !maps.Equal(found, map[string]string{"out/older": olderOutput}) {
		t.Fatalf("%s: left behind %.40q", when, found)
	}
}

func TestCutInputLeavesNoOutput(t *testing.T) {
	eachWriter(t, 300<<10, func(t *testing.T, s workFolder) {
		for _, n := range []int{0, len(s.input) / 2, len(s.input) - 2} {
			for _, target := range []string{"out/older", "out/new"} {
				if got := s.run(t, binaries.Parse(s.command+" -o "+target), s.input[:n], nil); got.Exit() < 2 || got.Stderr == "" {
					t.Errorf("%d bytes: exit code %d: %s", n, got.Exit(), got.Stderr)
				}
				s.requireUntouched(t, fmt.Sprintf("after %d bytes", n))
			}
		}
	})
}

// A cap on file size makes the kernel fail a write, to the output or to a temporary file,
// at ever later points until there is room for all.
func TestFailedWriteLeavesNoOutput(t *testing.T) {
	eachWriter(t, 300<<10, func(t *testing.T, s workFolder) {
		var want strings.Builder
		check(t, s.run(t, binaries.Parse(s.command), s.input, &want).Err())
		for blocks := 0; ; blocks = 2*blocks + 16 {
			got := s.run(t, withUlimit(t, binaries.Parse(s.command+" -S 1M -o out/older"), fmt.Sprint("-f ", blocks)), s.input, nil)
			if got.Exit() == 0 {
				break
			}
			requireFailure(t, got, syscall.EFBIG.Error())
			s.requireUntouched(t, fmt.Sprintf("with room for %d blocks", blocks))
		}
		got, err := os.ReadFile(filepath.Join(s.dir, "out", "older"))
		if check(t, err); string(got) != want.String() {
			t.Errorf("success with an output of %d bytes that is not the expected one of %d", len(got), want.Len())
		}
	})
}

func TestFullStandardOutput(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux has /dev/full")
	}
	eachWriter(t, 100, func(t *testing.T, s workFolder) {
		full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
		check(t, err)
		defer full.Close()
		requireFailure(t, s.run(t, binaries.Parse(s.command), s.input, full), syscall.ENOSPC.Error())
	})
}

func TestClosedPipeEndsQuietly(t *testing.T) {
	eachWriter(t, 100, func(t *testing.T, s workFolder) {
		r, w, err := os.Pipe()
		check(t, err)
		defer w.Close()
		r.Close()
		if got := s.run(t, binaries.Parse(s.command), s.input, w); got.Stderr != "" || got.Exit() == 0 {
			t.Errorf("exit code %d: %s", got.Exit(), got.Stderr)
		}
	})
}

// interrupt starts line, gives it all of input without ending it, and then sends the signal.
// The input is far larger than a pipe, so by then the command is well into its work.
func interrupt(t *testing.T, dir, line, input string, output io.Writer, signal syscall.Signal) {
	t.Helper()
	args := strings.Fields(line)
	cmd := exec.CommandContext(t.Context(), built(t).Path(args[0]), args[1:]...)
	cmd.Dir, cmd.Stdout = dir, output
	stdin, err := cmd.StdinPipe()
	check(t, err)
	check(t, cmd.Start())
	_, err = io.WriteString(stdin, input)
	check(t, err)
	check(t, cmd.Process.Signal(signal))
	if cmd.Wait() == nil {
		t.Errorf("%s: exit code 0 after the signal %q", line, signal)
	}
}

var signals = []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL}

func TestSignalsLeaveNothingBehind(t *testing.T) {
	if testing.Short() {
		t.Skip("the input is large")
	}
	eachWriter(t, 3*mebibyte, func(t *testing.T, s workFolder) {
		for _, signal := range signals {
			if signal == syscall.SIGKILL && runtime.GOOS != "linux" {
				continue // only Linux can give a name to a file that was made without one
			}
			interrupt(t, s.dir, s.command+" -S 1M -T temp -o out/older", s.input, nil, signal)
			s.requireUntouched(t, signal.String())
		}
	})
}

// The encoder has been given a whole valid document, and dies waiting for the end of its input.
func TestKilledEncoderFailsThePipeline(t *testing.T) {
	t.Parallel()
	doc := string(shape.Records.Bytes(4 * mebibyte))
	for _, signal := range signals {
		var stream strings.Builder
		interrupt(t, "", "xml2fcns -S 1M", doc, &stream, signal)
		for _, reader := range []string{"fcnsvalid", "fcnsvalid --algorithm one-pass", "fcnsvalid --algorithm two-pass", "fcns2xml"} {
			requireFailure(t, run(t, binaries.Pipeline{Stages: binaries.Parse(reader), Stdin: text(stream.String())}))
		}
	}
}

func TestUnusableTemporaryFolder(t *testing.T) {
	t.Parallel()
	doc, dir := string(shape.Deep.Bytes(4*mebibyte)), t.TempDir()
	missing := filepath.Join(dir, "missing")
	requireFailure(t, run(t, binaries.Pipeline{Stages: binaries.Parse("xmlvalid -S 1M -T F", missing), Stdin: text(doc)}), missing, "-T")
	full := withUlimit(t, binaries.Parse("xmlvalid -S 1M -T F", dir), "-f 8")
	requireFailure(t, run(t, binaries.Pipeline{Stages: full, Stdin: text(doc)}), dir, "-T")
}
