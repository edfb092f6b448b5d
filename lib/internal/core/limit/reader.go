package limit

import (
	"io"
	"sync/atomic"
)

// Reader holds its content to the limit on the size of a document. It is an io.LimitedReader that fails where
// that would end.
type Reader struct {
	content io.Reader
	limits  *Set
	what    string
	left    atomic.Int64 // a worker of the parser may still be reading when the rest is verified
}

// Reader returns a Reader of rest, which follows the first taken bytes of what, such as "the document".
func (s *Set) Reader(rest io.Reader, what string, taken int) *Reader {
	r := &Reader{content: rest, limits: s, what: what}
	r.left.Store(s[Document] - int64(taken))
	return r
}

func (r *Reader) Read(p []byte) (int, error) {
	left := r.left.Load()
	if left < 0 {
		return 0, r.limits.Refuse(Document, r.what)
	}
	if int64(len(p)) > left {
		p = p[:left+1] // one more byte tells whether the content ends at the limit
	}
	n, err := r.content.Read(p)
	if over := -r.left.Add(int64(-n)); over > 0 {
		return max(n-int(over), 0), r.limits.Refuse(Document, r.what)
	}
	return n, err
}

// Exceeded reports whether the content has turned out to be over the limit.
func (r *Reader) Exceeded() bool { return r.left.Load() < 0 }
