package papervalid

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/paper/automata"
	"github.com/fcnstools/fcnstools/lib/internal/validate/check"
)

// summary sums up the content of an element: it is all that has to be compared with the element's rule.
// Its size does not depend on the number of children.
type summary struct {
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
	token  int32 // 1 more than its index in the current batch, or 0 once it has its position
	end    bool  // it is the end tag
	at     diag.Position
	source *event.Source
}

func startTag(i int) site { return site{token: int32(i) + 1} }
func endTag(i int) site   { return site{token: int32(i) + 1, end: true} }

func (s *site) locate(cursor *event.Cursor, b *event.Batch) {
	s.token, s.at, s.source = 0, cursor.Token(int(s.token)-1), b.Source
}

// algorithm is Algorithms 1 and 3 of the paper, which bring each element's name together with the summary
// of its content. A treeReader calls open at an opening tag, junction when it has the summary, and
// close at a closing tag whose depth is backlog.due.
type algorithm struct {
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

func (alg *algorithm) begin(doc *event.Document) {
	alg.doc, alg.now, alg.length = doc, point{}, 0
	alg.rules.begin(doc)
	alg.window.reset()
	alg.backlog.reset()
}

// reverse starts the backward pass, in which opening and closing tags change roles.
func (alg *algorithm) reverse() { alg.length, alg.now = alg.now.tags, point{} }

// open takes in the start tag that is token i. Two passes keep only the latest, which is
// enough to check an element with no children.
func (alg *algorithm) open(label uint32, i int, tags int64) {
	w := &alg.window
	if w.len() >= w.room {
		if w.room = 1; !alg.twoPasses {
			w.room = alg.roomFor(tags)
		}
		w.evict()
	}
	w.push(opening{label, startTag(i)})
	alg.stats.Hold(w.len() + alg.backlog.len())
}

// junction takes in the summary of the innermost open node. It is checked at once (top-down) if the
// node's opening tag is in the window. Otherwise it waits for the closing tag (bottom-up).
func (alg *algorithm) junction(content summary, at point, fallback site) {
	parent := alg.window.pop()
	if parent != nil {
		if !alg.rules.allow(parent.label, content) {
			alg.checkSlowly(parent.label, content, at.tags, parent.site)
		}
		return
	}
	if alg.twoPasses && alg.backlog.len() > alg.roomFor(max(at.tags, alg.length)) {
		alg.backlog.prune(at.tags)
	}
	alg.backlog.push(waiting{content, at, fallback})
	alg.stats.Hold(alg.backlog.len())
}

// close checks a node bottom-up. In an FCNS stream its closing tag has no place in the document: here
// is then the zero site, and a message points at the fallback that junction was given.
func (alg *algorithm) close(label uint32, here site) {
	w := alg.backlog.pop()
	if alg.rules.allow(label, w.summary) {
		return
	}
	if here.token == 0 {
		here = w.site
	}
	alg.checkSlowly(label, w.summary, w.tags, here)
}

// checkSlowly is the slow path for an element that rules.allow has not passed, and records any fault. The
// element is known by the number of tags before its junction, which the backward pass converts.
func (alg *algorithm) checkSlowly(label uint32, content summary, junction int64, at site) {
	if alg.length > 0 {
		junction = alg.length - junction
	}
	if wrong := alg.rules.fill(label).refuses(content); wrong != 0 {
		alg.faults.add(fault{junction, label, wrong, at})
	}
}

// locateSites works out the positions of the sites that outlive batch b. Those in the backlog precede
// those in the window, so the cursor makes one sweep.
func (alg *algorithm) locateSites(b *event.Batch) error {
	var cursor event.Cursor
	cursor.Reset(alg.doc, b)
	alg.backlog.locate(&cursor, b)
	alg.window.locate(&cursor, b)
	return alg.faults.locateSites(&cursor, b)
}
