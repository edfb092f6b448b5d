package fcns

import (
	"errors"
	"io"
	"strings"
)

// relay passes the findings and verdicts of the calls for members on to the user, in order. Damage to a tar shows
// twice, in the member that it falls in and then in the archive, and only here do the two meet.
type relay struct {
	to            *call
	latest        *Finding
	lastMalformed string // the file of the latest finding with that status
	dropVerdict   bool
}

func (r *relay) finding(f *Finding) {
	if f.Status == Malformed {
		r.lastMalformed = f.File
	}
	if r.dropVerdict = r.repeats(f); r.dropVerdict {
		return
	}
	// The checksum of a compressed tar comes at its very end.
	if f.Code == "compression-damaged" && isMemberOf(r.lastMalformed, f.File) && !errors.Is(f, io.ErrUnexpectedEOF) {
		f.Notes = append(f.Notes, perhapsDueToDamage)
	}
	r.latest = f
	r.to.pass(f)
}

// repeats reports whether f says of an archive what the latest finding has said of a member.
func (r *relay) repeats(f *Finding) bool {
	if r.latest == nil || r.latest.Status != Failed || f.Status != Failed || !isMemberOf(r.latest.File, f.File) {
		return false
	}
	return r.latest.Message == f.Message || errors.Is(r.latest, io.ErrUnexpectedEOF) && errors.Is(f, io.ErrUnexpectedEOF)
}

func isMemberOf(name, archive string) bool { return strings.HasPrefix(name, archive+"!") }

func (r *relay) verdict(v *Verdict) {
	if !r.dropVerdict && r.to.in.Verdict != nil {
		r.to.in.Verdict(v)
	}
	r.dropVerdict = false
}
