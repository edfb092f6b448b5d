package fcns

import "github.com/fcnstools/fcnstools/lib/internal/core/limit"

// limitSize applies the limit on the size of a document to c.source. Under Multi the parser applies it,
// since only that knows where each document starts.
func (c *call) limitSize() {
	if most := c.limits[limit.Document]; most != limit.Off && !c.options.Multi {
		s := &c.source
		rest := c.limits.Reader(s.rest, "the document", len(s.head))
		s.head, s.stored = s.head[:min(int64(len(s.head)), most)], nil
		s.rejoin(rest)
	}
}
