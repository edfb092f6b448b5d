// Package binaries builds the commands and runs them as processes. It takes a Pipeline, and gives its exit
// codes, messages, times and peak memory. The machine's own catalog is never used, and no process outlives
// the call that started it. Package route runs the same stages without processes, which is much cheaper.
package binaries

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// Set is a folder of built commands.
type Set struct {
	dir   string
	meter string // the path of that program
}

// With returns the commands in another folder, such as those of a release. It shares the meter of set.
func (set *Set) With(dir string) *Set { return &Set{dir, set.meter} }

// Dir returns the folder.
func (set *Set) Dir() string { return set.dir }

// Has reports whether the folder holds a command of that name.
func (set *Set) Has(name string) bool {
	_, err := os.Stat(filepath.Join(set.dir, name))
	return err == nil
}

// Path returns where the built command of that name is, or else the name, for the search path.
func (set *Set) Path(name string) string {
	if !set.Has(name) {
		return name
	}
	return filepath.Join(set.dir, name)
}

// Pipeline is a sequence of commands, each reading what the one before it writes.
type Pipeline struct {
	Stages [][]string
	Dir    string
	Env    []string // added to Environment
	Cores  int      // 0 for all
	Stdin  io.Reader
	Stdout io.Writer
	// Unmetered starts the commands directly, and not each through ../meter, which measures time and memory and
	// applies Cores. That halves the number of processes.
	Unmetered bool
}

// Parse splits a line such as "xml2fcns F | fcnsvalid" into stages. The word F stands for files.
func Parse(line string, files ...string) [][]string {
	var stages [][]string
	for command := range strings.SplitSeq(line, "|") {
		var args []string
		for word := range strings.FieldsSeq(command) {
			if word == "F" {
				args = append(args, files...)
			} else {
				args = append(args, word)
			}
		}
		stages = append(stages, args)
	}
	return stages
}

// Result describes a finished pipeline.
type Result struct {
	Exits  []int // -1 for a stage that a signal ended
	Stderr string
	Wall   time.Duration // from the first start to the last exit
	CPU    time.Duration
	User   time.Duration // the part of CPU that is not the kernel's
	Peak   int64         // the resident bytes of the largest process
}

// Exit returns the status that a shell would give the pipeline.
func (r Result) Exit() int { return r.Exits[len(r.Exits)-1] }

// Err is nil if every stage exited with 0.
func (r Result) Err() error {
	for _, exit := range r.Exits {
		if exit != 0 {
			return fmt.Errorf("exit codes %v: %.300s", r.Exits, strings.TrimSpace(r.Stderr))
		}
	}
	return nil
}

// stage is one command, under its meter unless report is nil.
type stage struct {
	*exec.Cmd
	name   string
	stderr bytes.Buffer
	report *os.File
}

// Run runs p to its end. An exit code is not an error; the end of ctx kills the pipeline and is one.
func (set *Set) Run(ctx context.Context, p Pipeline) (Result, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var stages []*stage
	var failure error
	in := p.Stdin
	for i, args := range p.Stages {
		s := set.prepare(ctx, p, args)
		s.Stdin = in
		if i == len(p.Stages)-1 {
			s.Stdout = p.Stdout
		} else if in, failure = s.StdoutPipe(); failure != nil {
			break
		}
		if failure = s.start(p.Unmetered); failure != nil {
			break
		}
		if i > 0 {
			s.Stdin.(io.Closer).Close()
		}
		stages = append(stages, s)
	}
	if failure != nil {
		cancel()
	}
	result, err := collect(stages)
	return result, errors.Join(failure, err)
}

// Environment is the caller's, without the machine's catalog and without settings for the garbage collector,
// which would stop the commands from keeping their own memory low.
func Environment() []string {
	return append(os.Environ(), "XML_CATALOG_FILES=", "GOGC=", "GOMEMLIMIT=")
}

func (set *Set) prepare(ctx context.Context, p Pipeline, args []string) *stage {
	line := append([]string{set.Path(args[0])}, args[1:]...)
	if !p.Unmetered {
		line = append([]string{set.meter, strconv.Itoa(p.Cores)}, line...)
	}
	s := &stage{Cmd: exec.CommandContext(ctx, line[0], line[1:]...), name: args[0]}
	s.Dir, s.Stderr = p.Dir, &s.stderr
	s.Env = append(Environment(), p.Env...)
	killGroupOnCancel(s.Cmd)
	return s
}

func (s *stage) start(unmetered bool) error {
	if unmetered {
		return s.Start()
	}
	report, w, err := os.Pipe()
	if err != nil {
		return err
	}
	defer w.Close()
	s.report, s.ExtraFiles = report, []*os.File{w}
	if err = s.Start(); err != nil {
		report.Close()
	}
	return err
}

// collect waits for the stages and adds up the reports of their meters.
func collect(stages []*stage) (result Result, failure error) {
	var first, last int64
	for i, s := range stages {
		var exit int
		var start, end, user, system, peak int64
		err := s.Wait()
		if s.report != nil {
			if err == nil {
				_, err = fmt.Fscan(s.report, &exit, &start, &end, &user, &system, &peak)
			}
			s.report.Close()
		} else if ended, ok := errors.AsType[*exec.ExitError](err); ok {
			exit, err = ended.ExitCode(), nil
		}
		if err != nil {
			failure = errors.Join(failure, fmt.Errorf("%s: %w %.300s", s.name, err, s.stderr.String()))
		}
		if i == 0 || start < first {
			first = start
		}
		last = max(last, end)
		result.Exits = append(result.Exits, exit)
		result.Stderr += s.stderr.String()
		result.CPU += time.Duration(user + system)
		result.User += time.Duration(user)
		result.Peak = max(result.Peak, peak)
	}
	result.Wall = time.Duration(last - first)
	return result, failure
}
