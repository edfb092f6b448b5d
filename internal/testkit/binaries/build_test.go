package binaries

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The build fails at once, which is as much as the next test needs of it.
func TestBuildReportsAMissingPackage(t *testing.T) {
	if _, err := Build(t.TempDir(), "", "absent"); err == nil {
		t.Error("no error")
	}
}

// "go test" reuses a result until a file changes that is named in the log of the test.
func TestCachedResultsDependOnEverySourceOfTheCommands(t *testing.T) {
	log := filepath.Join(t.TempDir(), "log")
	if out, err := exec.Command(os.Args[0], "-test.run=TestBuildReportsAMissingPackage", "-test.testlogfile="+log).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	logged, err := os.ReadFile(log)
	if err != nil {
		t.Fatal(err)
	}
	const files = `{{if and .Module .Module.Main}}{{println .Module.GoMod}}
		{{- range .GoFiles}}{{$.Dir}}/{{println .}}{{end}}
		{{- range .SFiles}}{{$.Dir}}/{{println .}}{{end}}
		{{- range .IgnoredGoFiles}}{{$.Dir}}/{{println .}}{{end}}
		{{- range .EmbedFiles}}{{$.Dir}}/{{println .}}{{end}}{{end}}`
	needed, err := goCommand("list", "-deps", "-f", files, Module+"/"+Commands, Module+"/internal/testkit/meter")
	if err != nil || !strings.Contains(needed, "internal/cli/") {
		t.Fatalf("go list gave %q, %v", needed, err)
	}
	for file := range strings.Lines(needed) {
		if !strings.Contains(string(logged), "stat "+file) {
			t.Errorf("a change would go unnoticed in %s", file)
		}
	}
}
