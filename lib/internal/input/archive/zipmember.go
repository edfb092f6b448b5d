package archive

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"sync"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

// zipMember decompresses a member, and checks it against the size and checksum in the directory.
// Close may be called while another goroutine is in Read.
type zipMember struct {
	mu      sync.Mutex
	header  zipHeader
	stored  storedData
	decoder *decoder // nil once it is back in the pool
	content io.Reader
	size    int64
	crc     uint32
	err     error
}

// storedData remembers a failure of the file, which must not be taken for damage.
type storedData struct {
	file        io.ReaderAt
	offset, end int64
	err         error
}

func (s *storedData) Read(p []byte) (int, error) {
	if s.err != nil || s.offset >= s.end {
		return 0, cmp.Or(s.err, io.EOF)
	}
	p = p[:min(int64(len(p)), s.end-s.offset)]
	if s.err = readFull(s.file, p, s.offset); s.err != nil {
		return 0, s.err
	}
	s.offset += int64(len(p))
	return len(p), nil
}

func (z *zipFormat) openMember(h zipHeader) (io.ReadCloser, error) {
	if err := h.checkMethod(); err != nil {
		return nil, err
	}
	m := &zipMember{header: h, decoder: decoders.Get().(*decoder)}
	m.stored = storedData{file: z.file, offset: h.offset, end: h.offset + z.room(h.offset)}
	m.decoder.in.Reset(&m.stored)
	err := m.skipLocalHeader(m.decoder.in)
	if err == nil {
		m.content, err = m.decoder.open(h, z.options)
	}
	if err != nil {
		if m.Close(); err == io.EOF {
			err = io.ErrUnexpectedEOF
		}
		return nil, m.explain(err)
	}
	return m, nil
}

// skipLocalHeader leaves in at the data, and makes it end there too. The header and the start of the
// data come in one read of the file.
func (m *zipMember) skipLocalHeader(in *bufio.Reader) error {
	room := m.stored.end - m.stored.offset
	fixed, _ := in.Peek(localSize)
	if len(fixed) == localSize && string(fixed[:4]) != localMagic {
		return damaged("the header of this member is damaged")
	}
	length := localSize
	if len(fixed) == localSize {
		length += le16(fixed[26:]) + le16(fixed[28:])
	}
	if int64(length)+m.header.stored > room {
		return damaged("this member overlaps another part of the archive")
	}
	_, err := in.Discard(length)
	return err
}

func (m *zipMember) Read(p []byte) (n int, err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.err != nil || len(p) == 0 {
		return 0, m.err
	}
	left := m.header.size - m.size
	n, err = m.content.Read(p[:min(int64(len(p)), left+1)])
	if int64(n) > left {
		n, err = int(left), damaged(fmt.Sprintf("this member is longer than the %d bytes that the archive declares", m.header.size))
	}
	m.size, m.crc = m.size+int64(n), crc32.Update(m.crc, crc32.IEEETable, p[:n])
	if err != nil {
		m.finish(m.explain(err))
	}
	return n, m.err
}

// explain words the error that has ended the content, or returns io.EOF if all is well.
func (m *zipMember) explain(err error) error {
	_, worded := errors.AsType[*diag.Diagnostic](err)
	switch {
	case m.stored.err != nil:
		return memberError(m.stored.err)
	case worded:
		return err
	case err != io.EOF:
		return damaged("the compressed data of this member is damaged").Note(err.Error())
	case m.size < m.header.size:
		return damaged(fmt.Sprintf("this member has %d bytes, but the archive declares %d", m.size, m.header.size))
	case m.crc != m.header.crc:
		return damaged("this member is damaged: its content does not match its checksum")
	}
	return io.EOF
}

func (m *zipMember) finish(err error) {
	if m.decoder != nil {
		m.decoder.release()
	}
	m.decoder, m.content, m.err = nil, nil, err
}

func (m *zipMember) Close() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.finish(fs.ErrClosed)
	return nil
}
