// Package archive reads zip and tar archives. It takes the bytes of one, and gives its files, both in
// their order and by name. It unpacks nothing under its own name, and follows links only inside the archive.
//
// Guarantees:
//   - Damage is never silent. It shows as a *diag.Diagnostic: from the member that it spoils, or from
//     [Reader.Next] if members may have been lost.
//   - Memory is fixed, except for 8 bytes for each entry of a zip's directory, which a limit bounds.
//   - Looking members up by name costs nothing until it is first done.
//
// The headers are parsed here because archive/zip holds several times a directory's size in memory, and
// archive/tar gives no offsets, takes a cut archive for a whole one, and cannot go on after damage.
package archive

import (
	"bytes"
	"context"
	"io"
	"io/fs"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/unpack"
)

// HeadSize is how many bytes Detect needs.
const HeadSize = blockSize

// Kind is a format of archives.
type Kind uint8

const (
	None Kind = iota
	Zip
	Tar
)

// Detect returns the format of the data that starts with head, which is already decompressed.
func Detect(head []byte) Kind {
	if len(head) >= blockSize && (*block)(head).isHeader() {
		return Tar
	}
	for _, magic := range [...]string{localMagic, endMagic, splitMagic + localMagic, unsplitMagic + localMagic} {
		if bytes.HasPrefix(head, []byte(magic)) {
			return Zip
		}
	}
	return None
}

// Options are the settings of the call that reads an archive.
type Options struct {
	Context    context.Context
	Limits     limit.Set
	TempDir    string
	CreateTemp func() (job.File, error) // see job.Job
	Unpack     unpack.Options
}

// newJob returns a job for package spill. The job of the call will not do: it belongs to one goroutine.
func (o Options) newJob(memory int) *job.Job {
	return &job.Job{Context: o.Context, Memory: budget.New(memory), TempDir: o.TempDir, CreateTemp: o.CreateTemp}
}

// Source is the bytes of an archive.
type Source struct {
	// Content is the archive from its start, decompressed. It is left unread if Raw serves better.
	Content io.Reader
	// Raw is the same input from its start as it is stored: a file or a Spool. Reading it must not disturb
	// Content. If it is nil, the members of a tar cannot be looked up, nor its links followed.
	Raw        io.ReaderAt
	Compressed bool // Raw has to be decompressed to give Content
}

// format is what differs between zip and tar.
type format interface {
	// next returns the next entry of any type, or io.EOF.
	next() (*entry, error)
	// scan visits all entries without disturbing next, and makes them ready for at.
	scan(visit func(*entry) error) error
	// at returns the entry at a position that scan has given. Any goroutine may call it.
	at(position int64) (*entry, error)
	close() error
}

// Reader reads one archive. Next and Close belong to one goroutine.
type Reader struct {
	ctx    context.Context
	format format
	files  *fileSystem
	err    error
}

// Open starts to read an archive of the kind that Detect has found.
func Open(kind Kind, s Source, o Options) (r *Reader, err error) {
	// A second reservation would replace the one for Content, or wait for it for ever.
	o.Unpack.Overlap, o.Unpack.OverlapReserved, o.Unpack.Reserve = false, false, nil
	o.Unpack.Window = o.Limits[limit.Window]
	r = &Reader{ctx: o.Context}
	if kind == Tar {
		r.format = openTar(s, o)
	} else if r.format, err = openZip(s, o); err != nil {
		return nil, diag.From(err)
	}
	r.files = &fileSystem{format: r.format, options: o}
	return r, nil
}

// Member is a file of an archive, or a link, which may lead to one.
type Member struct {
	Name       string // as messages show it: in UTF-8, with slashes, and without a leading "./"
	Path       string // the name in FS, where ".." and a leading "/" cannot climb out
	Size       int64  // uncompressed, as the archive declares it; 0 for a link
	Sequential bool   // it must be read before the next call of Next

	open func() (io.ReadCloser, error)
}

// Open returns the content. Any goroutine may call it unless m is Sequential. A checksum is verified by
// the Read that would return io.EOF. Content that lies in a file as it is, with no checksum, is also
// an io.ReaderAt and an io.Seeker.
func (m *Member) Open() (io.ReadCloser, error) { return m.open() }

// Next returns the next member, or io.EOF. Any other error is about the archive as a whole, and ends it.
// Damage that can be skipped is returned last, in place of io.EOF.
func (r *Reader) Next() (*Member, error) {
	for r.err == nil {
		var e *entry
		if r.err = context.Cause(r.ctx); r.err == nil {
			e, r.err = r.format.next()
		}
		if r.err != nil || e.kind == folder || e.kind == special {
			continue
		}
		m := &Member{Name: shownName(e.name), Path: cleanPath(e.name), Size: e.size, Sequential: e.sequential, open: e.open}
		if e.kind != regular {
			m.Size, m.Sequential = 0, false
			m.open = func() (io.ReadCloser, error) { return r.files.openLink(e) }
		}
		return m, nil
	}
	if r.err == io.EOF {
		return nil, io.EOF
	}
	return nil, diag.From(r.err)
}

// FS returns the members by name, as they would be if the archive were unpacked. It is an fs.StatFS
// and an fs.ReadDirFS, which lists at most 4096 entries of a folder. Any goroutine may use it, also while
// Next goes on.
func (r *Reader) FS() fs.FS { return r.files }

// IsUnique reports whether it is certain that no two members have the given name in FS.
func (r *Reader) IsUnique(name string) bool {
	var repeated bool
	err := r.files.withIndex(func(x *index) (err error) {
		_, repeated, err = x.get(repeatedKey(name))
		return err
	})
	return err == nil && !repeated
}

// Close releases the temporary files, and leaves the Source open. No member can be read afterwards.
func (r *Reader) Close() error {
	r.err = fs.ErrClosed
	err := r.files.close()
	if other := r.format.close(); err == nil {
		err = other
	}
	return err
}
