package script

import (
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/commands"
	"github.com/fcnstools/fcnstools/internal/testkit/tool"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

const overview = "fcnstools.7"

func pages(t *testing.T) []string {
	paths, err := filepath.Glob(filepath.Join(project(t), "man/*.[1-9]"))
	if err != nil || len(paths) <= len(commands.All()) {
		t.Fatalf("found the pages %v, %v", paths, err)
	}
	return paths
}

func page(t *testing.T, name string) string { return projectFile(t, "man/"+name) }

func projectFile(t *testing.T, name string) string {
	source, err := os.ReadFile(filepath.Join(project(t), name))
	must(t, err)
	return string(source)
}

// section returns the part of a page under a heading, or "" if it has none.
func section(source, heading string) string {
	_, rest, _ := strings.Cut(source, "\n.Sh "+heading+"\n")
	body, _, _ := strings.Cut(rest, "\n.Sh ")
	return body
}

// captures returns the groups of each match of pattern, joined by spaces, in sorted order.
func captures(pattern, text string) (all []string) {
	for _, match := range regexp.MustCompile("(?m)"+pattern).FindAllStringSubmatch(text, -1) {
		all = append(all, strings.TrimSpace(strings.Join(match[1:], " ")))
	}
	slices.Sort(all)
	return all
}

func sameSets(t *testing.T, what string, got, want []string) {
	t.Helper()
	for _, item := range got {
		if !slices.Contains(want, item) {
			t.Errorf("%s should not have %q", what, item)
		}
	}
	for _, item := range want {
		if !slices.Contains(got, item) {
			t.Errorf("%s lacks %q", what, item)
		}
	}
}

func TestPagesPassLint(t *testing.T) {
	args := append([]string{"-T", "lint", "-W", "warning"}, pages(t)...)
	if out, err := exec.Command(tool.Need(t, "mandoc"), args...).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}

const flagInPage = `^\.It (?:Fl (\w) , )?Fl -([a-z-]+)`

func TestFlagsHelpAndPagesAgree(t *testing.T) {
	skipIfShort(t)
	commandsWith := map[string]int{}
	for _, c := range commands.All() {
		help, err := inLibrary(t, c.Name, "--help").Output()
		must(t, err)
		source := page(t, c.Name+".1")
		var flags []string
		for _, f := range c.Model() {
			flag := f.Name
			if f.Short != 0 {
				flag = string(f.Short) + " " + flag
			}
			flags = append(flags, flag)
			commandsWith[flag]++
			_, entry, _ := strings.Cut(source, "\n.It Fl -"+f.Name+" ")
			if f.Enum != "" && !strings.HasPrefix(entry, "Cm "+strings.ReplaceAll(f.Enum, ",", " | ")+"\n") {
				t.Errorf("%s.1 does not give the choices %s for --%s", c.Name, f.Enum, f.Name)
			}
			if f.HasDefault && f.Enum == "" && !strings.Contains(source, "default is "+f.Default) {
				t.Errorf("%s.1 does not give the default %s for --%s", c.Name, f.Default, f.Name)
			}
		}
		sameSets(t, c.Name+" --help", captures(`^  (?:-(\w),|   ) --([a-z-]+)`, string(help)), flags)
		sameSets(t, c.Name+".1", captures(flagInPage, source), flags)
	}
	maps.DeleteFunc(commandsWith, func(_ string, n int) bool { return n < len(commands.All()) })
	sameSets(t, overview, captures(flagInPage, page(t, overview)), slices.Collect(maps.Keys(commandsWith)))
}

func TestOverviewListsEveryCommand(t *testing.T) {
	mains, err := filepath.Glob(filepath.Join(project(t), "cmd/*/main.go"))
	must(t, err)
	var defined, built []string
	for _, c := range commands.All() {
		defined = append(defined, c.Name)
	}
	for _, path := range mains {
		built = append(built, filepath.Base(filepath.Dir(path)))
	}
	sameSets(t, "cmd/", built, defined)
	sameSets(t, overview, captures(`^\.It Xr (\w+) 1`, page(t, overview)), defined)
}

func TestOverviewListsEveryLimitWithItsDefault(t *testing.T) {
	var want []string
	for _, l := range fcns.Limits() {
		value := fmt.Sprint(l.Default)
		if l.Default == math.MaxInt64 {
			value = "Ar size" // it is off until it is given
		} else if l.Default%(1<<20) == 0 {
			value = fmt.Sprint(l.Default>>20, "M")
		} else if l.Default%(1<<10) == 0 {
			value = fmt.Sprint(l.Default>>10, "K")
		}
		want = append(want, l.Name+" "+value)
	}
	sameSets(t, overview, captures(`^\.It Cm (\S+) Ns = Ns (.+)$`, section(page(t, overview), "LIMITS")), want)
}

func TestOverviewListsEveryCode(t *testing.T) {
	listed := captures(`^\.It Li (\S+)$`, section(page(t, overview), "DIAGNOSTICS"))
	sameSets(t, overview, listed, codesInSource(t))
}

// runExample runs commands in the folder that the overview describes, and stops at the first that fails.
func runExample(t *testing.T, lines string) string {
	out, err := inLibrary(t, "bash", "-ec", "gzip < doc.xml > doc.xml.gz\n"+lines).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s\n%s", err, lines, out)
	}
	return string(out)
}

func TestExamplesInHelp(t *testing.T) {
	skipIfShort(t)
	for _, c := range commands.All() {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			runExample(t, "set -o pipefail\n"+strings.Join(c.Examples, "\n"))
		})
	}
}

func TestExamplesInPages(t *testing.T) {
	skipIfShort(t)
	unescape := strings.NewReplacer(`\(aq`, `'`, `\&`, ``, `\e`, `\`, `\[u22A5]`, `⊥`)
	displays := regexp.MustCompile(`(?ms)^\.Bd -literal[^\n]*\n(\$ .*?)^\.Ed$`)
	for _, path := range pages(t) {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var examples string
			for _, display := range displays.FindAllStringSubmatch(section(page(t, name), "EXAMPLES"), -1) {
				examples += unescape.Replace(display[1])
			}
			script, shown := splitTranscript(examples)
			if script == "" {
				t.Fatal("the page has no example")
			}
			// The page on the format leaves out what its examples print.
			if got := runExample(t, script); filepath.Ext(name) != ".5" && !matchesShown(got, shown) {
				t.Errorf("the examples print\n%s\nbut the page shows\n%s", got, shown)
			}
		})
	}
}
