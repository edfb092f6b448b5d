package unpack

import (
	"fmt"
	"math/bits"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

var highestWindow = uint64(limit.Specs[limit.Window].Most)

const reachesTooFar = "the data refers too far back to do with less, or is damaged"

// allowedWindow returns the window in which to read a frame of zstd or a block of xz, or refuses it.
// What is the format's name for a window. A window is exact if it is the size of the content.
func (o Options) allowedWindow(what string, needed uint64, exact bool) (uint64, error) {
	if needed <= uint64(o.Window) {
		return needed, nil
	}
	// A frame may declare far more than it uses, and the decoder notices a match that does reach too far.
	// So it is tried in a smaller window, with two exceptions: an exact window may well be needed,
	// and a user who has lowered the limit wants the frame refused.
	fallback := o.fallbackWindow()
	if o.Window < limit.Specs[limit.Window].Default || exact && needed > fallback {
		return 0, o.refuseWindow(what, needed)
	}
	return min(needed, fallback), nil
}

// fallbackWindow is the window in which a frame over the limit is tried: a power of two within half
// of the working memory, but at least what the levels up to 19 use.
func (o Options) fallbackWindow() uint64 {
	const least, most = 8 << 20, 1 << 30
	return 1 << (bits.Len(uint(min(max(o.Memory/2, least), most))) - 1)
}

func (o Options) refuseWindow(what string, needed uint64) *diag.Diagnostic {
	limits := limit.Set{limit.Window: o.Window}
	refusal := limits.Refuse(limit.Window, fmt.Sprintf("the %s of %d bytes", what, needed))
	if needed > highestWindow {
		return refusal.WithHint(fmt.Sprintf("--limit window=VALUE goes no higher than %d; compress the data again with a smaller window", highestWindow))
	}
	return refusal.WithHint(fmt.Sprintf("if you trust the input, raise it with --limit window=%dM", (needed+1<<20-1)>>20))
}
