package fcns

import (
	"bytes"
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/input/archive"
	"github.com/fcnstools/fcnstools/lib/internal/input/live"
	"github.com/fcnstools/fcnstools/lib/internal/input/walk"
	"github.com/fcnstools/fcnstools/lib/internal/tape/tapeio"
)

// sniff opens the input as c.source, with the first bytes that tell XML from an archive and a tape.
func (c *call) sniff() (err error) {
	in, raw := c.in, randomAccess(c.in.Reader)
	var spool *archive.Spool
	if raw == nil && !c.options.NoExternal {
		// Only an archive has to be kept, but by the time that shows, its start has been read.
		spool = archive.NewSpool(in.Reader, c.archiveOptions())
		defer func() { c.closers = append(c.closers, spool) }() // after the decompressor, which may be reading it
		in.Reader, raw = struct{ io.Reader }{spool}, spool
	}
	if c.source, err = c.open(in, true); err != nil {
		return err
	}
	s := &c.source
	s.isFile = s.isFile || c.found != nil
	s.readHead(c.in.Reader)
	if s.archive = archive.Detect(s.head); c.found == nil && isEmptyTar(in.Name, s.head) {
		s.archive = archive.Tar
	}
	if s.archive != archive.None {
		s.raw = raw
	} else if spool != nil {
		spool.Discard()
	}
	return nil
}

// isEmptyTar has to go by the name, since a tar with no members is nothing but zeros.
func isEmptyTar(name string, head []byte) bool {
	return len(head) == archive.HeadSize && len(bytes.TrimLeft(head, "\x00")) == 0 && walk.NamedAsArchive(name)
}

// readHead fills s.head and leaves those bytes to be read. If reading fails, a later Read returns the error.
func (s *source) readHead(input io.Reader) {
	s.head = make([]byte, 0, archive.HeadSize)
	var err error
	for len(s.head) < cap(s.head) && err == nil && s.worthReading(input) {
		var more int
		more, err = io.ReadAtLeast(s.Reader, s.head[len(s.head):cap(s.head)], 1)
		s.head = s.head[:len(s.head)+more]
	}
	if err != nil && err != io.EOF {
		s.Reader, s.stored = failedReader{err}, nil
	}
	s.rejoin(s.Reader)
}

func (s *source) rejoin(rest io.Reader) {
	s.rest, s.Reader = rest, io.MultiReader(bytes.NewReader(s.head), rest)
}

// worthReading reports whether more of the head should be read. The rest of a stream may be slow to come, and
// waiting for it would hold up the errors in what is there. So it waits only for what may not be XML.
func (s *source) worthReading(input io.Reader) bool {
	if s.isFile || tapeio.MayResemble(s.tapePrefix()) && len(s.head) < tapeio.SniffSize || mayStartTar(s.head) {
		return true
	}
	ready := live.Probe(input)
	return ready != nil && !s.compressed && ready()
}

// mayStartTar is true of the start of a zip too. A tar starts with the name of a member, and a usual name
// neither starts as XML does, in any encoding, nor holds a line end.
func mayStartTar(head []byte) bool {
	for _, xml := range [...]string{"<", " ", "\t", "\r", "\x00", "\xEF\xBB", "\xFE", "\xFF", "\x4C\x6F\xA7"} {
		if bytes.HasPrefix(head, []byte(xml)) {
			return false
		}
	}
	name, _, _ := bytes.Cut(head, []byte{0})
	return bytes.HasPrefix(head, []byte("PK")) || !bytes.Contains(name, []byte("\n"))
}

func (s *source) tapePrefix() []byte { return s.head[:min(len(s.head), tapeio.SniffSize)] }

// isTape reports whether the input starts as a tape does. One that ends sooner is not taken for a tape.
func (s *source) isTape() bool {
	return len(s.head) >= tapeio.SniffSize && tapeio.Resembles(s.tapePrefix())
}

type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }
