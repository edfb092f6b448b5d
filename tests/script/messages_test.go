package script

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestEveryCodeHasAGoldenMessage(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(project(t), "lib/internal/validate/valid/testdata/*.txtar"))
	must(t, err)
	var golden []byte
	for _, path := range append(paths, "messages.txtar") {
		text, err := os.ReadFile(path)
		must(t, err)
		golden = append(golden, text...)
	}
	for _, code := range codesInSource(t) {
		if !bytes.Contains(golden, []byte(" ["+code+"]")) && !bytes.Contains(golden, []byte(`"code":"`+code+`"`)) {
			t.Errorf("no golden message has the code %q: add a case to messages.txtar or to lib/internal/validate/valid/testdata", code)
		}
	}
}
