package script

import (
	"regexp"
	"strings"
)

// splitTranscript takes apart an example in the manual: "$ " starts a command, "> " continues it, and the rest
// is its output. Under bash -e, a command of the script may fail only if the example shows its status.
func splitTranscript(example string) (script, shown string) {
	for line := range strings.Lines(example) {
		if strings.HasPrefix(line, "$ ") || strings.HasPrefix(line, "> ") {
			script += strings.Replace(line[2:], "; echo $?", " && echo 0 || echo $?", 1)
		} else {
			shown += line
		}
	}
	return script, shown
}

// matchesShown ignores the amount of white space. In shown, "..." stands for anything.
func matchesShown(got, shown string) bool {
	pattern := strings.ReplaceAll(regexp.QuoteMeta(words(shown)), `\.\.\.`, ".*")
	return regexp.MustCompile("^" + pattern + "$").MatchString(words(got))
}

func words(text string) string { return strings.Join(strings.Fields(text), " ") }
