package cli

import (
	"context"
	"encoding/json"
	"os"
	"slices"

	"github.com/fcnstools/fcnstools/internal/cli/terminal"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// invocation is one run of a command. While calls run side by side, only the one whose turn it is
// touches out, printer and total.
type invocation struct {
	command *Command
	flags   *sharedFlags
	product Product
	out     *output
	bar     *terminal.Progress
	printer *printer
	total   fcns.Result
	// unopened are the operands that no call has taken yet.
	unopened []string
}

func newInvocation(c *Command, flags *sharedFlags, operands []string) *invocation {
	inv := &invocation{
		command: c, flags: flags, product: c.Writes(), unopened: operands,
		out: &output{}, bar: &terminal.Progress{Name: c.Name},
	}
	inv.printer = newPrinter(inv)
	return inv
}

func (inv *invocation) run(operands []string) fcns.Status {
	if err := inv.out.open(inv.flags.Output, inv.product, inv.flags.Quiet); err != nil {
		inv.failOutput(err)
		return inv.finish()
	}
	if inv.product != Report && inv.out.writesInto(operands) {
		inv.failOutput(&fcns.Finding{
			Status: fcns.Failed, Code: "usage", Message: "the output is also an input, and would be read without end",
			Hint: "write to another file, or give -o FILE, which replaces its file only at the end",
		})
		return inv.finish()
	}
	// All the work would be lost with the file if a later input turned out to be missing.
	if inv.product != Report && inv.out.atomic != nil && !inv.checkInputs(operands) {
		return inv.finish()
	}
	each := inv.command.divide(int(inv.flags.Memory), int(inv.flags.Jobs), operands)
	processor, err := fcns.New(context.Background(), inv.flags.options(each))
	if err != nil {
		inv.fail(fcns.AsFinding(err))
		return inv.finish()
	}
	if inv.flags.Progress || inv.wantsProgress(operands) {
		inv.bar.Start(inputSize(operands), inv.flags.Progress)
	}
	inv.runInOrder(processor, inv.group(operands), each)
	inv.bar.Stop()
	return inv.finish()
}

// group returns the operands of each call.
func (inv *invocation) group(operands []string) [][]string {
	if inv.command.Operands != nil {
		return [][]string{operands}
	}
	calls := make([][]string, len(operands))
	for i := range operands {
		calls[i] = operands[i : i+1]
	}
	return calls
}

func (inv *invocation) wantsProgress(operands []string) bool {
	typed := slices.Contains(operands, standardStream) && terminal.Is(os.Stdin)
	writesScreen := inv.out.isTerminal && (inv.product != Report || inv.printer.usesOutput())
	return !inv.flags.Quiet && !typed && !writesScreen && terminal.IsSmart(os.Stderr)
}

func (inv *invocation) checkInputs(operands []string) bool {
	for _, name := range operands {
		if failure := checkInput(name); failure != nil {
			inv.fail(failure)
		}
	}
	return inv.total.Status == fcns.OK
}

// fail reports a failure of the whole run and records it in the tape, if there is one.
func (inv *invocation) fail(failure *fcns.Finding) {
	inv.printer.printStop(failure)
	inv.add(fcns.Result{Status: failure.Status})
	inv.releaseWriters() // first, since a write to a closed pipe ends the process
	if inv.product == Tape && inv.out.file != nil {
		_ = fcns.Abort(inv.out, failure, false) // out keeps the error for finish
	}
}

// failOutput reports on standard error that the output is unusable.
func (inv *invocation) failOutput(failure *fcns.Finding) {
	inv.printer.dropOutput()
	inv.printer.print(failure)
	inv.add(fcns.Result{Status: failure.Status})
}

func (inv *invocation) finish() fcns.Status {
	if failure := inv.printer.endReport(); failure != nil {
		inv.failOutput(failure)
	}
	complete := inv.total.Status == fcns.OK || inv.product == Report && inv.printer.isComplete(inv.total.Status)
	if failure := inv.out.close(complete); failure != nil {
		inv.failOutput(failure)
	}
	inv.releaseWriters()
	inv.printer.printSummary(inv.total.PassedOver)
	if inv.flags.Stats && json.NewEncoder(os.Stderr).Encode(inv.total.Stats) != nil {
		return fcns.Failed
	}
	return inv.total.Status
}

// add counts the result of one call into the total.
func (inv *invocation) add(r fcns.Result) {
	inv.total.Status = inv.total.Status.Worse(r.Status)
	inv.total.PassedOver += r.PassedOver
	sum := &inv.total.Stats
	sum.Elements += r.Stats.Elements
	sum.Passes += r.Stats.Passes
	sum.TempBytes += r.Stats.TempBytes
	sum.Turns += r.Stats.Turns
	sum.Tapes = max(sum.Tapes, r.Stats.Tapes)
	sum.PeakItems = max(sum.PeakItems, r.Stats.PeakItems)
}
