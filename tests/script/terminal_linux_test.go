package script

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// terminal is a line of bash that runs on a pseudo-terminal of its own.
type terminal struct {
	t      *testing.T
	master *os.File
	shell  *exec.Cmd
	screen string // all that has been written so far
}

func openPseudoTerminal(t *testing.T) (master, slave *os.File) {
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)
	if err != nil {
		t.Skipf("no pseudo-terminals: %v", err)
	}
	master = os.NewFile(uintptr(fd), "ptmx")
	t.Cleanup(func() { master.Close() })
	number, err := unix.IoctlGetInt(fd, unix.TIOCGPTN)
	must(t, err)
	must(t, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0))
	slave, err = os.OpenFile("/dev/pts/"+strconv.Itoa(number), os.O_RDWR|unix.O_NOCTTY, 0)
	must(t, err)
	return master, slave
}

// startTerminal runs line in a folder that holds the example documents and the given files.
func startTerminal(t *testing.T, line string, files map[string]string) *terminal {
	master, slave := openPseudoTerminal(t)
	defer slave.Close()
	shell := inLibrary(t, "bash", "-c", line)
	for name, content := range files {
		must(t, os.WriteFile(filepath.Join(shell.Dir, name), []byte(content), 0o666))
	}
	shell.Env = append(shell.Env, "TERM=xterm")
	shell.Stdin, shell.Stdout, shell.Stderr = slave, slave, slave
	shell.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	must(t, shell.Start())
	must(t, master.SetReadDeadline(time.Now().Add(2*time.Minute)))
	return &terminal{t: t, master: master, shell: shell}
}

// read reports whether there may be more.
func (term *terminal) read() bool {
	buffer := make([]byte, 4096)
	n, err := term.master.Read(buffer)
	term.screen += string(buffer[:n])
	if os.IsTimeout(err) {
		term.t.Fatalf("stuck after %q", term.screen)
	}
	return err == nil
}

// enterAfter waits until the screen matches pattern, and then presses the Enter key.
func (term *terminal) enterAfter(pattern string) {
	for wanted := regexp.MustCompile(pattern); !wanted.MatchString(term.screen); {
		if !term.read() {
			term.t.Fatalf("%q never matched %s", term.screen, pattern)
		}
	}
	_, err := term.master.WriteString("\n")
	must(term.t, err)
}

func (term *terminal) finish() (screen string, exit int) {
	for term.read() {
	}
	_ = term.shell.Wait() // the exit code tells
	return strings.ReplaceAll(term.screen, "\r\n", "\n"), term.shell.ProcessState.ExitCode()
}

const eraseLine = "\r\x1b[K"

func TestTapeIsNeverWrittenToATerminal(t *testing.T) {
	skipIfShort(t)
	for _, line := range []string{
		"xml2fcns doc.xml", "xmltok -o /dev/tty doc.xml", "xmltok doc.xml | fcnsopen", "tapesort", "fcnsmerge - doc.xml",
		"fcnsann", "tapecat --to tape", "fcns2xml --parents", "xml2fcns --bogus",
	} {
		screen, exit := startTerminal(t, line, nil).finish()
		if exit != 2 || strings.Count(screen, "error:") != 1 || strings.Contains(screen, "\x89") {
			t.Errorf("%s exits %d and shows %q", line, exit, screen)
		}
	}
	if screen, exit := startTerminal(t, "xml2fcns tree.xml | fcns2xml", nil).finish(); exit != 0 || !strings.Contains(screen, "<sum>") {
		t.Errorf("XML exits %d and shows %q", exit, screen)
	}
}

func TestColour(t *testing.T) {
	skipIfShort(t)
	for line, want := range map[string]bool{
		"xmlvalid bad.xml":                                   true,
		"NO_COLOR= xmlvalid bad.xml":                         true,
		"NO_COLOR=1 xmlvalid bad.xml":                        false,
		"TERM=dumb xmlvalid bad.xml":                         false,
		"xmlvalid bad.xml 2>&1 | cat":                        false,
		"xmlvalid --format json bad.xml":                     false,
		"xmlvalid -o report bad.xml 2>/dev/null; cat report": false,
	} {
		screen, _ := startTerminal(t, line, nil).finish()
		if regexp.MustCompile("\x1b\\[[0-9;]*m").MatchString(screen) != want || !strings.Contains(screen, "paperbak") {
			t.Errorf("%s shows %q", line, screen)
		}
	}
}

func TestSourceLineWithCaret(t *testing.T) {
	skipIfShort(t)
	const plain = "xmlvalid --well-formed in.xml"
	for _, c := range []struct{ what, line, document, want string }{
		{"a plain file", plain, "<r>\n  <a></b>\n</r>", "  2 |   <a></b>\n    |      ^\n"},
		{"redirected input", "xmlvalid --well-formed < in.xml", "<r></b>", "  1 | <r></b>\n    |    ^\n"},
		{"a later stage", "xml2fcns bad.xml | fcnsvalid", "", "  6 |     <year>2009</year>\n    |     ^\n"},
		{"a DTD", "xmlvalid -d in.xml doc.xml", "\n <!ELEMNT r ANY>", "  2 |  <!ELEMNT r ANY>\n    |  ^\n"},
		{"other line ends", plain, "\uFEFF<r>\r\n\r<a></b>\r\n", "  3 | <a></b>\n    |    ^\n"},
		{"wide characters and tabs", plain, "<r>\t漢字e\u0301</b>", "  1 | <r> 漢字e\u0301</b>\n    |          ^\n"},
		{"escape sequences", plain, "<r></b>\u009b2J", "  1 | <r></b>\uFFFD2J\n"},
		{"a far line", plain, "<r>" + strings.Repeat("\r\n", 100_000) + "</b>", "  100001 | </b>\n         | ^\n"},
		{
			"a long line", plain, "<r>" + strings.Repeat("x", 100_000) + "</b>" + strings.Repeat("y", 99),
			"  1 | ..." + strings.Repeat("x", 36) + "</b>" + strings.Repeat("y", 24) + "...\n    | " + strings.Repeat(" ", 39) + "^\n",
		},
		{"a pipe", "cat in.xml | xmlvalid --well-formed", "<r></b>", ""},
		{"a compressed file", "xmlvalid --well-formed $(gzip in.xml; ls in.*)", "<r></b>", ""},
		{"UTF-16", plain, "\xff\xfe<\x00r\x00>\x00<\x00/\x00b\x00>\x00", ""},
	} {
		screen, _ := startTerminal(t, "export NO_COLOR=1; "+c.line, map[string]string{"in.xml": c.document}).finish()
		if !strings.Contains(screen, "error:") || !strings.Contains(screen, c.want) || c.want == "" && strings.Contains(screen, " | ") {
			t.Errorf("%s shows\n%s\nwant\n%s", c.what, screen, c.want)
		}
	}
}

// In the tests of the progress bar, the work lasts until Enter is pressed.
const untilEnter = " | { read < /dev/tty; cat > /dev/null; }"

func moreThanPipesHold() map[string]string {
	return map[string]string{"long.xml": "<r>" + strings.Repeat("long text ", 1<<20) + "</r>"}
}

func TestProgressBarShowsRateAndTimeLeft(t *testing.T) {
	t.Parallel()
	term := startTerminal(t, "xml2fcns -j 1 long.xml"+untilEnter, moreThanPipesHold())
	term.enterAfter(`\rxml2fcns \[#* +\] +\d+%  [\d.]+ .B  [\d.]+ .B/s  [\d:]+ left`)
	if screen, _ := term.finish(); !strings.HasSuffix(screen, eraseLine) {
		t.Errorf("the bar is left on the screen: %q", screen)
	}
}

func TestPipelineShowsOneProgressBar(t *testing.T) {
	t.Parallel()
	term := startTerminal(t, "xmltok long.xml | tapecat --to tape | tapecat --to tape"+untilEnter, moreThanPipesHold())
	term.enterAfter(`(\r[^\r]*B/s[^\r]*){6}`)
	if strings.Contains(term.screen, "xmltok") == strings.Contains(term.screen, "tapecat") {
		t.Errorf("not one bar: %q", term.screen)
	}
	term.finish()
}

func TestMessageErasesProgressBar(t *testing.T) {
	t.Parallel()
	term := startTerminal(t, "{ read; cat bad.xml; } | NO_COLOR=1 xmlvalid", nil)
	term.enterAfter(`\rxmlvalid  0.0 kB  0.0 kB/s  [\d:]+`)
	if screen, _ := term.finish(); !strings.Contains(screen, eraseLine+"<stdin>:4:3: error: ") {
		t.Errorf("the message runs into the bar: %q", screen)
	}
}

func TestNoProgressBarWhereItIsUnwanted(t *testing.T) {
	t.Parallel()
	const line = `slow() { sleep 2; cat doc.xml; }
		slow | xmlvalid -q &
		slow | TERM=dumb xmlvalid &
		slow | xmlvalid 2>&1 | cat &
		timeout --foreground 2 xmlvalid < /dev/tty &
		set -m; slow | xmlvalid & set +m
		wait 2> /dev/null`
	if screen, _ := startTerminal(t, line, nil).finish(); strings.Contains(screen, "B/s") {
		t.Errorf("a bar is shown: %q", screen)
	}
}
