package xinclude

import (
	"cmp"
	"slices"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// backlog holds any number of batches back, in flat memory, until it is known how they are to be stored.
type backlog struct {
	file    *spill.File
	sources *event.SourceLog
	batch   event.Batch
}

// batchHeader stands before the tokens, attributes and text of a batch in the file.
type batchHeader struct {
	at                  diag.Position
	offset, source      int64
	tokens, attrs, data int64
}

func newBacklog(j *job.Job) backlog {
	return backlog{file: spill.NewBufferedFile(j, j.StackShare()), sources: event.NewSourceLog(j)}
}

func (l *backlog) isEmpty() bool { return l.file.Size() == 0 }

func (l *backlog) add(b *event.Batch) error {
	source, err := l.sources.Add(b.Source)
	header := []batchHeader{{b.At, b.Offset, source, int64(len(b.Tokens)), int64(len(b.Attrs)), int64(len(b.Data))}}
	for _, part := range [...][]byte{spill.Bytes(header), spill.Bytes(b.Tokens), spill.Bytes(b.Attrs), b.Data} {
		if err == nil {
			_, err = l.file.Write(part)
		}
	}
	return err
}

// drain gives each batch to use, and empties the backlog.
func (l *backlog) drain(use func(*event.Batch) error) (err error) {
	b, offset, source := &l.batch, int64(0), int64(0)
	read := func(part []byte) {
		if err == nil && len(part) > 0 {
			_, err = l.file.ReadAt(part, offset)
			offset += int64(len(part))
		}
	}
	for b.Source = nil; offset < l.file.Size() && err == nil; {
		var header [1]batchHeader
		read(spill.Bytes(header[:]))
		h := header[0]
		b.Tokens, b.Attrs, b.Data = resize(b.Tokens, h.tokens), resize(b.Attrs, h.attrs), resize(b.Data, h.data)
		b.Spelled, b.At, b.Offset = true, h.at, h.offset
		read(spill.Bytes(b.Tokens))
		read(spill.Bytes(b.Attrs))
		read(b.Data)
		if err == nil && h.source != source {
			source = h.source
			b.Source, err = l.sources.Source(source)
		}
		if err == nil {
			err = use(b)
		}
	}
	return cmp.Or(err, l.close())
}

func resize[T spill.Record](s []T, n int64) []T { return slices.Grow(s[:0], int(n))[:n] }

func (l *backlog) close() error { return cmp.Or(l.file.Close(), l.sources.Close()) }
