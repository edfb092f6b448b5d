package process

import (
	"archive/tar"
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/binaries"
)

// The DTD is the last member, so the first document has all the others indexed.
func TestManyMembersInFlatMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("the archive is large")
	}
	t.Parallel()
	const members = 100_000
	dir := t.TempDir()
	f, err := os.Create(filepath.Join(dir, "many.tar"))
	check(t, err)
	defer f.Close()
	buffered := bufio.NewWriter(f)
	w := tar.NewWriter(buffered)
	add := func(name, content string) {
		check(t, w.WriteHeader(&tar.Header{Name: name, Size: int64(len(content)), Mode: 0o644}))
		_, err := io.WriteString(w, content)
		check(t, err)
	}
	for i := range members {
		add(fmt.Sprintf("volume%d/article-with-a-name-of-some-length-%d.xml", i/100, i), `<!DOCTYPE a SYSTEM "../a.dtd"><a/>`)
	}
	add("a.dtd", "<!ELEMENT a EMPTY>")
	check(t, w.Close())
	check(t, buffered.Flush())
	got := run(t, binaries.Pipeline{Stages: binaries.Parse("cat many.tar | xmlvalid --summary"), Dir: dir})
	if got.Exit() != 0 || !strings.Contains(got.Stderr, fmt.Sprint(members, " valid")) || got.Peak > 32*mebibyte {
		t.Errorf("exit codes %v, %d MiB: %.300s", got.Exits, got.Peak/mebibyte, got.Stderr)
	}
}

// Both the folder and the list are too long for memory, and go through a temporary file.
func TestLargeFolderAndLongList(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	check(t, os.Mkdir(filepath.Join(dir, "in"), 0o777))
	check(t, os.WriteFile(filepath.Join(dir, "bad"), []byte("<a>"), 0o666))
	var names []string
	for i := range 9000 {
		names = append(names, fmt.Sprintf("in/a-name-of-some-length-%d.xml\n", i*7919%10007))
		check(t, os.Link(filepath.Join(dir, "bad"), filepath.Join(dir, strings.TrimSpace(names[i]))))
	}
	slices.Sort(names)
	want := strings.Join(names, "")
	for _, line := range []string{"xmlvalid -l in", "xmlvalid -l --files-from -"} {
		var listed strings.Builder
		got := run(t, binaries.Pipeline{Stages: binaries.Parse(line), Dir: dir, Stdin: text(want), Stdout: &listed})
		if got.Exit() != 3 || listed.String() != want {
			t.Errorf("%s: exit %d, and %d bytes of names for %d: %.300s", line, got.Exit(), listed.Len(), len(want), got.Stderr)
		}
	}
}
