// Package findings formats findings and verdicts. It takes them one at a time, and writes them as messages for
// a person or an editor, or as a report for another program. Where they go is for package cli to decide.
//
// Each format has a file of its own, and works in flat memory. File names and text are escaped by the rules of
// the format, so that no input can break a line, forge one, or disturb a terminal.
package findings

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/fcnstools/fcnstools/lib/fcns"
)

// StdinName is what findings call standard input.
const StdinName = "<stdin>"

// Report writes one format. It ignores the errors of its writer, which has to keep them.
type Report interface {
	Finding(*fcns.Finding)
	// Verdict follows the findings of its document or record.
	Verdict(*fcns.Verdict)
	// End completes the report. It fails only for want of a temporary file.
	End() error
}

// Formatter returns a finding as whole lines.
type Formatter func(*fcns.Finding) string

// Settings are what formats need to know of a run.
type Settings struct {
	Command string // named in place of a file, for a finding that has none
	Multi   bool   // a file may hold several documents
	Records bool   // documents are cut into records
	TempDir string
}

// numbers reports whether a document has to be told from others in its file. A tape does not say that it was made
// with --multi, so there only a second document shows it.
func (s Settings) numbers(document int64) bool { return s.Multi || document > 1 }

// ignoring is embedded by a Report for the methods that it does not need.
type ignoring struct{}

func (ignoring) Finding(*fcns.Finding) {}
func (ignoring) Verdict(*fcns.Verdict) {}
func (ignoring) End() error            { return nil }

// NewMessages returns a Report that is nothing but the findings, each in one write.
func NewMessages(w io.Writer, format Formatter) Report { return &messages{w: w, format: format} }

type messages struct {
	ignoring
	w      io.Writer
	format Formatter
}

func (m *messages) Finding(f *fcns.Finding) { io.WriteString(m.w, m.format(f)) }

func severity(f *fcns.Finding) string {
	if f.Status == fcns.OK {
		return "warning"
	}
	return "error"
}

// wording returns the message, the notes and the hint.
func wording(f *fcns.Finding) []string {
	parts := slices.Concat([]string{f.Message}, f.Notes)
	if f.Hint != "" {
		parts = append(parts, "hint: "+f.Hint)
	}
	return parts
}

// withRecord adds the record of f, if it has one, after the message.
func withRecord(wording []string, f *fcns.Finding) []string {
	if f.Record == 0 {
		return wording
	}
	return slices.Insert(wording, 1, recordOf(f))
}

func recordOf(f *fcns.Finding) string {
	if f.Key == "" {
		return fmt.Sprint("record ", f.Record)
	}
	return fmt.Sprintf("record %d, key %q", f.Record, f.Key)
}

// NameLine returns the name of a file as one line.
func NameLine(name string) string { return oneLine(name) + "\n" }

// fullWording is wording for a format that has no field for the element's path or record. Each part is one line.
func fullWording(f *fcns.Finding) []string {
	parts := wording(f)
	if f.Path != "" {
		parts = slices.Insert(parts, 1, "path: "+f.Path)
	}
	parts = withRecord(parts, f)
	for i := range parts {
		parts[i] = oneLine(parts[i])
	}
	return parts
}

var workingDirectory = sync.OnceValues(os.Getwd)

// repositoryPath returns a file's name as a CI service knows it, if the command runs at the top of the repository.
func repositoryPath(name string) string {
	if top, err := workingDirectory(); err == nil && filepath.IsAbs(name) {
		name = strings.TrimPrefix(name, top+string(filepath.Separator))
	}
	name = filepath.ToSlash(name)
	for strings.HasPrefix(name, "./") {
		name = strings.TrimLeft(name[1:], "/")
	}
	return name
}
