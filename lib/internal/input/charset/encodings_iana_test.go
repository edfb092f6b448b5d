package charset

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// registeredNames returns the names of each character set in IANA's registry. The package ianaindex
// has them all but cannot list them, so they are read from its source.
func registeredNames(t *testing.T) map[string][]string {
	folder, err := exec.Command("go", "list", "-f", "{{.Dir}}", "golang.org/x/text/encoding/ianaindex").Output()
	if err != nil {
		t.Skip("the go command cannot find the source of ianaindex:", err)
	}
	source, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(folder)), "tables.go"))
	if err != nil {
		t.Fatal(err)
	}
	sets := map[string][]string{}
	// XML allows no colon in the name of an encoding, and only a letter at its start.
	for _, m := range regexp.MustCompile(`"([A-Za-z][\w.-]*)": +(enc\d+),`).FindAllStringSubmatch(string(source), -1) {
		sets[m[2]] = append(sets[m[2]], m[1])
	}
	if len(sets) < 250 {
		t.Fatalf("found only %d character sets", len(sets))
	}
	return sets
}

func TestEveryRegisteredAliasMeansWhatItsSetDoes(t *testing.T) {
	meaning := func(name string) string {
		switch e := lookup(fold(name)); {
		case isAlias(eitherUTF16, fold(name)):
			return "UTF-16"
		case e == nil:
			return "nothing"
		case e.name == "ISO-8859-11":
			return "TIS-620" // one set to IANA, though the first adds a no-break space
		default:
			return e.name
		}
	}
	for _, names := range registeredNames(t) {
		for _, name := range names[1:] {
			if got, want := meaning(name), meaning(names[0]); got != want {
				t.Errorf("%s means %s, but %s means %s", name, got, names[0], want)
			}
		}
	}
}
