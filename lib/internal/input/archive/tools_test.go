package archive

import (
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/tool"
)

// shell runs a command in folder, and returns what it prints. The program must be installed.
func shell(t *testing.T, program, folder, command string) []byte {
	t.Helper()
	tool.Need(t, program)
	run := exec.Command(tool.Need(t, "sh"), "-ec", command)
	var messages strings.Builder
	run.Dir, run.Stderr = folder, &messages
	out, err := run.Output()
	if err != nil {
		t.Fatalf("%s: %v: %s", command, err, &messages)
	}
	return out
}

// expectTree checks that the members of an archive, in order and by name, are the files in want.
func expectTree(t *testing.T, data []byte, want map[string]string) {
	eachWay(t, data, func(t *testing.T, r *Reader) {
		got := map[string]string{}
		for _, f := range members(r) {
			got[f.name] = f.content
		}
		if !maps.Equal(got, want) {
			t.Errorf("got %.60q", got)
		}
		for name, content := range want {
			if got, err := fs.ReadFile(r.FS(), name); string(got) != content {
				t.Errorf("looking up %s gives %.60q, %v", name, got, err)
			}
		}
	})
}

func pythonZip(method string) string {
	return `python3 -c 'import glob, sys, zipfile
with zipfile.ZipFile(sys.stdout.buffer, "w", zipfile.ZIP_` + method + `) as z:
	for name in glob.glob("**", recursive=True):
		if name != "fifo": z.write(name)'`
}

func TestWhatToolsWrite(t *testing.T) {
	long := strings.Repeat("folder/", 18) + "é.xml"
	want := map[string]string{"a.xml": strings.Repeat("<a>text</a>\n", 9000), "empty": "", long: "long"}
	folder := filepath.Join(t.TempDir(), "tree")
	for name, content := range want {
		must(0, os.MkdirAll(filepath.Dir(filepath.Join(folder, name)), 0o777))
		must(0, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o666))
	}
	shell(t, "mkfifo", folder, "ln a.xml hard; ln -s folder/../a.xml soft; mkfifo fifo")
	want["hard"], want["soft"] = want["a.xml"], want["a.xml"]
	for _, command := range []string{
		"tar -c --format=gnu --label=volume .", "tar -c --format=pax --pax-option=comment=global *", "tar -c --format=ustar -b1 .",
		"tar -c --listed-incremental=../snapshot .", "python3 -m tarfile -c ../python.tar .; cat ../python.tar",
		"zip -qry ../links.zip .; cat ../links.zip", "zip -qr - .", "zip -qr0 ../0.zip .; cat ../0.zip", "zip -qr -Z bzip2 - .", "zip -qr -fz ../64.zip .; cat ../64.zip",
		"zip -qr -s 1m ../part.zip .; cat ../part.zip", "echo comment | zip -qrz ../comment.zip .; cat ../comment.zip; head -c 9000 /dev/zero",
		pythonZip("DEFLATED"), pythonZip("LZMA"),
	} {
		t.Run(command[:min(len(command), 30)], func(t *testing.T) {
			program, _, _ := strings.Cut(strings.TrimPrefix(command, "echo comment | "), " ")
			expectTree(t, shell(t, program, folder, command), want)
		})
	}
	expectTree(t, shell(t, "tar", folder, "tar -c --format=v7 a.xml hard"), map[string]string{"a.xml": want["a.xml"], "hard": want["a.xml"]})
	expectTree(t, shell(t, "zip", folder, "echo piped | zip -q ../piped.zip -; cat ../piped.zip"), map[string]string{"-": "piped\n"})
	expect(t, shell(t, "zip", folder, "zip -q -P secret ../secret.zip a.xml; zip -q ../secret.zip empty; cat ../secret.zip"),
		file{"a.xml", "!archive-encrypted"}, file{"empty", ""})
}

func TestSparseFiles(t *testing.T) {
	folder, content := t.TempDir(), make([]byte, 400<<10)
	sparse := must(os.Create(filepath.Join(folder, "sparse")))
	defer sparse.Close()
	for offset := 8 << 10; offset < len(content)-8<<10; offset += 8 << 10 {
		must(sparse.WriteAt(content[offset:][:copy(content[offset:], "data")], int64(offset)))
	}
	must(0, sparse.Truncate(int64(len(content))))
	must(0, os.WriteFile(filepath.Join(folder, "next"), []byte("next"), 0o666))
	for _, format := range []string{"--format=gnu", "--posix --sparse-version=0.0", "--posix --sparse-version=0.1", "--posix --sparse-version=1.0"} {
		data := shell(t, "tar", folder, "tar -cS --hole-detection=raw "+format+" sparse next")
		if len(data) > len(content)/2 {
			t.Skip("this file system has no holes")
		}
		expectTree(t, data, map[string]string{"sparse": string(content), "next": "next"})
	}
	must(0, sparse.Truncate(64<<20))
	expect(t, shell(t, "tar", folder, "tar -cS sparse next"), file{"sparse", "!limit"}, file{"next", "next"})
}
