package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"

	"github.com/fcnstools/fcnstools/internal/cli/findings"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// Filter describes a command that reads records. Its calls run one after another, and none follows one that has
// failed, so that the output never goes on past a gap.
type Filter struct {
	Condition *string // if set, it gets the first operand
	Rejects   *string // if set, the name of a second output, which is Call.Rejects
	Parts     *Parts  // if set, they are what Call.NewPart makes
	// Done, if set, says that the calls so far have done all the work.
	Done func(total fcns.Result) bool
	// Finish, if set, follows the last call unless one has failed. It may write to out, which has had so many bytes,
	// and may return a finding.
	Finish func(out io.Writer, written int64, total fcns.Result) *fcns.Finding
}

// takeCondition takes the condition, if the command has one, from the operands.
func (c *Command) takeCondition(operands []string) ([]string, error) {
	if c.Filter == nil || c.Filter.Condition == nil {
		return operands, nil
	}
	if len(operands) == 0 {
		return nil, errors.New("expected a condition")
	}
	if _, err := os.Stat(operands[0]); err == nil && len(operands) == 1 && strings.Contains(strings.ToLower(operands[0]), ".xml") {
		return nil, &misuse{"expected a condition, found the file " + operands[0], "give the condition first, in quotes, and then the files"}
	}
	*c.Filter.Condition = operands[0]
	return operands[1:], nil
}

// openRejects reports whether the second output, if there is one, could be opened.
func (inv *invocation) openRejects() bool {
	f := inv.command.Filter
	if f == nil || f.Rejects == nil {
		return true
	}
	failure := inv.rejects.open(*f.Rejects, XML, inv.flags.Quiet)
	if output := inv.outputFile(); failure == nil && output != nil && isSameFile(*f.Rejects, output) && *f.Rejects != standardStream {
		failure = &fcns.Finding{Status: fcns.Failed, Code: "usage", Message: rejectsAreOutput.message, Hint: rejectsAreOutput.hint}
	} else if failure == nil && inv.rejects.writesInto(inv.operands) {
		failure = outputIsInput()
	}
	if failure != nil {
		inv.failOutput(failure)
	}
	return failure == nil
}

func (inv *invocation) runFilter(processor *fcns.Processor) {
	f := inv.command.Filter
	for names := range inv.calls {
		t := &turn{invocation: inv, come: closedChannel()}
		inv.add(t.call(context.Background(), processor, names, false))
		if inv.taken++; inv.hasFailed() || f.Done != nil && f.Done(inv.total) {
			break
		}
	}
	if inv.hasFailed() || f.Finish == nil {
		return
	}
	if finding := f.Finish(inv.out, inv.out.written, inv.total); finding != nil {
		inv.printer.print(finding)
		inv.add(fcns.Result{Status: finding.Status})
	}
}

// hasFailed reports whether the output of a filter is not whole.
func (inv *invocation) hasFailed() bool {
	return inv.total.Status > fcns.Invalid || inv.out.err != nil || inv.rejects.err != nil
}

// incompleteMark ends XML that is not whole. What came before may be well-formed, if the failure was in a later
// input, and the next command of a pipeline must fail all the same. No parser accepts it, and ours says why.
const incompleteMark = "\n<!INCOMPLETE: the command that wrote this has failed\n"

// endFilter closes the rejects, if there are any, and marks each output that is not whole. It reports whether all are.
func (inv *invocation) endFilter() (complete bool) {
	if inv.rejects.written > 0 && inv.hasFailed() {
		_, _ = io.WriteString(inv.rejects, incompleteMark) // the output keeps the error
	}
	if failure := inv.rejects.close(!inv.hasFailed()); failure != nil {
		inv.failOutput(failure)
	}
	if inv.product == XML && inv.out.written > 0 && inv.hasFailed() {
		_, _ = io.WriteString(inv.out, incompleteMark)
	}
	return !inv.hasFailed()
}

// printCounts says what became of the records of a command that has rejects.
func (inv *invocation) printCounts() {
	f, total := inv.command.Filter, inv.total
	if f == nil || f.Rejects == nil || inv.flags.Quiet || inv.hasFailed() {
		return
	}
	counts := findings.Counts{Records: total.Records, Passed: total.Kept, Rejected: total.Records - total.Kept}
	if inv.printer.jsonOnStderr {
		io.WriteString(inv.printer.stderr, counts.JSON())
	} else {
		io.WriteString(inv.printer.stderr, counts.Text(inv.command.Name, inv.rejects.name))
	}
}
