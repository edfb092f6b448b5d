package findings

import (
	"cmp"
	"encoding/hex"
	"io"
	"strconv"
	"strings"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// NewGitLab returns a Report in GitLab's Code Quality format.
func NewGitLab(w io.Writer, s Settings) Report {
	return &gitLab{command: s.Command, issues: jsonArray{w: w, opening: "["}, seen: tally{}}
}

type gitLab struct {
	ignoring
	command   string
	issues    jsonArray
	seen      tally
	untallied uint64 // findings for which seen had no room
}

type gitLabIssue struct {
	Description string `json:"description"`
	CheckName   string `json:"check_name"`
	Fingerprint string `json:"fingerprint"`
	Severity    string `json:"severity"`
	Location    struct {
		Path  string `json:"path"`
		Lines struct {
			Begin int64 `json:"begin"`
		} `json:"lines"`
	} `json:"location"`
}

var gitLabSeverities = [...]string{fcns.OK: "minor", fcns.Invalid: "major", fcns.Malformed: "critical", fcns.Failed: "blocker"}

func (g *gitLab) Finding(f *fcns.Finding) {
	path := cmp.Or(repositoryPath(f.File), g.command)
	issue := gitLabIssue{
		Description: strings.Join(fullWording(f), "; "), CheckName: f.Code,
		Fingerprint: g.fingerprint(path, f), Severity: gitLabSeverities[f.Status],
	}
	issue.Location.Path, issue.Location.Lines.Begin = path, max(f.Line, 1) // GitLab requires a line
	g.issues.add(marshalLine(issue))
}

// fingerprint leaves out the line, or GitLab would show an old finding as new whenever a line is added above it.
// It shows only one of those that share a fingerprint, so findings that are alike are numbered.
func (g *gitLab) fingerprint(path string, f *fcns.Finding) string {
	alike := digestOf(path, f.Code, f.Message, f.Path)
	number, counted := g.seen.add(alike)
	if !counted {
		number = g.untallied
		g.untallied++
	}
	unique := digestOf(string(alike[:]), strconv.FormatUint(number, 10))
	return hex.EncodeToString(unique[:])
}

func (g *gitLab) End() error {
	g.issues.end("]")
	return nil
}
