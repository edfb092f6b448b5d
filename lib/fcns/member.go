package fcns

import (
	"context"
	"iter"
	"path/filepath"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/input/walk"
)

// member is a document in the input of a call, and what its own call gets.
type member struct {
	*walk.Document
	workers, memory int
	report          func(*Finding)
	verdict         func(*Verdict)
	onFailure       func(*diag.Diagnostic) // for one that the work has not put on a tape itself; may be nil
}

// runMember makes the call for one document, and releases the document. Any goroutine may call it.
func (c *call) runMember(ctx context.Context, m member, work func(*call) error) Result {
	defer m.Release()
	p := *c.Processor
	p.options.Workers, p.options.Memory = m.workers, m.memory
	if c.in.Reader == nil {
		p.loader = p.loader.Under(c.folder())
	}
	if m.Archive != nil {
		p.loader = p.loader.In(m.Archive)
	}
	in := Input{Name: m.Name, Folder: filepath.Dir(m.Path), Report: m.report, Verdict: m.verdict}
	content, unreadable := m.Open()
	if unreadable == nil {
		defer content.Close()
		in.Reader = content
	}
	result, _ := p.run(ctx, in, func(own *call) error { // the error has been reported
		own.found, own.tape, own.inOrder = m.Document, c.tape, c.inOrder
		err := unreadable
		if err == nil {
			err = own.eachDocument(work)
		}
		if err != nil && m.onFailure != nil {
			m.onFailure(own.failure(err))
		}
		return err
	})
	return result
}

// runAll makes the calls for all documents, and passes on their findings in order.
func (c *call) runAll(documents iter.Seq[*walk.Document], work func(*call) error) error {
	out := &relay{to: c}
	if calls := min(c.options.Workers, c.options.Memory/hook.MinShare); calls > 1 && c.tape == nil && c.inOrder == nil && !c.options.Sequential {
		c.runSideBySide(documents, work, calls, out)
		return nil
	}
	m := member{workers: c.options.Workers, memory: c.options.Memory, report: out.finding, verdict: out.verdict}
	var unwritable error
	if c.tape != nil {
		m.onFailure = func(d *diag.Diagnostic) {
			if !out.repeats(newFinding(d)) {
				unwritable = c.tape.Abort(d)
			}
		}
	}
	for m.Document = range documents {
		c.members.add(c.runMember(c.job.Context, m, work))
		if unwritable != nil || c.job.Context.Err() != nil || c.inOrder.ends(c.members.Status) {
			break
		}
	}
	return unwritable
}
