package main

import (
	"context"
	"maps"
	"slices"
	"strings"
)

// machineReadable makes a command print all that it can as JSON.
var machineReadable = []string{"--format=json", "--stats"}

// validationTasks takes each document through both routes. A run over several files exits with the worst
// of their codes, so only documents that are known to be valid can share one.
func (c *comparison) validationTasks(documents []document) (tasks []task) {
	var inputs []input
	var valid []document
	for _, d := range documents {
		if d.tape == validW3CTape {
			valid = append(valid, d)
			continue
		}
		inputs = append(inputs, input{
			name: d.name, dir: d.dir, flags: slices.Concat(d.flags, machineReadable),
			files: map[string][]string{"DOCS": {d.file}},
		})
	}
	direct := "xmlvalid DOCS"
	if c.exact {
		direct = "xmlvalid --format text DOCS" // the other route shows the JSON
	}
	for _, in := range append(batches(valid), inputs...) {
		tasks = append(tasks, c.pipelineTask(direct, in), c.pipelineTask("xml2fcns DOCS | fcnsvalid", in))
	}
	for _, command := range slices.Sorted(maps.Keys(c.flags)) {
		for _, args := range misuses {
			in := input{name: "misuse", dir: c.path(samplesFolder), flags: machineReadable}
			tasks = append(tasks, c.pipelineTask(strings.TrimSpace(command+" "+args), in))
		}
		if c.exact {
			tasks = append(tasks, c.pipelineTask(command+" --help", input{name: "help", dir: c.temp}))
		}
	}
	return tasks
}

// misuses are arguments with which a command fails, or at least most commands do.
var misuses = []string{"", "--no-such-flag", "no-such-file", "--limit no-such-limit=1", "entities.dtd"}

func (c *comparison) pipelineTask(pipeline string, in input) task {
	return func(ctx context.Context) ([]difference, error) {
		differences, _, err := c.comparePipeline(ctx, pipeline, in)
		return differences, err
	}
}
