package walk

import (
	"io"
	"os"
	"strings"

	"github.com/fcnstools/fcnstools/lib/internal/input/archive"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// Mounter opens the archives that the folders on a tape lie in, such as "/in/a.tar!/b.zip!/c". It keeps
// open those of the latest folder, since the next document is likely to be in the same ones.
type Mounter struct {
	Options archive.Options
	latest  *openArchive
}

// Mount returns the innermost archive on the way to a folder, or nil if there is none that can be opened.
// It may close the archive that it returned last.
func (m *Mounter) Mount(folder string) *resolve.Archive {
	folder += "/"
	for m.latest != nil && !strings.HasPrefix(folder, m.latest.Path+"!/") {
		m.leave()
	}
	for end := 0; ; end += len("!/") {
		next := strings.Index(folder[end:], "!/")
		if next < 0 {
			break
		}
		if end += next; m.latest == nil || end > len(m.latest.Path) {
			m.enter(folder[:end])
		}
	}
	if m.latest == nil {
		return nil
	}
	return &m.latest.Archive
}

// enter does nothing if path is no archive, since the name of a folder may end in "!" too.
func (m *Mounter) enter(path string) {
	file := &Document{Name: path, Path: path, holder: m.latest}
	if outer := m.latest; outer == nil {
		file.Open = func() (io.ReadCloser, error) { return openRegular(path) }
	} else {
		name := strings.TrimPrefix(path, outer.Path+"!/")
		if !outer.reader.IsUnique(name) {
			return // a tape does not say which of them it means, and the wrong one may have a laxer DTD
		}
		file.Name, file.Archive = outer.Shown+"!"+name, &outer.Archive
		file.Open = func() (io.ReadCloser, error) { return outer.Members.Open(name) }
	}
	a := newOpenArchive(file)
	if _, err := a.openFile(file, m.Options, false); err != nil {
		a.release()
		return
	}
	m.latest = a
}

// openRegular refuses a FIFO or a device, which a tape could name as well.
func openRegular(path string) (io.ReadCloser, error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil, os.ErrNotExist
	}
	return os.Open(path)
}

func (m *Mounter) leave() {
	inner := m.latest
	m.latest = inner.outer
	inner.release()
}

// Close closes all archives.
func (m *Mounter) Close() error {
	for m.latest != nil {
		m.leave()
	}
	return nil
}
