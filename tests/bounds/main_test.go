package main

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The smallest sizes stand for all: a change that moves a figure calls for go run ./tests/bounds.
func TestManualHasCurrentFigures(t *testing.T) {
	committed, err := os.ReadFile("../../docs/algorithms.md")
	if err != nil {
		t.Fatal(err)
	}
	docs := t.TempDir()
	if err := os.WriteFile(filepath.Join(docs, "algorithms.md"), committed, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := run(docs, smallest+1); err != nil {
		t.Fatal(err)
	}
	page, _ := os.ReadFile(filepath.Join(docs, "algorithms.md"))
	for line := range strings.SplitSeq(string(page), "\n") {
		if !strings.Contains(string(committed), line) {
			t.Errorf("docs/algorithms.md lacks %q", line)
		}
	}
	svg, _ := os.ReadFile(filepath.Join(docs, "algorithms.svg"))
	var picture struct {
		Panels []struct{} `xml:"g"`
	}
	if err := xml.Unmarshal(svg, &picture); err != nil || len(picture.Panels) != len(algorithms) {
		t.Errorf("the plot has %d panels (%v), want %d", len(picture.Panels), err, len(algorithms))
	}
}
