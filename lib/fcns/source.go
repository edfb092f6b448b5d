package fcns

import (
	"cmp"
	"io"
	"math"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/archive"
	"github.com/fcnstools/fcnstools/lib/internal/input/unpack"
)

// source is an input, decompressed.
type source struct {
	io.Reader
	stored             io.ReaderAt // the same bytes again, or nil
	isFile, compressed bool

	// These are set by sniff. Reader gives head and then rest.
	head    []byte
	rest    io.Reader
	archive archive.Kind
	raw     io.ReaderAt // an archive as it is stored, or nil
}

func (c *call) open(in Input, overlap bool) (source, error) {
	if err := c.job.Context.Err(); err != nil {
		return source{}, err
	}
	if in.Reader == nil {
		return source{}, failureOf(in, diag.New(diag.Failed, "io", "cannot read the file: is a directory").
			WithHint("name the tapes in it; only XML is sought in folders"))
	}
	stored := randomAccess(in.Reader)
	r, err := unpack.Open(c.job.Context, in.Reader, c.unpackOptions(overlap))
	if err != nil {
		return source{}, failureOf(in, err)
	}
	c.closers = append(c.closers, r)
	isFile := stored != nil
	if r.Compressed {
		stored = nil
	}
	return source{Reader: r, stored: stored, isFile: isFile, compressed: r.Compressed}, nil
}

func (c *call) unpackOptions(overlap bool) unpack.Options {
	shared := hook.From(c.job.Context)
	return unpack.Options{
		Overlap: overlap && c.job.Workers > 1, Window: c.limits[limit.Window],
		Memory: cmp.Or(shared.TotalMemory, c.options.Memory), Reserve: shared.ReserveWindow,
		// Calls beside this one may be waiting for the window, and leave their cores idle.
		OverlapReserved: overlap && shared.TotalMemory > c.options.Memory,
	}
}

// verifyChecksums is for a source that was found malformed, and so was not read to its end. What was read may be
// garbage that only a checksum further on reveals.
func (c *call) verifyChecksums() error {
	inArchive := c.found != nil && c.found.Archive != nil && c.source.stored == nil
	if c.job.Report.Status() != diag.Malformed || !c.source.compressed && !inArchive {
		return nil
	}
	var err error
	for rest := make([]byte, 32<<10); err == nil; err = cmp.Or(err, c.job.Context.Err()) {
		_, err = c.source.rest.Read(rest)
	}
	if limited, _ := c.source.rest.(*limit.Reader); err == io.EOF || limited != nil && limited.Exceeded() {
		return nil
	}
	d := c.failure(err)
	return d.At(d.Place).Note(perhapsDueToDamage)
}

const perhapsDueToDamage = "the errors before this one may be due to it"

// randomAccess returns what r has yet to deliver, or nil if r is, say, a pipe.
func randomAccess(r io.Reader) io.ReaderAt {
	file, start, ok := seekable(r)
	if !ok {
		return nil
	}
	return io.NewSectionReader(file, start, math.MaxInt64-start)
}

type seekableFile interface {
	io.ReadSeeker
	io.ReaderAt
}

// seekable returns r as a file, and its offset. A pipe may have the methods, but fails to seek.
func seekable(r io.Reader) (file seekableFile, offset int64, ok bool) {
	if file, ok = r.(seekableFile); !ok {
		return nil, 0, false
	}
	offset, err := file.Seek(0, io.SeekCurrent)
	return file, offset, err == nil
}
