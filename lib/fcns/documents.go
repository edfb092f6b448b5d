package fcns

// An input that is a folder or an archive holds many documents. The call that the user made then only walks
// through it. Each document gets a call of its own, as if it had been given alone.

import (
	"cmp"
	"context"
	"io"
	"iter"
	"math"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
	"github.com/fcnstools/fcnstools/lib/internal/input/archive"
	"github.com/fcnstools/fcnstools/lib/internal/input/filetype"
	"github.com/fcnstools/fcnstools/lib/internal/input/unpack"
	"github.com/fcnstools/fcnstools/lib/internal/input/walk"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// runOnEach is run for work that reads one document, from c.source.
func (p *Processor) runOnEach(ctx context.Context, in Input, work func(*call) error) (Result, error) {
	return p.run(ctx, in, func(c *call) error { return c.eachDocument(work) })
}

// runEachToTape is runOnEach for work that writes to c.tape. All documents go onto the one tape.
func (p *Processor) runEachToTape(ctx context.Context, w io.Writer, in Input, kind tapeio.Kind, work func(*call) error) (Result, error) {
	return p.runToTape(ctx, w, in, kind, func(c *call, _ *tapeio.Writer) error { return c.eachDocument(work) })
}

// eachDocument calls work for the input, or for each document in it.
func (c *call) eachDocument(work func(*call) error) error {
	if c.in.Reader == nil && c.in.Folder == "" {
		return usage("the Input has neither a Reader nor a Folder")
	}
	if c.in.Reader != nil {
		if err := c.sniff(); err != nil {
			return err
		}
	}
	if shared := hook.From(c.job.Context).Inclusions; shared != nil && shared.Surveying && c.found == nil {
		return c.surveyForRun(shared)
	}
	if !c.holdsMany() {
		return work(c)
	}
	if hook.From(c.job.Context).Replaced {
		return usage("-o would overwrite the archive " + c.in.Name + ", of which a tape keeps only the documents")
	}
	if t := filetype.ZippedDocument(c.source.head); t.Class != filetype.Unknown && !c.selection.HasInclude() {
		// Its main parts may not even be named *.xml, so a verdict on those that are would mislead.
		return diag.New(diag.Failed, "compression-unsupported", "the input is "+t.Name).
			WithHint("to check its parts, choose them, as with --include '*.xml'")
	}
	w := c.newWalker()
	documents := c.documents(w, c.source.Reader)
	if c.options.XInclude && !c.options.NoExternal {
		var err error
		if documents, err = c.withoutIncluded(documents); err != nil {
			return err
		}
	}
	err := c.runAll(documents, work)
	c.members.PassedOver += w.PassedOver
	return cmp.Or(err, c.job.Context.Err())
}

func (c *call) holdsMany() bool { return c.in.Reader == nil || c.source.archive != archive.None }

// documents walks the input. If that is an archive, content is its bytes, decompressed.
func (c *call) documents(w *walk.Walker, content io.Reader) iter.Seq[*walk.Document] {
	if c.in.Reader == nil {
		return w.Folder(c.folder(), c.in.Name)
	}
	file := c.found
	if file == nil {
		// The name of a stream must not lead whoever reads the tape to a file that happens to have it.
		file = &walk.Document{Name: c.in.Name, Path: filepath.Join(c.base(), stdinName)}
		if c.in.Folder != "" {
			file.Path = filepath.Join(c.base(), filepath.Base(c.in.Name))
		}
	}
	return w.Archive(file, c.source.archive, archive.Source{Content: content, Raw: c.source.raw, Compressed: c.source.compressed})
}

// documentsAgain makes another walk through the input, which leaves c.source unread.
func (c *call) documentsAgain() iter.Seq[*walk.Document] {
	return func(yield func(*walk.Document) bool) {
		var content io.Reader
		if c.in.Reader != nil {
			r, err := unpack.Open(c.job.Context, io.NewSectionReader(c.source.raw, 0, math.MaxInt64), c.unpackOptions(false))
			if err != nil {
				return // the other walk meets that too, and reports it
			}
			defer r.Close()
			content = r
		}
		c.documents(c.newWalker(), content)(yield)
	}
}

func (c *call) newWalker() *walk.Walker {
	shared := hook.From(c.job.Context)
	open := shared.OpenFile
	if open == nil {
		open = func(path string) (io.ReadCloser, error) { return os.Open(path) }
	}
	return &walk.Walker{
		Job: c.separateJob(), Selection: c.selection, Archives: c.archiveOptions(), NoLookups: c.options.NoExternal,
		OpenFile: open, Output: shared.Output,
	}
}

// separateJob returns a job for a few buffers on another goroutine.
func (c *call) separateJob() *job.Job {
	j := c.job
	return &job.Job{Context: j.Context, Memory: budget.New(c.options.Memory), TempDir: j.TempDir, Limits: j.Limits, CreateTemp: c.createCounted}
}

func (c *call) archiveOptions() archive.Options {
	j := c.job
	return archive.Options{Context: j.Context, Limits: j.Limits, TempDir: j.TempDir, CreateTemp: c.createCounted, Unpack: c.unpackOptions(false)}
}

// createCounted makes a temporary file on any goroutine, whose bytes count towards the Stats of the call.
func (c *call) createCounted() (job.File, error) {
	f, err := spill.Create(c.job)
	return countedTemp{f, &c.spooled}, err
}

type countedTemp struct {
	job.File
	written *atomic.Int64
}

func (f countedTemp) WriteAt(p []byte, offset int64) (int, error) {
	n, err := f.File.WriteAt(p, offset)
	f.written.Add(int64(n))
	return n, err
}
