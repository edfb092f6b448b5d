package process

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
)

// The DTD is as large as JATS. Each document gives a parameter entity its own value, and so needs its own copy.
func TestFlatMemoryWithManyVariantsOfADTD(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	dtd := "<!ELEMENT r ANY>" + numbered(`<!ELEMENT e%[1]d (r?, (b | c | d)*, e%[1]d?)><!ENTITY t%[1]d "text">
		<!ATTLIST e%[1]d id ID #IMPLIED kind (x | y) "x" %%variant; CDATA #IMPLIED>`, 1500)
	check(t, os.WriteFile(filepath.Join(dir, "s.dtd"), []byte(dtd), 0o666))
	var files []string
	for i := range 60 {
		files = append(files, fmt.Sprint(i, ".xml"))
		doc := fmt.Sprintf(`<!DOCTYPE r SYSTEM "s.dtd" [<!ENTITY %% variant "v%d">]><r>%s</r>`, i, numbered("<e%d/>", 300))
		check(t, os.WriteFile(filepath.Join(dir, files[i]), []byte(doc), 0o666))
	}
	for _, line := range []string{"xmlvalid -j 1 F", "xmlvalid -j 2 F", "xml2fcns F | fcnsvalid"} {
		if got := run(t, binaries.Pipeline{Dir: dir, Stages: binaries.Parse(line, files...)}); got.Err() != nil || got.Peak > binaries.FlatPeak {
			t.Errorf("%s: peak of %.1f MiB, error %v", line, float64(got.Peak)/mebibyte, got.Err())
		}
	}
}
