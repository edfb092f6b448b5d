package fcns

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/catalog"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
	"github.com/fcnstools/fcnstools/lib/internal/input/walk"
	"github.com/fcnstools/fcnstools/lib/internal/record/xpath"
	"github.com/fcnstools/fcnstools/lib/internal/xml/catalogfile"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// Processor holds options and compiled DTDs, and is safe for concurrent use.
// It does not notice when the files of a DTD change; make a new one then.
type Processor struct {
	options Options // with the defaults filled in, and Base absolute
	working string  // the working directory, without the links that $PWD may hold
	limits  limit.Set
	loader  *dtd.Loader
	given   *dtd.DTD // nil without Options.DTD

	selection walk.Selection
	records   *xpath.Pattern // Options.Record, or the default
	key       *xpath.Query   // or nil

	afterCall func(*job.Job) // lets tests look at what a call has left behind
}

// New checks the options and compiles o.DTD. Its error is a [*Finding].
func New(ctx context.Context, o Options) (*Processor, error) {
	p := &Processor{options: o, limits: limit.Defaults()}
	err := p.checkOptions()
	if err == nil {
		err = p.load(ctx, o)
	}
	if err != nil {
		return nil, AsFinding(err)
	}
	return p, nil
}

// checkOptions checks the settings that concern no DTD, and fills in their defaults.
func (p *Processor) checkOptions() (err error) {
	o := &p.options
	if min(o.Memory, o.Workers, o.MaxErrors) < 0 {
		return usage("Memory, Workers and MaxErrors cannot be negative")
	}
	if o.TrustedDTD && o.DTD != "" {
		return diag.New(diag.Failed, "usage", "--trusted-dtd lets the DOCTYPE choose the DTD, so it cannot be used with -d").
			WithHint("give -d alone for one DTD, or --trusted-dtd with --catalog or --path for a choice of several")
	}
	o.Memory, o.Workers = cmp.Or(o.Memory, DefaultMemory), cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	for _, name := range slices.Sorted(maps.Keys(o.Limits)) {
		if err := p.limits.Change(name, o.Limits[name]); err != nil {
			return err
		}
	}
	if err := checkIgnored(o.Ignore); err != nil {
		return err
	}
	if p.selection, err = walk.NewSelection(o.Include, o.Exclude); err != nil {
		return err
	}
	if err := p.compileRecordPaths(); err != nil {
		return err
	}
	if o.TempDir != "" {
		if err := checkTempDir(o.TempDir); err != nil {
			return err
		}
	}
	if p.working, err = syscall.Getwd(); err == nil && o.Base != "" {
		o.Base = p.absolute(o.Base)
	}
	return err
}

func checkTempDir(path string) error {
	// Asking for its "." fails for anything but a folder that may be entered.
	_, err := os.Stat(path + "/.")
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		d := diag.New(diag.Failed, "temp-file", "cannot keep temporary files in "+path+": "+cause.Err.Error())
		d.Cause = err
		return d.WithHint("give another folder with -T")
	}
	return err
}

func (p *Processor) load(ctx context.Context, o Options) error {
	catalogs, err := p.readCatalogs(o)
	if err != nil {
		return err
	}
	resolver, err := resolve.New(resolve.Options{
		Catalog: catalogs, Paths: o.Paths, Allow: o.Allow, Base: o.Base, DTD: o.DTD, NoExternal: o.NoExternal, FS: o.FS,
	})
	if err != nil {
		return err
	}
	p.loader = dtd.NewLoader(resolver, p.limits).WithTrustedOnly(o.TrustedDTD)
	if o.DTD != "" {
		p.given, err = p.loader.File(ctx, o.DTD)
	}
	if errors.Is(err, fs.ErrNotExist) && strings.Contains(o.DTD, "://") {
		return diag.From(err).WithHint("give the path of a local copy, not a URL; the network is never used")
	}
	return err
}

func (p *Processor) readCatalogs(o Options) (*catalog.Catalog, error) {
	if o.FS != nil {
		return catalog.NewInFS(o.FS, o.Catalogs, catalogfile.Parse, p.limits)
	}
	if o.TrustedDTD && len(o.Catalogs)+len(o.Paths) > 0 {
		// The user has said what to trust, and a document must not get round that with any DTD of the machine.
		return catalog.NewWithoutSystem(o.Catalogs, catalogfile.Parse, p.limits)
	}
	return catalog.New(o.Catalogs, catalogfile.Parse, p.limits)
}

// loaderOf returns the Loader for an input. One that is stored nowhere finds its relative names in Options.FS.
func (p *Processor) loaderOf(in Input) *dtd.Loader {
	if p.options.FS != nil && in.Folder == "" && p.options.Base == "" {
		return p.loader.WithoutFolder()
	}
	return p.loader
}

// absolute starts at the working directory that New found.
func (p *Processor) absolute(path string) string {
	if !filepath.IsAbs(path) {
		path = p.working + string(filepath.Separator) + path
	}
	return resolve.Absolute(path)
}

func usage(message string) error { return diag.New(diag.Failed, "usage", message) }
