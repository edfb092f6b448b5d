package complete

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/commands"
	"github.com/fcnstools/fcnstools/internal/testkit/tool"
)

var update = flag.Bool("update", false, "rewrite the files under completions/")

const committed = "../../completions"

func TestCommittedFilesAreCurrent(t *testing.T) {
	for _, c := range commands.All() {
		for name, want := range Files(c.Name, c.Model()) {
			path := filepath.Join(committed, name)
			if *update {
				if err := os.WriteFile(path, []byte(want), 0o666); err != nil {
					t.Fatal(err)
				}
			}
			if got, err := os.ReadFile(path); string(got) != want {
				t.Errorf("%s is out of date (%v); run make completions", name, err)
			}
		}
	}
}

func shell(t *testing.T, name string, args ...string) string {
	t.Helper()
	cmd := exec.Command(tool.Need(t, name), args...)
	cmd.Dir = committed
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + t.TempDir()}
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, out)
	}
	return strings.TrimSpace(string(out))
}

func TestBashCompletes(t *testing.T) {
	const script = `. bash/fcnsvalid; COMP_WORDS=("$0" "$@") COMP_CWORD=$#; _fcnsvalid; echo "${COMPREPLY[@]}"`
	for line, want := range map[string]string{
		"--al":              "--algorithm --allow",
		"--algorithm t":     "two-pass",
		"--format =":        "text json line github gitlab sarif junit",
		"--format = j":      "json junit",
		"-q --limit entity": "entity-nesting=",
		"-d --":             "",
	} {
		if got := shell(t, "bash", append([]string{"-c", script, "fcnsvalid"}, strings.Fields(line)...)...); got != want {
			t.Errorf("%q completes to %q, want %q", line, got, want)
		}
	}
}

func TestFishCompletes(t *testing.T) {
	const script = `source fish/fcnsvalid.fish; complete -C "fcnsvalid $argv" | string split -f 1 \t`
	for line, want := range map[string]string{"--algo": "--algorithm", "--algorithm t": "two-pass", "--limit exp": "expansion="} {
		if got := shell(t, "fish", "--no-config", "-c", script, "--", line); got != want {
			t.Errorf("%q completes to %q, want %q", line, got, want)
		}
	}
}

// Zsh completes only on a terminal, so the test types at an inner shell through zpty.
func TestZshCompletes(t *testing.T) {
	const script = `zmodload zsh/zpty
		zpty inner zsh -f
		zpty -w inner 'fpath=($PWD/zsh $fpath); autoload compinit; compinit -u -D; fcnsvalid() { print "<$*>" }'
		zpty -w inner $'fcnsvalid --algo\tt\t--limit exp\t9'
		zpty -r inner seen $'*<--*>\r\n'
		print -r -- $seen`
	if got := shell(t, "zsh", "-f", "-c", script); !strings.Contains(got, "<--algorithm=two-pass --limit expansion=9>") {
		t.Errorf("the terminal showed %q", got)
	}
}
