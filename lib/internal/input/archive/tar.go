package archive

import (
	"io"

	"github.com/fcnstools/fcnstools/lib/internal/input/unpack"
)

// tarFormat reads a tar. One that lies uncompressed in a file is read there, so that its members can
// be read in any order. Any other is read as a stream.
type tarFormat struct {
	source  Source
	options Options
	scanner tarScanner
	copied  *tarCopy // of a compressed tar, for at
}

func openTar(s Source, o Options) *tarFormat {
	t := &tarFormat{source: s, options: o}
	t.scanner.limits = &t.options.Limits
	if _, isSpool := s.Raw.(*Spool); s.Raw == nil || s.Compressed || isSpool {
		t.scanner.in = streamInput(o.Context, s.Content)
	} else {
		t.scanner.in = fileInput(o.Context, s.Raw, 0)
	}
	if s.Compressed {
		t.copied = newTarCopy(o)
	}
	return t
}

func (t *tarFormat) next() (*entry, error) { return t.scanner.nextEntry() }

func (s *tarScanner) nextEntry() (*entry, error) {
	h, err := s.scan()
	if err != nil {
		return nil, err
	}
	var e *entry
	if s.in.file != nil {
		e = h.inFile(s.in.file)
	} else {
		e = h.entry(func() io.ReadCloser { return io.NopCloser(h.inStream(s.in)) })
		e.sequential = true
	}
	return e, nil
}

func (t *tarFormat) scan(visit func(*entry) error) error {
	switch {
	case t.source.Raw == nil:
		return unsupported("this member is a link, and a tar from a stream is not kept for following links",
			"give the tar as a file, or leave out --no-external")
	case !t.source.Compressed:
		scanner := tarScanner{limits: &t.options.Limits, in: fileInput(t.options.Context, t.source.Raw, 0)}
		return visitAll(scanner.nextEntry, visit)
	}
	content, err := unpack.Open(t.options.Context, from(t.source.Raw, 0), t.options.Unpack)
	if err != nil {
		return err
	}
	defer content.Close()
	scanner := tarScanner{limits: &t.options.Limits, in: streamInput(t.options.Context, content)}
	return visitAll(func() (*entry, error) { return t.copied.addNext(&scanner) }, visit)
}

func visitAll(next func() (*entry, error), visit func(*entry) error) error {
	for {
		e, err := next()
		if err == io.EOF {
			return nil
		}
		if err == nil {
			err = visit(e)
		}
		if err != nil {
			return err
		}
	}
}

func (t *tarFormat) at(position int64) (*entry, error) {
	if t.copied != nil {
		return t.copied.at(position)
	}
	scanner := tarScanner{limits: &t.options.Limits, in: fileInput(t.options.Context, t.source.Raw, position), next: position}
	return scanner.nextEntry()
}

func (t *tarFormat) close() error {
	if t.copied != nil {
		return t.copied.close()
	}
	return nil
}

func (h *tarHeader) inStream(in *tarInput) io.Reader {
	return &streamed{in: in, at: h.offset, end: h.offset + h.stored}
}

func (h *tarHeader) inFile(file io.ReaderAt) *entry {
	return h.entry(func() io.ReadCloser { return newSection(file, h.offset, h.stored) })
}

// entry returns the entry of a member whose stored bytes come from data.
func (h *tarHeader) entry(data func() io.ReadCloser) *entry {
	e := &entry{kind: h.kind, name: h.name, size: h.size, number: h.number, position: h.position}
	e.target = func() (string, error) { return h.link, nil }
	e.open = func() (io.ReadCloser, error) {
		switch {
		case h.fault != nil:
			return nil, h.fault
		case h.sparse:
			return io.NopCloser(&sparseReader{data: data(), fragments: h.fragments, size: h.size}), nil
		}
		return data(), nil
	}
	return e
}
