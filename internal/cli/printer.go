package cli

import (
	"io"
	"os"

	"github.com/fcnstools/fcnstools/internal/cli/findings"
	"github.com/fcnstools/fcnstools/internal/cli/printonce"
	"github.com/fcnstools/fcnstools/internal/cli/spool"
	"github.com/fcnstools/fcnstools/internal/cli/terminal"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// printer sends findings and verdicts to standard error, to the reports, or to both. It ignores write
// errors: the output keeps its own, and there is nowhere to report those of standard error.
type printer struct {
	flags   *sharedFlags
	reports []findings.Report
	summary *findings.Summary // nil without --summary

	stderr io.Writer
	format findings.Formatter // for stderr
	shows  shown
	// deferred takes the place of stderr if the report is a file of JSON, which a failure discards.
	deferred *deferredMessages
	earlier  printonce.Listener
	// jsonOnStderr says that standard output carries a tape or a document, and so cannot take JSON.
	jsonOnStderr bool

	started bool // the reports have had a finding or a verdict
	stopped bool // not every input was tried
}

// shown says which findings go to standard error, unless -q is given.
type shown int

const (
	allFindings shown = iota
	onlyFailures
	noFindings
)

func newPrinter(inv *invocation) *printer {
	flags := inv.flags
	p := &printer{flags: flags, stderr: inv.bar}
	settings := findings.Settings{Command: inv.command.Name, Multi: flags.Multi, TempDir: flags.TempDir}
	settings.Records = flags.Record != "" || inv.command.Filter != nil
	p.format = flags.messageFormat(settings, terminal.Is(os.Stderr))
	lines := inv.out // takes -l and --verdicts
	switch {
	case flags.reportFormat() != nil:
		if p.reports = append(p.reports, flags.reportFormat()(inv.out, settings)); !flags.toFile() {
			p.shows = noFindings
		}
		lines = inv.beside
	case flags.List:
	case flags.Format == "json":
		p.routeJSON(inv, findings.JSON(settings))
	case inv.product == Report && flags.toFile() && !flags.Verdicts:
		p.reports = append(p.reports, findings.NewMessages(inv.out, flags.messageFormat(settings, false)))
	}
	if flags.List {
		p.reports, p.shows = append(p.reports, findings.NewList(lines)), onlyFailures
	}
	if flags.Verdicts {
		p.reports = append(p.reports, findings.NewVerdicts(lines, settings))
	}
	if flags.Summary {
		p.summary = &findings.Summary{ForEditor: flags.Format == "line", OfRecords: settings.Records}
	}
	if flags.Format == "github" {
		p.stderr = findings.WithoutCommands(p.stderr)
	}
	return p
}

// routeJSON sends JSON to the output of a validator. Other commands use whichever standard stream is free.
func (p *printer) routeJSON(inv *invocation, json findings.Formatter) {
	var to io.Writer
	switch flags := p.flags; {
	case inv.product == Report && flags.toFile():
		to = inv.out
		if !flags.Verdicts {
			p.deferred = &deferredMessages{to: inv.bar, kept: spool.Spool{TempDir: flags.TempDir}}
		}
	case flags.Quiet:
		return
	case inv.product == Report:
		to, p.shows = inv.out, noFindings
	case flags.toFile():
		to, p.shows = os.Stdout, noFindings
	default:
		p.format, p.jsonOnStderr = json, true
		return
	}
	p.reports = append(p.reports, findings.NewMessages(to, json))
}

func (p *printer) print(f *fcns.Finding) {
	p.started = true
	for _, r := range p.reports {
		r.Finding(f)
	}
	if p.summary != nil {
		p.summary.Finding(f)
	}
	if p.flags.Quiet || p.shows == noFindings || p.shows == onlyFailures && f.Status != fcns.Failed {
		return
	}
	to := p.stderr
	if p.deferred != nil {
		if to = p.deferred; f.Status == fcns.Failed {
			p.deferred.release() // the report file will be discarded
		}
	}
	if p.jsonOnStderr || !p.earlier.IsPrinted(f) {
		io.WriteString(to, p.format(f))
	}
}

func (p *printer) wantsVerdicts() bool { return p.summary != nil || p.flags.reportsFailures() }

func (p *printer) verdict(v *fcns.Verdict) {
	p.started = true
	for _, r := range p.reports {
		r.Verdict(v)
	}
	if p.summary != nil {
		p.summary.Verdict(v)
	}
}

// printStop prints a finding that keeps inputs from being tried. A report on no input at all is written only
// for a fault in the DTD of -d, which is worth showing where the other faults would be.
func (p *printer) printStop(f *fcns.Finding) {
	if p.flags.reportFormat() != nil && !p.started && f.Status == fcns.Failed {
		p.reports = nil
	}
	if p.flags.Format != "json" {
		p.shows = allFindings
	}
	p.stopped = true
	p.print(f)
}

// dropOutput sends all further findings to standard error alone.
func (p *printer) dropOutput() { p.reports, p.shows, p.stopped = nil, allFindings, true }

// usesOutput reports whether a validator writes to its output.
func (p *printer) usesOutput() bool { return len(p.reports) > 0 }

// endReport completes the reports.
func (p *printer) endReport() *fcns.Finding {
	for _, r := range p.reports {
		if err := r.End(); err != nil {
			failure := fileFailure("", "cannot keep the report in a temporary file", err)
			failure.Code, failure.Hint = "temp-file", "give another folder with -T"
			return failure
		}
	}
	return nil
}

// isComplete reports whether a validator's output is worth keeping, given the exit code.
func (p *printer) isComplete(status fcns.Status) bool {
	if p.flags.List || p.flags.Verdicts {
		return !p.stopped
	}
	return status != fcns.Failed || (p.flags.reportsFailures() || p.flags.Format == "line") && !p.stopped
}

// printSummary prints nothing for a run that stopped, since its figures would mislead.
func (p *printer) printSummary(passedOver int64) {
	if p.summary != nil && !p.stopped {
		io.WriteString(p.stderr, p.summary.Format(passedOver))
	}
}
