package fcns

import (
	"io"
	"sync/atomic"

	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

// limitSize applies the limit on the size of a document to c.source. Under Multi the parser applies it,
// since only that knows where each document starts.
func (c *call) limitSize() {
	if most := c.limits[limit.Document]; most != limit.Off && !c.options.Multi {
		s := &c.source
		rest := &limitedReader{r: s.rest, refusal: c.limits.Refuse(limit.Document, "the document")}
		rest.left.Store(most - int64(len(s.head)))
		s.head, s.stored = s.head[:min(int64(len(s.head)), most)], nil
		s.rejoin(rest)
	}
}

// limitedReader is an io.LimitedReader that fails where that would end.
type limitedReader struct {
	r       io.Reader
	left    atomic.Int64 // a worker of the parser may still be reading when the rest is verified
	refusal error
}

func (l *limitedReader) Read(p []byte) (int, error) {
	left := l.left.Load()
	if left < 0 {
		return 0, l.refusal
	}
	n, err := l.r.Read(p[:min(int64(len(p)), left+1)])
	if over := -l.left.Add(int64(-n)); over > 0 {
		return max(n-int(over), 0), l.refusal
	}
	return n, err
}
