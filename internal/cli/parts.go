package cli

import (
	"cmp"
	"fmt"
	"io"
	"os"

	"github.com/fcnstools/fcnstools/internal/cli/findings"
	"github.com/fcnstools/fcnstools/internal/cli/system"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// Parts are numbered files, each of which appears only once it is complete.
type Parts struct {
	Prefix *string
	// Compress returns the suffix of the files after ".xml", and their compressor, which may be nil.
	Compress func() (suffix string, wrap func(io.Writer) io.WriteCloser)
	// OneInput reports whether the parts are those of a single operand.
	OneInput func() bool

	count int64
}

// checkParts refuses a place for the parts at which they would be read as input, or cannot be written.
func (c *Command) checkParts(operands *operands) error {
	if c.Filter == nil || c.Filter.Parts == nil {
		return nil
	}
	if c.Filter.Parts.OneInput() && operands.count > 1 {
		return &misuse{"-n splits one input, but there are several", "run the command for each, or give --records or --size"}
	}
	folder := system.FolderOf(*c.Filter.Parts.Prefix + "1")
	if !isFolder(folder + ".") {
		return &misuse{"the folder " + folder + " for the parts does not exist", "make it, or give another --prefix"}
	}
	if isUnderAny(folder+".", operands) {
		return &misuse{"the parts would be written into a folder that is being read", "give a --prefix outside it"}
	}
	return nil
}

func (inv *invocation) newPart() (fcns.Part, error) {
	parts := inv.command.Filter.Parts
	suffix, wrap := parts.Compress()
	parts.count++
	p := &part{names: inv.out, name: fmt.Sprintf("%s%05d.xml%s", *parts.Prefix, parts.count, suffix)}
	if older, err := os.Stat(p.name); err == nil && inv.operands.some(func(name string) bool { return isSameFile(name, older) }) {
		return nil, &fcns.Finding{
			Status: fcns.Failed, Code: "usage", Message: "the part " + p.name + " would overwrite an input", Hint: "give another --prefix",
		}
	}
	if failure := p.file.open(p.name, XML, true); failure != nil {
		return nil, failure
	}
	if p.Writer = &p.file; wrap != nil {
		p.compressor = wrap(&p.file)
		p.Writer = p.compressor
	}
	return p, nil
}

// part is an fcns.Part. It prints its name once it is complete.
type part struct {
	io.Writer
	name       string
	file       output
	compressor io.WriteCloser // or nil
	names      io.Writer
}

func (p *part) Write(data []byte) (int, error) {
	n, err := p.Writer.Write(data)
	if err != nil {
		return n, fileFailure(p.name, "cannot write", err)
	}
	return n, nil
}

func (p *part) Commit() error {
	if p.compressor != nil {
		p.file.err = cmp.Or(p.compressor.Close(), p.file.err)
	}
	if failure := p.file.close(true); failure != nil {
		return failure
	}
	_, err := io.WriteString(p.names, findings.NameLine(p.name))
	return err
}

func (p *part) Discard() { p.file.close(false) }
