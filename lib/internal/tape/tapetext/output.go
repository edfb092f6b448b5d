package tapetext

import (
	"io"
	"strconv"
)

// output gathers text into large writes. After a write fails it drops the rest and keeps the error.
type output struct {
	to   io.Writer
	text []byte
	err  error
}

const writeSize = 64 << 10

func (o *output) add(texts ...string) {
	for _, text := range texts {
		o.text = append(o.text, text...)
	}
	o.drain()
}

func (o *output) number(n int64) { o.text = strconv.AppendInt(o.text, n, 10) }

// drain writes the text if there is enough of it.
func (o *output) drain() {
	if len(o.text) >= writeSize {
		o.finish()
	}
}

func (o *output) finish() error {
	if o.err == nil && len(o.text) > 0 {
		_, o.err = o.to.Write(o.text)
	}
	o.text = o.text[:0]
	return o.err
}
