package cli

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"slices"

	"github.com/fcnstools/fcnstools/internal/cli/terminal"
	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// invocation is one run of a command. While calls run side by side, only the one whose turn it is
// touches out, printer and total.
type invocation struct {
	command *Command
	flags   *sharedFlags
	product Product
	out     *output
	beside  *output // standard output, for -l or --verdicts beside a report in a file
	rejects *output // of a Filter
	bar     *terminal.Progress
	printer *printer
	total   fcns.Result

	operands *operands
	taken    int           // how many of them calls have taken
	settings hook.Settings // that all calls share
}

func newInvocation(c *Command, flags *sharedFlags, operands *operands) *invocation {
	inv := &invocation{
		command: c, flags: flags, product: c.Writes(), operands: operands,
		out: &output{}, beside: &output{}, rejects: &output{}, bar: &terminal.Progress{Name: c.Name},
	}
	inv.printer = newPrinter(inv)
	return inv
}

// run does the work, unless it is given the failure to read the list of --files-from.
func (inv *invocation) run(unlisted *fcns.Finding) fcns.Status {
	operands := inv.operands
	if err := inv.out.open(inv.flags.Output, inv.product, inv.flags.Quiet); err != nil {
		inv.failOutput(err)
		return inv.finish()
	}
	if inv.flags.reportFormat() != nil && (inv.flags.List || inv.flags.Verdicts) {
		_ = inv.beside.open(standardStream, Report, true) // only a file or a tape can fail
	}
	if inv.product != Report && inv.out.writesInto(operands) {
		inv.failOutput(outputIsInput())
		return inv.finish()
	}
	if !inv.openRejects() {
		return inv.finish()
	}
	if unlisted != nil && operands.count == 0 && inv.product == Report {
		// There is no input that goes untried, so the reports are still written.
		(&turn{invocation: inv, come: closedChannel()}).reportUnread(unlisted)
		inv.add(fcns.Result{Status: unlisted.Status})
		return inv.finish()
	} else if unlisted != nil {
		inv.fail(unlisted)
		return inv.finish()
	}
	// All the work would be lost with the file, or be incomplete, if a later input turned out to be missing.
	if inv.product != Report && (inv.out.atomic != nil || inv.command.Filter != nil) && !inv.checkInputs() {
		return inv.finish()
	}
	each := inv.command.divide(int(inv.flags.Memory), int(inv.flags.Jobs), operands)
	processor, err := fcns.New(context.Background(), inv.flags.options(each))
	if err != nil {
		inv.fail(fcns.AsFinding(err))
		return inv.finish()
	}
	if inv.flags.Progress || inv.wantsProgress() {
		inv.bar.Start(inputSize(operands), inv.flags.Progress)
	}
	inv.settings = hook.Settings{TotalMemory: int(inv.flags.Memory), OpenFile: inv.openFound, Output: inv.outputFile()}
	if inv.flags.XInclude && operands.count > 1 && operands.some(isFolder) {
		inv.surveyInclusions(processor)
	}
	if inv.command.Filter != nil {
		inv.runFilter(processor)
	} else {
		inv.runInOrder(processor, each)
	}
	inv.bar.Stop()
	if failure := operands.failure(inv.flags.FilesFrom); failure != nil {
		inv.fail(failure)
	}
	return inv.finish()
}

func outputIsInput() *fcns.Finding {
	return &fcns.Finding{
		Status: fcns.Failed, Code: "usage", Message: "the output is also an input, and would be read without end",
		Hint: "write to another file, or give -o FILE, which replaces its file only at the end",
	}
}

// calls gives the operands of each call.
func (inv *invocation) calls(yield func([]string) bool) {
	if inv.command.Operands != nil {
		yield(inv.operands.arguments)
		return
	}
	for name := range inv.operands.all() {
		if !yield([]string{name}) {
			return
		}
	}
}

// surveyInclusions finds the files that any operand includes, before the first folder is checked.
func (inv *invocation) surveyInclusions(processor *fcns.Processor) {
	inv.settings.Inclusions = &hook.Inclusions{Surveying: true}
	ctx := hook.With(context.Background(), inv.settings)
	for name := range inv.operands.all() {
		if isStream(name) {
			continue
		}
		if in, failure := inv.openInputs([]string{name}, func(f *os.File) io.Reader { return f }); failure == nil {
			_, _ = inv.command.Run(ctx, Call{Processor: processor, Out: io.Discard, In: in.list}) // the check meets the same faults
			in.close()
		}
	}
	inv.settings.Inclusions.Surveying = false
}

func (inv *invocation) wantsProgress() bool {
	typed := slices.Contains(inv.operands.arguments, standardStream) && terminal.Is(os.Stdin)
	writesScreen := inv.out.isTerminal && (inv.product != Report || inv.printer.usesOutput())
	return !inv.flags.Quiet && !typed && !writesScreen && terminal.IsSmart(os.Stderr)
}

func (inv *invocation) checkInputs() bool {
	for name := range inv.operands.all() {
		if failure := checkInput(name, inv.command.readsFolders()); failure != nil {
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
	if inv.command.Filter != nil {
		complete = inv.endFilter()
	}
	if failure := inv.out.close(complete); failure != nil {
		inv.failOutput(failure)
	}
	if failure := inv.beside.close(true); failure != nil {
		inv.failOutput(failure)
	}
	inv.releaseWriters()
	inv.printCounts()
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
	inv.total.Records += r.Records
	inv.total.Kept += r.Kept
	sum := &inv.total.Stats
	sum.Elements += r.Stats.Elements
	sum.Passes += r.Stats.Passes
	sum.TempBytes += r.Stats.TempBytes
	sum.Turns += r.Stats.Turns
	sum.Tapes = max(sum.Tapes, r.Stats.Tapes)
	sum.PeakItems = max(sum.PeakItems, r.Stats.PeakItems)
}
