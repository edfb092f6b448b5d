package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// storedTapes lists each way to write a tape, and the pipelines that read the result. The old version
// writes the tape, and both versions read it. DOCS stands for the XML files, TAPE for the tape in
// question, and the name of an earlier tape for that tape.
var storedTapes = []struct {
	name, writer string
	readers      []string
}{
	{"TOKENS", "xmltok DOCS", []string{"binvalid TAPE", "fcnsopen TAPE | tapesort | tapecat --to paper"}},
	{"FCNS", "xml2fcns DOCS", []string{
		"fcnsvalid TAPE", "fcnsvalid --algorithm one-pass TAPE", "fcnsvalid --algorithm two-pass TAPE",
		"fcns2xml TAPE", "fcns2xml --algorithm two-write TAPE", "fcns2xml --algorithm sort TAPE",
		"fcns2xml --parents TAPE | tapesort --check", "fcnsann TAPE | binvalid",
		"tapecat --to paper --dummies TAPE", "tapecat --to dot TAPE", "tapecat --to tape TAPE | fcns2xml",
	}},
	{"FCNS-BY-SORT", "xml2fcns --algorithm sort DOCS", []string{"fcnsvalid TAPE", "fcns2xml TAPE"}},
	{"OPENING", "fcnsopen TOKENS", []string{"tapesort TAPE | fcnsmerge TAPE - | fcns2xml"}},
	{"CLOSING", "tapesort OPENING", []string{"tapesort --check TAPE", "fcnsmerge OPENING TAPE | fcns2xml"}},
	{"HALF-SORTED", "tapesort --run 2 --pass OPENING", []string{
		"tapesort --check TAPE", "tapesort TAPE | fcnsmerge OPENING - | fcns2xml",
	}},
	{"MERGED", "fcnsmerge OPENING CLOSING", []string{"fcnsvalid TAPE", "fcns2xml TAPE"}},
	{"ANNOTATED", "fcnsann FCNS", []string{"binvalid TAPE", "binvalid --algorithm two-pass TAPE"}},
	{"DECODING", "fcns2xml --parents FCNS", []string{"tapesort TAPE | tapesort --check"}},
	{"SORTED-DECODING", "tapesort DECODING", []string{"tapesort --check TAPE"}},
	{"FROM-TEXT", "tapecat FCNS | tapecat --to tape", []string{"fcnsvalid TAPE"}},
}

// exactPipelines reach further ways of working, which only -exact compares.
var exactPipelines = []string{
	"xmlvalid --well-formed --max-errors 0 DOCS",
	"fcnsvalid --format text FCNS",
	"xml2fcns --jobs 1 --memory 1M DOCS | fcnsvalid --jobs 1 --memory 1M",
}

// batchSize is the most documents on one tape. To share tapes saves the time of starting processes.
const batchSize = 250

func (c *comparison) tapeTasks(documents []document) (tasks []task) {
	for _, batch := range batches(documents) {
		tasks = append(tasks, func(ctx context.Context) ([]difference, error) { return c.compareTapes(ctx, batch) })
	}
	return tasks
}

// batches groups the documents that are to be stored by their tape's name, folder and flags.
func batches(documents []document) (inputs []input) {
	for _, d := range documents {
		if d.tape == "" {
			continue
		}
		flags := slices.Concat(d.flags, machineReadable)
		i := slices.IndexFunc(inputs, func(in input) bool {
			return in.name == d.tape && in.dir == d.dir && slices.Equal(in.flags, flags) &&
				len(in.files["DOCS"]) < batchSize
		})
		if i < 0 {
			i = len(inputs)
			inputs = append(inputs, input{name: d.tape, dir: d.dir, flags: flags, files: map[string][]string{}})
		}
		inputs[i].files["DOCS"] = append(inputs[i].files["DOCS"], d.file)
	}
	return inputs
}

// compareTapes stores the documents of in as each kind of tape, and compares the readers.
func (c *comparison) compareTapes(ctx context.Context, in input) (differences []difference, err error) {
	folder, err := os.MkdirTemp(c.temp, "tapes-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)

	// compare runs a pipeline with both versions, and returns the output of the old.
	compare := func(pipeline string) []byte {
		if err != nil {
			return nil
		}
		found, old, failure := c.comparePipeline(ctx, pipeline, in)
		differences, err = append(differences, found...), failure
		// If both versions refused a command line, they would agree without having read a tape.
		if bytes.Contains(slices.Concat(old.stdout, old.stderr), []byte(`"code":"usage"`)) {
			err = fmt.Errorf("%s: the old version refuses %s: %s%s", in.name, pipeline, old.stdout, old.stderr)
		}
		return old.stdout
	}
	store := func(name string, data []byte) {
		in.files[name] = []string{filepath.Join(folder, name)}
		if err == nil {
			err = os.WriteFile(in.files[name][0], data, 0o666)
		}
	}

	for _, tape := range storedTapes {
		var data []byte
		if c.exact {
			data = compare(tape.writer)
		} else if data, err = c.writeOld(ctx, tape.writer, in); err != nil {
			return nil, err
		}
		if err == nil && !bytes.HasPrefix(data, []byte(tapeMagic)) {
			return nil, fmt.Errorf("%s: the old version wrote no tape for %s", in.name, tape.writer)
		}
		store(tape.name, data)
		store(tape.name+".txt", compare("tapecat "+tape.name))
		compare("tapecat --to tape " + tape.name + ".txt | tapecat")
		for _, reader := range tape.readers {
			compare(strings.ReplaceAll(reader, "TAPE", tape.name))
		}
		if err != nil {
			return nil, err
		}
	}
	if c.exact {
		for _, pipeline := range exactPipelines {
			compare(pipeline)
		}
	}
	return differences, err
}

// writeOld returns the output of a pipeline of the old version. It may fail: its tape then says so.
func (c *comparison) writeOld(ctx context.Context, pipeline string, in input) ([]byte, error) {
	var last outcome
	for stage := range strings.SplitSeq(pipeline, " | ") {
		var err error
		if last, err = c.old.run(ctx, in.dir, c.arguments(stage, in), last.stdout); err != nil {
			return nil, err
		}
	}
	return last.stdout, nil
}
