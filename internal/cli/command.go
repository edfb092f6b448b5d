// Package cli is what all commands share. It takes a [Command] and the arguments of the process, opens
// the files, makes a call into package fcns for each input, and gives output, messages and an exit code.
//
// Calls may run side by side, but their output and messages come in the order of the operands.
// It reaches the library through the public API and the few settings of package hook.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/alecthomas/kong"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// Command describes one binary.
type Command struct {
	Name     string
	Summary  string
	Operands []string // the inputs of the one call that it makes; nil for one call per file
	Examples []string
	Shares   Groups
	Flags    kong.Option  // its own flags, if it has any
	Check    func() error // refuses combinations of them; may be nil
	Writes   func() Product
	Run      func(context.Context, Call) (fcns.Result, error)
	// Sorts, if set, says whether a call runs a sort, which needs the whole memory to itself.
	Sorts func() bool
	// Filter is set for a command that always reads records.
	Filter *Filter
}

// Product is what a command writes to its output.
type Product int

const (
	Report Product = iota // its findings
	Tape
	Text
	XML // that another command may read, and so must not seem whole after a failure
)

// Always suits a command whose product does not depend on its flags.
func Always(p Product) func() Product { return func() Product { return p } }

// Call is one piece of work.
type Call struct {
	*fcns.Processor
	Out io.Writer
	In  []fcns.Input // one, or one for each of Command.Operands

	// These are set for a Filter.
	IsFirst bool
	Earlier fcns.Result // of the calls before this one
	Rejects io.Writer
	NewPart func() (fcns.Part, error)
}

// Main runs c on the process's arguments and exits.
func Main(c *Command) { os.Exit(int(c.main(os.Args[1:]))) }

func (c *Command) main(args []string) fcns.Status {
	var flags sharedFlags
	parser := c.parser(&flags)
	names, err := parseArguments(parser, args)
	names, noCondition := c.takeCondition(names)
	if len(names) == 0 && c.Operands == nil && flags.FilesFrom == "" {
		names = []string{standardStream}
	}
	operands := newOperands(names)
	switch {
	case flags.Help:
		return c.say(c.help(parser.Model.Flags))
	case flags.Version:
		return c.say(c.Name + " (fcnstools) " + version() + "\n")
	case err == nil:
		err = cmp.Or(noCondition, c.checkUsage(&flags, names), flags.checkReport())
	}
	var unlisted *fcns.Finding
	if err == nil && flags.FilesFrom != "" {
		unlisted = operands.readList(flags.FilesFrom, flags.TempDir)
	}
	err = cmp.Or(err, c.checkOverwrite(&flags, operands), c.checkParts(operands))
	if err != nil {
		return c.refuse(&flags, operands, err)
	}
	flags.Memory = min(flags.Memory, math.MaxInt/2) // all that a 32-bit process can use
	tuneGC(int64(flags.Memory))
	return newInvocation(c, &flags, operands).run(unlisted)
}

func (c *Command) say(text string) fcns.Status {
	if _, err := os.Stdout.WriteString(text); err != nil {
		fmt.Fprintf(os.Stderr, "%s: error: %v\n", c.Name, err)
		return fcns.Failed
	}
	return fcns.OK
}

// refuse reports a usage error, as text whatever the flags say, since they are in doubt.
func (c *Command) refuse(flags *sharedFlags, operands *operands, err error) fcns.Status {
	flags.Format, flags.Quiet, flags.Stats = "text", false, false
	inv := newInvocation(c, flags, operands)
	inv.printer.dropOutput()
	if inv.product == Tape {
		_ = inv.out.open(flags.Output, Tape, flags.Quiet) // if this fails too, the usage error is still the one to fix first
	}
	hint := "see " + c.Name + " --help"
	if m, ok := errors.AsType[*misuse](err); ok {
		hint = m.hint
	}
	inv.fail(&fcns.Finding{Status: fcns.Failed, Code: "usage", Message: err.Error(), Hint: hint})
	return inv.finish()
}
