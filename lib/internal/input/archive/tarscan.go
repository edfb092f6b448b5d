package archive

import (
	"bytes"
	"fmt"
	"io"

	"golang.org/x/text/encoding/charmap"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

// tarHeader describes a member of a tar. It is gathered from a header block and the extensions before it.
type tarHeader struct {
	kind       entryKind
	name, link string
	number     int64
	position   int64 // of the first of its headers
	offset     int64 // of the data
	stored     int64 // bytes of data
	size       int64 // of the content, which is more than stored if it has holes
	fragments  []fragment
	sparse     bool
	fault      *diag.Diagnostic // why the content cannot be read, or nil
}

// tarScanner finds the headers of a tar. It reads on after the end marker, as tar --ignore-zeros does,
// so that no member of concatenated archives is missed. After damage it looks for the next header.
type tarScanner struct {
	in     *tarInput
	limits *limit.Set
	block  block
	next   int64            // where the next header should be
	count  int64            // of the members so far
	last   string           // the name of the latest member
	damage *diag.Diagnostic // the first that was skipped
}

// scan returns the next header, and leaves the input at its data.
func (s *tarScanner) scan() (*tarHeader, error) {
	for x := (extensions{}); ; {
		if err := s.findHeader(&x); err != nil {
			return nil, err
		}
		if !x.pending {
			x.position = s.in.offset - blockSize
		}
		size, _ := s.block.size()
		s.next = s.in.offset + padded(size)
		isExtension, err := x.read(s.block.typeFlag(), s.in, size)
		if err != nil {
			return nil, s.failure(err)
		}
		if isExtension {
			continue
		}
		h, err := s.member(&x, size)
		if err != nil {
			return nil, s.failure(err)
		}
		return h, nil
	}
}

// findHeader reads the next header into s.block. If it has to skip anything, it drops x.
func (s *tarScanner) findHeader(x *extensions) error {
	if err := s.in.skipTo(s.next); err != nil {
		return s.failure(err)
	}
	for zeros := 0; ; *x = (extensions{}) {
		start := s.in.offset
		n, err := io.ReadFull(s.in, s.block[:])
		clear(s.block[n:])
		switch isZero := s.block.isZero(); {
		case err != nil && (!isEnd(err) || zeros == 0):
			return s.failure(err)
		case err != nil && isZero && s.damage == nil:
			return io.EOF
		case err != nil:
			s.skipped("other data follows the end of the tar archive", start)
			return s.damage
		case isZero && !x.pending:
			zeros++
		case s.block.isHeader():
			if zeros == 1 { // an end marker has two
				s.skipped("a header of the tar archive is blank", start-blockSize)
			}
			return nil
		case zeros > 1:
			s.skipped("other data follows the end of the tar archive", start)
		default:
			s.skipped("a header of the tar archive is damaged", start-int64(zeros)*blockSize)
		}
	}
}

// skipped records damage, which is reported after the members that can still be found.
func (s *tarScanner) skipped(message string, offset int64) {
	if s.damage == nil {
		s.damage = s.noteLast(damaged(fmt.Sprintf("%s, at byte %d", message, offset)))
	}
}

func (s *tarScanner) failure(err error) error {
	switch {
	case !isEnd(err):
		return err
	case s.damage != nil:
		return s.damage
	case s.in.offset == s.next:
		return s.noteLast(cutShort("the tar archive").Note("it has no end marker, so members may be missing"))
	}
	return s.noteLast(cutShort("the tar archive"))
}

func (s *tarScanner) noteLast(d *diag.Diagnostic) *diag.Diagnostic {
	if s.count == 0 {
		return d
	}
	return d.Note("the last name before that is " + diag.Quote(shownName(s.last)))
}

// member joins the header in s.block with its extensions.
func (s *tarScanner) member(x *extensions, size int64) (h *tarHeader, err error) {
	name, link := s.block.name(), s.block.linkName()
	for _, longer := range [...][]byte{x.name, x.sparseName} {
		if len(longer) > 0 {
			name = longer
		}
	}
	if len(x.link) > 0 {
		link = x.link
	}
	if x.hasSize {
		size = x.size
	}
	h = &tarHeader{name: decodeName(name, charmap.ISO8859_1), link: decodeName(link, charmap.ISO8859_1), number: s.count, position: x.position}
	flag := s.block.typeFlag()
	h.kind = kindOf(flag, bytes.HasSuffix(name, []byte("/")))
	// These types may give a size, but have no data. In pax a hard link may have both.
	if '2' <= flag && flag <= '6' || flag == '1' && !x.hasSize {
		size = 0
	}
	if flag == 'S' {
		err = x.sparse.readGNU(&s.block, s.in)
	}
	end := s.in.offset + size
	if s.next = padded(end); err == nil && x.sparse.inData {
		err = x.sparse.readFromData(s.in, end)
	}
	h.offset, h.stored, h.size = s.in.offset, end-s.in.offset, size
	if x.sparse.present {
		h.sparse, h.size, h.fragments, h.fault = true, x.sparse.size, x.sparse.fragments, x.sparse.check(h.stored, s.limits)
	}
	if x.broken {
		// The true name is unknown, so a failure of the member alone could be passed over.
		s.skipped("an extended header of the tar archive is damaged", h.offset-blockSize)
	}
	if flag == 'M' {
		h.fault = unsupported("this member continues a file from another volume", "unpack all volumes with tar -M, and give the folder")
	}
	s.count, s.last = s.count+1, h.name
	return h, err
}

// kindOf takes an unknown type for a file, as POSIX asks.
func kindOf(flag byte, endsInSlash bool) entryKind {
	switch flag {
	case '1':
		return hardLink
	case '2':
		return symlink
	case '3', '4', '6', 'V':
		return special
	case '5', 'D':
		return folder
	}
	if endsInSlash {
		return folder
	}
	return regular
}
