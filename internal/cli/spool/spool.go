// Package spool keeps text for later in flat memory. It takes any number of bytes, and gives them back in
// order. All but the latest wait in a temporary file, which is unlinked at creation.
//
// The library's temporary files would not do: they are internal to it, and belong to one call.
package spool

import (
	"bytes"
	"cmp"
	"io"
	"os"
)

const defaultInMemory = 64 << 10

// Spool is ready for use as it is.
type Spool struct {
	TempDir  string // "" for the system's
	InMemory int    // how many bytes may wait in memory; 0 for 64 KiB

	older *os.File // nil until needed
	size  int64    // of the part of older that is in use
	newer bytes.Buffer
}

// Write keeps all of p, even if it fails, which says that memory is no longer flat.
func (s *Spool) Write(p []byte) (n int, err error) {
	if s.newer.Write(p); s.newer.Len() > cmp.Or(s.InMemory, defaultInMemory) {
		err = s.spill()
	}
	return len(p), err
}

// spill leaves in s.newer what it could not write.
func (s *Spool) spill() (err error) {
	if s.older == nil {
		if s.older, err = os.CreateTemp(s.TempDir, "fcnstools"); err != nil {
			return err
		}
		os.Remove(s.older.Name())
	}
	n, err := s.newer.WriteTo(io.NewOffsetWriter(s.older, s.size))
	s.size += n
	return err
}

// Reader returns all that was written. It is valid until the next Write.
func (s *Spool) Reader() io.Reader {
	newer := bytes.NewReader(s.newer.Bytes())
	if s.size == 0 {
		return newer
	}
	return io.MultiReader(io.NewSectionReader(s.older, 0, s.size), newer)
}

// Drain is like Reader, but leaves s empty.
func (s *Spool) Drain() io.Reader {
	all := s.Reader()
	s.size = 0
	s.newer.Reset()
	return all
}

// Close releases the temporary file.
func (s *Spool) Close() {
	if s.older != nil {
		s.older.Close()
	}
}
