package valid

import (
	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/validate/check"
	"github.com/fcnstools/fcnstools/lib/internal/xml/dtd"
)

// fault is a child that may not come at a point, or an end tag.
type fault struct {
	at    point
	child uint32 // its label
	isEnd bool
}

// remedy is how validation goes on after a fault.
type remedy struct {
	next    point
	finding *diag.Diagnostic // nil if the fault only follows from an earlier one
}

// recover finds the most plausible point after a child that may not come at p.
func (v *validator) recover(p point, child *check.Element) remedy {
	parent := v.element(p)
	switch {
	case child.Decl == nil:
		return remedy{skip(p, parent), v.unknown(p, child)}
	case !parent.Particle.Model().Has(child.Name):
		return remedy{skip(p, parent), v.foreign(p, child)}
	case !v.affordsModel(p):
		return remedy{skip(p, parent), v.late(p, child, "")}
	}
	needs, at, ahead := v.matchers.At(p.label).Ahead(p.at, child.Name)
	switch {
	case ahead && p.recovery&standIn != 0:
		return remedy{next: point{p.label, at, p.recovery &^ standIn}}
	case ahead:
		return remedy{point{p.label, at, jumped}, v.early(p, child, needs)}
	case p.recovery&jumped != 0:
		return remedy{next: p}
	}
	return remedy{skip(p, parent), v.late(p, child, v.matchers.At(p.label).Matched(p.at))}
}

// skip returns the point after a child that is passed over.
func skip(p point, parent *check.Element) point {
	if parent.Decl.Content == dtd.Empty {
		p.recovery = hopeless
	} else {
		p.recovery |= standIn
	}
	return p
}

// affordsModel reports whether a message may search the model that p is in.
func (v *validator) affordsModel(p point) bool {
	particle := v.element(p).Particle
	return particle != nil && v.check.Afford(particle.Model().Size())
}

// reportMissing is for an element that ends at p, with token i.
func (v *validator) reportMissing(i int, p point) {
	v.check.ReportAtEnd(i, v.remedies.Get(fault{at: p, isEnd: true}, func() remedy { return remedy{finding: v.missing(p)} }).finding)
}
