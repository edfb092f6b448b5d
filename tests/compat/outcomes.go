package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// tapeMagic starts every binary tape; see fcns-tape(5).
const tapeMagic = "\x89FCNS\r\n\x1a"

// compareOutcomes describes each way in which a caller of the old command would be let down by the new.
// Unless exact is set, the commands must have been run with --format json.
func compareOutcomes(old, new outcome, exact bool) (changes []string) {
	if old.exit != new.exit {
		changes = append(changes, fmt.Sprintf("exit %d -> %d", old.exit, new.exit))
	}
	if exact {
		return slices.Concat(changes,
			compareBytes("stdout", old.stdout, new.stdout), compareBytes("stderr", old.stderr, new.stderr))
	}
	switch {
	case bytes.HasPrefix(old.stdout, []byte(tapeMagic)):
		// The bytes of a new tape may change. The next stage shows whether its meaning has.
	case len(old.stdout) == 0 || old.stdout[0] == '{':
		changes = append(changes, compareJSON(old.stdout, new.stdout)...)
	default:
		changes = append(changes, compareBytes("stdout", old.stdout, new.stdout)...)
	}
	return append(changes, compareJSON(old.stderr, new.stderr)...)
}

// compareBytes shows the first place at which two outputs differ.
func compareBytes(stream string, old, new []byte) []string {
	if bytes.Equal(old, new) {
		return nil
	}
	at := 0
	for at < min(len(old), len(new)) && old[at] == new[at] {
		at++
	}
	around := func(b []byte) []byte { return b[max(at-30, 0):min(at+50, len(b))] }
	return []string{fmt.Sprintf("%s differs at byte %d: %q -> %q", stream, at, around(old), around(new))}
}

// A finding holds those fields of a JSON message whose values must not change. The wording may.
type finding struct {
	File, Severity, Code, Path string
	Line, Column               int64
}

func (f finding) String() string {
	if f.Code == "" {
		return "nothing"
	}
	return fmt.Sprintf("%s %s at %d:%d", f.Severity, f.Code, f.Line, f.Column)
}

// jsonOutput is a summary of a stream of JSON lines.
type jsonOutput struct {
	first         []finding  // the first finding in each file
	findingFields [][]string // each distinct list of fields that a finding has
	statsFields   []string   // those of the object that --stats prints
	notJSON       string     // the first line that is no JSON object
}

func compareJSON(oldText, newText []byte) (changes []string) {
	old, new := summarize(oldText), summarize(newText)
	if new.notJSON != "" && old.notJSON == "" {
		return []string{fmt.Sprintf("not JSON: %.100q", new.notJSON)}
	}
	changes = compareFields("--stats", old.statsFields, new.statsFields)
	if len(old.findingFields) > 0 {
		for _, fields := range new.findingFields {
			changes = append(changes, compareFields("finding", old.findingFields[0], fields)...)
		}
	}
	var files []string
	for _, f := range slices.Concat(old.first, new.first) {
		if slices.Contains(files, f.File) {
			continue
		}
		files = append(files, f.File)
		before, after := old.firstIn(f.File), new.firstIn(f.File)
		if before.String() != after.String() {
			changes = append(changes, fmt.Sprintf("%s -> %s in %s", before, after, f.File))
		} else if before.Path != after.Path {
			changes = append(changes, fmt.Sprintf("path %q -> %q in %s", before.Path, after.Path, f.File))
		}
	}
	return changes
}

// compareFields allows new fields only at the end, since scripts also pick fields by number: an
// example in fcnstools(7) does so with cut.
func compareFields(object string, old, new []string) []string {
	if len(new) >= len(old) && slices.Equal(old, new[:len(old)]) {
		return nil
	}
	return []string{fmt.Sprintf("%s fields {%s} -> {%s}", object, strings.Join(old, ", "), strings.Join(new, ", "))}
}

func (o *jsonOutput) firstIn(file string) finding {
	if i := slices.IndexFunc(o.first, func(f finding) bool { return f.File == file }); i >= 0 {
		return o.first[i]
	}
	return finding{}
}

func summarize(text []byte) (o jsonOutput) {
	for line := range bytes.Lines(text) {
		fields, ok := objectFields(line)
		if !ok {
			if o.notJSON == "" {
				o.notJSON = string(line)
			}
			continue
		}
		var f finding
		_ = json.Unmarshal(line, &f) // compareFields reports a field of the wrong type
		if f.Code == "" && f.Severity == "" {
			o.statsFields = fields
			continue
		}
		if !slices.ContainsFunc(o.findingFields, func(seen []string) bool { return slices.Equal(seen, fields) }) {
			o.findingFields = append(o.findingFields, fields)
		}
		if o.firstIn(f.File) == (finding{}) {
			o.first = append(o.first, f)
		}
	}
	return o
}

// objectFields returns the name and type of each field of a JSON object, in order: "line number".
func objectFields(line []byte) (fields []string, ok bool) {
	decoder := json.NewDecoder(bytes.NewReader(line))
	if start, _ := decoder.Token(); start != json.Delim('{') || !json.Valid(line) {
		return nil, false
	}
	for decoder.More() {
		name, _ := decoder.Token()
		var value json.RawMessage
		if decoder.Decode(&value) != nil {
			return nil, false
		}
		kind, found := jsonTypes[value[0]]
		if !found {
			kind = "number"
		}
		fields = append(fields, fmt.Sprint(name, " ", kind))
	}
	return fields, true
}

// jsonTypes gives the type of a JSON value other than a number by its first byte.
var jsonTypes = map[byte]string{'"': "string", '{': "object", '[': "array", 't': "boolean", 'f': "boolean", 'n': "null"}
