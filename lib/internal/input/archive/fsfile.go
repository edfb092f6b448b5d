package archive

import (
	"io"
	"io/fs"
	"path"
	"time"
)

// info describes a file or a folder. Permissions and times are not kept.
type info struct {
	name     string
	size     int64
	isFolder bool
}

func infoOf(name string, e *entry) info { return info{path.Base(name), e.size, e.kind == folder} }

func (i info) Name() string       { return i.name }
func (i info) Size() int64        { return i.size }
func (i info) IsDir() bool        { return i.isFolder }
func (i info) ModTime() time.Time { return time.Time{} }
func (i info) Sys() any           { return nil }

func (i info) Mode() fs.FileMode {
	if i.isFolder {
		return fs.ModeDir | 0o555
	}
	return 0o444
}

// listed is an entry of a folder. Its header is read only for Info.
type listed struct {
	files    *fileSystem
	path     string
	isFolder bool
}

func (l listed) Name() string               { return path.Base(l.path) }
func (l listed) IsDir() bool                { return l.isFolder }
func (l listed) Type() fs.FileMode          { return info{isFolder: l.isFolder}.Mode().Type() }
func (l listed) Info() (fs.FileInfo, error) { return l.files.Stat(l.path) }

type openFile struct {
	io.ReadCloser
	info info
}

func (f openFile) Stat() (fs.FileInfo, error) { return f.info, nil }

// openSection is an open file that is also an io.ReaderAt and an io.Seeker.
type openSection struct {
	section
	info info
}

func (f openSection) Stat() (fs.FileInfo, error) { return f.info, nil }

type openFolder struct {
	files   *fileSystem
	path    string
	started bool
	rest    []fs.DirEntry
}

func (f *openFolder) Stat() (fs.FileInfo, error) { return f.files.Stat(f.path) }
func (f *openFolder) Close() error               { return nil }

func (f *openFolder) Read([]byte) (int, error) {
	return 0, &fs.PathError{Op: "read", Path: f.path, Err: errIsFolder}
}

func (f *openFolder) ReadDir(n int) (entries []fs.DirEntry, err error) {
	if !f.started {
		if f.rest, err = f.files.ReadDir(f.path); err != nil {
			return nil, err
		}
		f.started = true
	}
	if n > 0 && len(f.rest) == 0 {
		return nil, io.EOF
	}
	if n <= 0 || n > len(f.rest) {
		n = len(f.rest)
	}
	entries, f.rest = f.rest[:n], f.rest[n:]
	return entries, nil
}
