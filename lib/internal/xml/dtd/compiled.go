package dtd

import (
	"sync"
	"sync/atomic"
)

// Compiled stores what a higher layer has compiled from a part of a DTD. So the work is done once for
// all documents that share the part, and its memory is freed when the Loader drops the part.
type Compiled struct {
	once sync.Once
	form Form
	done atomic.Bool // lets the cache ask for the size while another goroutine compiles
}

// Form is the result of compiling.
type Form interface {
	// Footprint estimates its size in bytes. Any goroutine may call it.
	Footprint() int64
}

// Compile returns the form that c stores, and calls compile the first time.
// All calls with the same c must have the same F.
func Compile[F Form](c *Compiled, compile func() F) F {
	c.once.Do(func() {
		c.form = compile()
		c.done.Store(true)
	})
	return c.form.(F)
}

func (c *Compiled) footprint() int64 {
	if !c.done.Load() {
		return 0
	}
	return c.form.Footprint()
}
