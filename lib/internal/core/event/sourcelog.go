package event

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/spill"
)

// SourceLog keeps any number of Sources in flat memory. It gives each a number, which a record on disk
// can hold in place of a pointer. The number of nil is 0.
type SourceLog struct {
	file   *spill.File
	latest []loggedSource // the Source that was last added and its parents, outermost first
}

type loggedSource struct {
	source *Source
	number int64
}

// sourceRecord follows the text of Included in the file. A Source's number is the offset after its record.
type sourceRecord struct {
	entity, file         uint32
	refAt                diag.Position
	parent, includedSize int64
}

// NewSourceLog returns an empty log.
func NewSourceLog(j *job.Job) *SourceLog { return &SourceLog{file: spill.NewFile(j)} }

// Add returns a number for s.
func (l *SourceLog) Add(s *Source) (int64, error) {
	number, _, err := l.add(s)
	return number, err
}

// add also returns the length of the chain of s.
func (l *SourceLog) add(s *Source) (number int64, length int, err error) {
	if s == nil {
		return 0, 0, nil
	}
	parent, i, err := l.add(s.Parent)
	if err != nil {
		return 0, 0, err
	}
	if i >= len(l.latest) || l.latest[i].source != s {
		record := spill.Bytes([]sourceRecord{{s.Entity, s.File, s.RefAt, parent, int64(len(s.Included))}})
		if _, err := l.file.Write(append([]byte(s.Included), record...)); err != nil {
			return 0, 0, err
		}
		l.latest = append(l.latest[:i], loggedSource{s, l.file.Size()})
	}
	return l.latest[i].number, i + 1, nil
}

// Source returns a copy of the Source with that number.
func (l *SourceLog) Source(number int64) (*Source, error) {
	if number == 0 {
		return nil, nil
	}
	var records [1]sourceRecord
	start := number - int64(spill.SizeOf[sourceRecord]())
	if _, err := l.file.ReadAt(spill.Bytes(records[:]), start); err != nil {
		return nil, err
	}
	r := records[0]
	included := make([]byte, r.includedSize)
	if _, err := l.file.ReadAt(included, start-r.includedSize); err != nil {
		return nil, err
	}
	parent, err := l.Source(r.parent)
	return &Source{Entity: r.entity, File: r.file, RefAt: r.refAt, Parent: parent, Included: string(included)}, err
}

// Close empties the log, which may then be used again.
func (l *SourceLog) Close() error {
	l.latest = nil
	return l.file.Close()
}
