package cli

import (
	"io"
	"os"

	"github.com/fcnstools/fcnstools/internal/cli/findings"
	"github.com/fcnstools/fcnstools/internal/cli/printonce"
	"github.com/fcnstools/fcnstools/internal/cli/terminal"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// printer sends findings to standard error, to the report, or to both.
type printer struct {
	json   bool
	screen io.Writer // standard error; nil under -q
	report io.Writer // nil if there is none apart from standard error
	// deferred takes the place of screen if the report is a file of JSON, which a failure discards.
	deferred *deferredMessages
	// jsonOnScreen says that standard output carries a tape or a document, and so cannot take JSON.
	jsonOnScreen           bool
	earlier                printonce.Listener
	screenText, reportText findings.Text
}

func newPrinter(inv *invocation) *printer {
	flags := inv.flags
	p := &printer{json: flags.Format == "json"}
	p.screenText.Command, p.reportText.Command = inv.command.Name, inv.command.Name
	toFile := flags.Output != "" && flags.Output != standardStream
	switch {
	case inv.product == Report && toFile:
		p.report = inv.out
		if p.json && !flags.Quiet {
			p.deferred = &deferredMessages{to: inv.bar, tempDir: flags.TempDir}
		}
	case !p.json || flags.Quiet:
	case inv.product == Report:
		p.report = inv.out
	case toFile:
		p.report = os.Stdout
	default:
		p.jsonOnScreen = true
	}
	if !flags.Quiet {
		p.screen = inv.bar
	}
	if terminal.Is(os.Stderr) {
		p.screenText.Excerpts = true
		p.screenText.Colour = terminal.IsSmart(os.Stderr) && os.Getenv("NO_COLOR") == ""
	}
	return p
}

// print ignores write errors: the output keeps its own, and there is nowhere to report those of standard error.
func (p *printer) print(f *fcns.Finding) {
	if p.report != nil && p.json {
		findings.WriteJSON(p.report, f)
	} else if p.report != nil {
		io.WriteString(p.report, p.reportText.Format(f))
	}
	if f.Status == fcns.Failed {
		p.printDeferred()
	}
	switch {
	case p.deferred != nil:
		p.show(p.deferred, f)
	case p.screen == nil || p.json && p.report != nil:
	case p.jsonOnScreen:
		findings.WriteJSON(p.screen, f)
	default:
		p.show(p.screen, f)
	}
}

func (p *printer) show(w io.Writer, f *fcns.Finding) {
	if !p.earlier.IsPrinted(f) {
		io.WriteString(w, p.screenText.Format(f))
	}
}

// printDeferred prints the findings that only the report file has, since that file will be discarded.
func (p *printer) printDeferred() {
	if p.deferred != nil {
		p.deferred.release()
	}
}

func (p *printer) wantsVerdicts() bool                { return false }
func (p *printer) verdict(*fcns.Verdict)              {}
func (p *printer) printStop(f *fcns.Finding)          { p.print(f) }
func (p *printer) dropOutput()                        { p.report = nil }
func (p *printer) usesOutput() bool                   { return p.json }
func (p *printer) endReport() *fcns.Finding           { return nil }
func (p *printer) isComplete(status fcns.Status) bool { return status != fcns.Failed }
func (p *printer) printSummary(int64)                 {}
