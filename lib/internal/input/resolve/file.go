package resolve

import (
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// File is a regular file that an identifier stands for, on the disk, in an archive or in Options.FS.
type File struct {
	Path   string // absolute, with links resolved
	Shown  string // as messages show it
	Folder Folder // where the relative identifiers in it start

	archive *Archive // that holds it, or nil
}

// FileID is comparable. It is equal for Files that are read and shown alike, and keeps no archive in memory.
type FileID struct {
	Path, Shown string
	Folder      Folder
}

// ID returns what a cache may keep of f.
func (f File) ID() FileID { return FileID{f.Path, f.Shown, f.Folder} }

// OnDisk reports whether f.Path is a path that the system knows.
func (f File) OnDisk() bool { return f.archive == nil }

// Open opens f for reading, unless it has become anything but a regular file since it was found.
// The result is an io.ReaderAt too if the file is on the disk, or if its archive provides that.
func (f File) Open() (fs.File, error) {
	if a, name := f.archive.holding(f.Path); a != nil {
		opened, err := a.Members.Open(name)
		if err != nil {
			return nil, f.unreadable(err)
		}
		if stored, ok := opened.(io.ReaderAt); ok {
			return storedMember{member{opened, f}, stored}, nil
		}
		return member{opened, f}, nil
	}
	if err := f.stillRegular(os.Lstat(f.Path)); err != nil {
		return nil, err
	}
	// The flags and the second check cover a file that is replaced between the first check and the opening.
	file, err := os.OpenFile(f.Path, os.O_RDONLY|safeOpenFlags, 0)
	if err != nil {
		return nil, f.unreadable(err)
	}
	if err := f.stillRegular(file.Stat()); err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}

func (f File) stillRegular(info fs.FileInfo, err error) error {
	if err != nil {
		return f.unreadable(err)
	}
	if !info.Mode().IsRegular() {
		return diag.New(diag.Failed, "not-allowed", Quote(f.Shown)+" is not a regular file")
	}
	return nil
}

func (f File) unreadable(err error) error { return Unreadable(Quote(f.Shown), err) }

// Unreadable words an error in reading the subject. One that is worded already, as an archive's are, keeps its
// code and advice.
func Unreadable(subject string, err error) *diag.Diagnostic {
	d := diag.New(diag.Failed, "io", reason(err))
	if worded, ok := errors.AsType[*diag.Diagnostic](err); ok {
		d = worded.At(diag.Place{})
	}
	d.Message, d.Cause = "cannot read "+subject+": "+d.Message, err
	return d
}

// maxVerified keeps Verify from spending long on a member that unpacks to any size.
const maxVerified = 256 << 20

// Verify reads a member of an archive to its end, where the checksum is. Damage often shows as a syntax error
// first, so this is for a file that seems to have one.
func (f File) Verify() error {
	if f.OnDisk() {
		return nil
	}
	opened, err := f.Open()
	if err != nil {
		return err
	}
	defer opened.Close()
	_, err = io.Copy(io.Discard, io.LimitReader(opened, maxVerified))
	return err
}

// member is an open member of an archive. Its errors name it, since they are reported at the reference to it.
type member struct {
	fs.File
	file File
}

func (m member) Read(p []byte) (int, error) {
	n, err := m.File.Read(p)
	if err != nil && err != io.EOF {
		err = m.file.unreadable(err)
	}
	return n, err
}

// storedMember is a member that can be read at any offset.
type storedMember struct {
	member
	io.ReaderAt
}
