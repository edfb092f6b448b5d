package papervalid

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/paper/automata"
	"github.com/fcnstools/fcnstools/lib/internal/validate/check"
)

// brood is all that an element's rule has to be compared with. Its size does not depend on the
// number of children.
type brood struct {
	parents automata.Parents // the elements that may have these children
	holds   syntax.Content   // what stands beside them, and the flag childless
}

// point is a place between two tags of the binary tree, counted in the direction of the pass.
type point struct {
	tags  int64 // read so far
	depth int64 // of the innermost open node; the root's is 1
}

// site is the tag at which a message about an element would point. Its line and column are
// worked out only if it outlives its batch.
type site struct {
	token  int32 // 1 more than its index in the current batch, or 0 once it is pinned
	end    bool  // it is the end tag
	at     diag.Position
	source *event.Source
}

func startTag(i int) site { return site{token: int32(i) + 1} }
func endTag(i int) site   { return site{token: int32(i) + 1, end: true} }

func (s *site) pin(cursor *event.Cursor, b *event.Batch) {
	s.token, s.at, s.source = 0, cursor.Token(int(s.token)-1), b.Source
}

// core brings each element's name together with its brood. A form calls open at an opening tag,
// junction when it knows the brood, and close at a closing tag whose depth is backlog.due.
type core struct {
	stats     *job.Stats
	check     *check.Checker
	rules     rules
	faults    faults
	twoPasses bool
	roomFor   func(tags int64) int // in the window for one pass, and in the backlog for two

	doc     *event.Document
	now     point // where the latest batch ended
	length  int64 // in tags, during the backward pass; else 0
	window  window
	backlog backlog
}

func (c *core) begin(doc *event.Document) {
	c.doc, c.now, c.length = doc, point{}, 0
	c.rules.begin(doc)
	c.window.reset()
	c.backlog.reset()
}

// turn starts the backward pass, in which opening and closing tags change roles.
func (c *core) turn() { c.length, c.now = c.now.tags, point{} }

// open takes in the start tag that is token i. Two passes keep only the latest, which is
// enough to judge an element with no children.
func (c *core) open(label uint32, i int, tags int64) {
	w := &c.window
	if w.len() >= w.room {
		if w.room = 1; !c.twoPasses {
			w.room = c.roomFor(tags)
		}
		w.evict()
	}
	w.push(opening{label, startTag(i)})
	c.stats.Hold(w.len() + c.backlog.len())
}

// junction takes in the brood of the innermost open node. It is judged top-down if the node's
// opening tag is at hand, and else left to be judged bottom-up, with a message at fallback.
func (c *core) junction(b brood, at point, fallback site) {
	parent := c.window.pop()
	if parent != nil {
		if !c.rules.allow(parent.label, b) {
			c.blame(parent.label, b, at.tags, parent.site)
		}
		return
	}
	if c.twoPasses && c.backlog.len() > c.roomFor(max(at.tags, c.length)) {
		c.backlog.thin(at.tags)
	}
	c.backlog.push(waiting{b, at, fallback})
	c.stats.Hold(c.backlog.len())
}

// close judges a node bottom-up. If its closing tag is no tag of the document, here is the zero
// site, and the junction's fallback stands in.
func (c *core) close(label uint32, here site) {
	w := c.backlog.pop()
	if c.rules.allow(label, w.brood) {
		return
	}
	if here.token == 0 {
		here = w.site
	}
	c.blame(label, w.brood, w.tags, here)
}

// blame looks closely at an element that rules.allow has not passed. Junction numbers it alike in
// both passes.
func (c *core) blame(label uint32, b brood, junction int64, at site) {
	if c.length > 0 {
		junction = c.length - junction
	}
	if wrong := c.rules.learn(label).refuses(b); wrong != 0 {
		c.faults.add(fault{junction, label, wrong, at})
	}
}

// settle pins the sites that outlive batch b. Those in the backlog precede those in the window,
// so the cursor makes one sweep.
func (c *core) settle(b *event.Batch) error {
	var cursor event.Cursor
	cursor.Reset(c.doc, b)
	c.backlog.pin(&cursor, b)
	c.window.pin(&cursor, b)
	return c.faults.settle(&cursor, b)
}
