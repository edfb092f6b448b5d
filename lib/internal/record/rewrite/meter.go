package rewrite

import "github.com/fcnstools/fcnstools/lib/internal/record/cutter"

// Meter is a cutter.Handler that only measures the records, so that they can be shared out evenly.
type Meter struct{ Records, Bytes int64 }

// Record counts r.
func (m *Meter) Record(r *cutter.Record) error {
	m.Records, m.Bytes = m.Records+1, m.Bytes+r.End-r.Start
	return nil
}

func (*Meter) Begin(*cutter.Cutter, int64) error { return nil }
func (*Meter) Reach(offset int64) (int64, error) { return offset, nil }
func (*Meter) End(int64) error                   { return nil }
