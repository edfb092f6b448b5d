package findings

import (
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/fcnstools/fcnstools/internal/codes"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

const sarifSchema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"

// NewSARIF returns a Report in SARIF 2.1.0. The results come first, since the rest depends on them.
func NewSARIF(w io.Writer, s Settings) Report {
	const opening = `{"$schema":"` + sarifSchema + `","version":"2.1.0","runs":[{"columnKind":"unicodeCodePoints","results":[`
	return &sarif{command: s.Command, results: jsonArray{w: w, opening: opening}, rules: []sarifRule{}}
}

type sarif struct {
	ignoring
	command string
	results jsonArray
	rules   []sarifRule // of the codes that have come
	failed  bool
}

type sarifText struct {
	Text string `json:"text"`
}

type sarifRule struct {
	ID               string    `json:"id"`
	ShortDescription sarifText `json:"shortDescription"`
}

type sarifResult struct {
	RuleID    string          `json:"ruleId"`
	Level     string          `json:"level"`
	Message   sarifText       `json:"message"`
	Locations []sarifLocation `json:"locations,omitempty"`
}

type sarifLocation struct {
	Physical struct {
		Artifact struct {
			URI string `json:"uri"`
		} `json:"artifactLocation"`
		Region struct {
			Line   int64 `json:"startLine"`
			Column int64 `json:"startColumn,omitzero"`
		} `json:"region,omitzero"`
	} `json:"physicalLocation"`
	Logical []sarifElement `json:"logicalLocations,omitempty"`
}

type sarifElement struct {
	Path string `json:"fullyQualifiedName"`
	Kind string `json:"kind"`
}

func (s *sarif) Finding(f *fcns.Finding) {
	s.failed = s.failed || f.Status == fcns.Failed
	s.addRule(f.Code)
	// Even in plain text, SARIF takes "[text](target)" for a link.
	text := strings.ReplaceAll(strings.Join(withRecord(wording(f), f), "; "), "](", "] (")
	result := sarifResult{RuleID: f.Code, Level: severity(f), Message: sarifText{text}}
	if f.File != "" {
		result.Locations = []sarifLocation{locate(f)}
	}
	s.results.add(marshalLine(result))
}

// addRule leaves out a code that this version does not know, of which a tape may hold any number.
func (s *sarif) addRule(name string) {
	for _, rule := range s.rules {
		if rule.ID == name {
			return
		}
	}
	if known, ok := codes.Find(name); ok {
		s.rules = append(s.rules, sarifRule{name, sarifText{known.Meaning}})
	}
}

func locate(f *fcns.Finding) (l sarifLocation) {
	l.Physical.Artifact.URI = uriOf(repositoryPath(f.File))
	if f.Line > 0 {
		l.Physical.Region.Line, l.Physical.Region.Column = f.Line, f.Column
	}
	if f.Path != "" {
		l.Logical = []sarifElement{{f.Path, "element"}}
	}
	return l
}

var keptInURI = strings.NewReplacer("%2F", "/", "%21", "!")

// uriOf escapes ":", lest a relative name be read as a scheme, but not the "!" after an archive's name.
func uriOf(path string) string {
	escaped := keptInURI.Replace(url.PathEscape(path))
	if filepath.IsAbs(path) {
		return "file:///" + strings.TrimPrefix(escaped, "/")
	}
	return strings.ReplaceAll(escaped, ":", "%3A")
}

func (s *sarif) End() error {
	s.results.end(fmt.Sprintf(`],"tool":{"driver":{"name":%s,"rules":%s}},"invocations":[{"executionSuccessful":%t}]}]}`,
		marshal(s.command), marshal(s.rules), !s.failed))
	return nil
}
