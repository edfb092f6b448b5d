package process

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
)

// exchange is some input, and words of the message that it must bring about before any more is sent.
type exchange struct{ input, message string }

// requireMessages runs a shell line, and keeps its input open until all messages have come.
// The deadline only turns a hang into a failure.
func requireMessages(t *testing.T, line string, compress bool, exchanges []exchange) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, "sh", "-c", line+" 2>&1")
	cmd.Env = append(binaries.Environment(), "PATH="+built(t).Dir()+":"+os.Getenv("PATH"))
	stdin, err := cmd.StdinPipe()
	check(t, err)
	stdout, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	context.AfterFunc(ctx, func() { stdout.Close() })
	messages, compressor := bufio.NewScanner(stdout), gzip.NewWriter(stdin)
	for _, e := range exchanges {
		if compress {
			_, _ = io.WriteString(compressor, e.input) // Flush fails too if this does
			err = compressor.Flush()
		} else {
			_, err = io.WriteString(stdin, e.input)
		}
		check(t, err)
		for !strings.Contains(messages.Text(), e.message) {
			if !messages.Scan() {
				t.Fatalf("no %q after %q", e.message, e.input)
			}
		}
	}
	check(t, stdin.Close())
	if cmd.Wait() == nil {
		t.Error("exit code 0")
	}
}

func TestErrorsComeWhileTheInputIsOpen(t *testing.T) {
	t.Parallel()
	const doctype = "<!DOCTYPE r [<!ELEMENT r (a*)><!ELEMENT a EMPTY>]>"
	mismatch := []exchange{{"<r><a></b>\n", "</b> does not match"}}
	feed := []exchange{
		{doctype + "<r><one/></r>", "<one>"},
		{"\n" + doctype + "<r><a></two></r>\n", "</two>"},
		{doctype + "<r><!-- open</r>\n" + doctype + "<r><three/><!-- --></r>\n", "<three>"},
		{doctype + "<r>\n" + doctype + "<r><four/></r>\n", "<four>"},
	}
	for _, c := range []struct {
		name, line string
		compress   bool
		exchanges  []exchange
	}{
		{"malformed", "xmlvalid --well-formed", false, mismatch},
		{"one worker", "GOMAXPROCS=1 xmlvalid --well-formed", false, mismatch},
		{"encoder", "(xml2fcns >/dev/null)", false, mismatch},
		{"in the DOCTYPE", "xmlvalid", false, []exchange{{"<!DOCTYPE r [<!ELEMENT r (a,b|c)>\n", "error"}}},
		{"invalid", "xmlvalid", false, []exchange{{doctype + "<r><one/>", "<one>"}, {"<a/><two/>", "<two>"}}},
		{"compressed", "xmlvalid", true, []exchange{{doctype + "<r><one/>", "<one>"}, {"<a/><two/>", "<two>"}}},
		{"JSON", "xmlvalid --format json", false, []exchange{{doctype + "<r><one/>", "one"}}},
		{"feed", "xmlvalid --multi", false, feed},
		{"feed through a tape", "(xml2fcns --multi | fcnsvalid)", false, feed},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			requireMessages(t, c.line, c.compress, c.exchanges)
		})
	}
}

// slowReader waits before each read, for long enough that the command finds its pipe idle.
type slowReader struct{ io.Reader }

func (t slowReader) Read(p []byte) (int, error) {
	time.Sleep(25 * time.Millisecond)
	return t.Reader.Read(p[:min(len(p), 13)])
}

func TestPausesDoNotShowInATape(t *testing.T) {
	t.Parallel()
	const doc = "<?xml version='1.0'?><r a='1'>text<b>é</b><!-- <r> -->\r\n<c/>&amp;</r>\n"
	for line, input := range map[string]string{"xml2fcns": doc, "xmltok --multi": doc + "<r><b></r>\n" + doc} {
		var fast, slow bytes.Buffer
		run(t, binaries.Pipeline{Stages: binaries.Parse(line), Stdin: text(input), Stdout: &fast})
		run(t, binaries.Pipeline{Stages: binaries.Parse(line), Stdin: slowReader{text(input)}, Stdout: &slow})
		if fast.Len() == 0 || !bytes.Equal(fast.Bytes(), slow.Bytes()) {
			t.Errorf("%s writes\n%q\nbut with pauses\n%q", line, &fast, &slow)
		}
	}
}
