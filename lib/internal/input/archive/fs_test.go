package archive

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

func bothFormats(t *testing.T, files []file, test func(*testing.T, *Reader)) {
	t.Run("tar", func(t *testing.T) { eachWay(t, tarOf(files...), test) })
	t.Run("zip", func(t *testing.T) { eachWay(t, zipOf(zip.Deflate, files...), test) })
}

func TestFSKeepsTheContractOfAFileSystem(t *testing.T) {
	files := []file{{"./a/b/c.xml", "c"}, {"a/", ""}, {"empty/", ""}, {"../up.xml", "up"}, {"/a//root.xml", "root"}, {"none", ""}}
	bothFormats(t, files, func(t *testing.T, r *Reader) {
		if err := fstest.TestFS(r.FS(), "a/b/c.xml", "empty", "up.xml", "a/root.xml", "none"); err != nil {
			t.Error(err)
		}
	})
}

func TestLookup(t *testing.T) {
	files := []file{
		{"twice", "first"}, {"v1/dtd/a.dtd", "a"}, {"v1/b.dtd", "b"}, {"twice", "last"},
		{"latest", "->v1/dtd"}, {"v1/dtd/up", "->../b.dtd"}, {"chain", "->latest/up"}, {"beside", "->latest/../b.dtd"},
		{"loop", "->loop/x"}, {"out", "->../twice"}, {"absolute", "->/twice"}, {"top", "->."},
	}
	want := map[string]string{
		"twice": "last", "latest/a.dtd": "a", "latest/up": "b", "chain": "b", "beside": "b", "top/top/twice": "last",
		"loop": "", "out": "", "absolute": "", "twice/x": "", "missing": "", "v1/missing": "",
	}
	bothFormats(t, files, func(t *testing.T, r *Reader) {
		for name, content := range want {
			got, err := fs.ReadFile(r.FS(), name)
			if string(got) != content || errors.Is(err, fs.ErrNotExist) != (content == "") {
				t.Errorf("%s gives %q, %v; want %q", name, got, err, content)
			}
		}
		if entries, err := fs.ReadDir(r.FS(), "latest"); len(entries) != 2 {
			t.Errorf("a link to a folder lists %v, %v", entries, err)
		}
	})
}

func TestLinksAsMembers(t *testing.T) {
	const dangling = "!archive-link"
	symbolic := []file{{"d/early", "->../late"}, {"late", "x"}, {"folder", "->d"}, {"loop", "->loop"}, {"out", "->../late"}}
	want := []file{{"d/early", "x"}, {"late", "x"}, {"folder", dangling}, {"loop", dangling}, {"out", dangling}}
	expect(t, tarOf(symbolic...), want...)
	expect(t, zipOf(zip.Store, symbolic...), want...)

	// GNU tar stores a file that it is given twice as a link to itself.
	expect(t, tarOf(file{"./a", "old"}, file{"b", "=>./a"}, file{"a", "=>a"}, file{"a", "new"}, file{"c", "=>none"}, file{"s", "->a"}, file{"h", "=>s"}),
		file{"a", "old"}, file{"b", "old"}, file{"a", "old"}, file{"a", "new"}, file{"c", dangling}, file{"s", "new"}, file{"h", "new"})
}

func TestLookupWhileNextGoesOn(t *testing.T) {
	var files []file
	for i := range 200 {
		files = append(files, file{fmt.Sprint("d", i%7, "/", i), strings.Repeat(fmt.Sprint(i), i*10)})
	}
	bothFormats(t, files, func(t *testing.T, r *Reader) {
		var group sync.WaitGroup
		for range 2 {
			group.Go(func() {
				for _, f := range files {
					if got, err := fs.ReadFile(r.FS(), f.name); string(got) != f.content {
						t.Errorf("%s gives %.20q, %v", f.name, got, err)
					}
				}
			})
		}
		if got := members(r); fmt.Sprint(got) != fmt.Sprint(files) {
			t.Error("the members differ")
		}
		group.Wait()
	})
}

type unreadable struct{}

func (unreadable) ReadAt([]byte, int64) (int, error) { panic("Raw was read") }

func TestNothingIsIndexedUntilALookup(t *testing.T) {
	o := options(t)
	o.CreateTemp = func() (job.File, error) { panic("a file was made") }
	data := tarOf(file{"a", strings.Repeat("a", 2*spoolMemory)}, file{"b", "b"})
	r := must(Open(Tar, Source{Content: bytes.NewReader(data), Raw: unreadable{}, Compressed: true}, o))
	r.FS()
	if got := members(r); len(got) != 2 || r.Close() != nil {
		t.Errorf("got %d members", len(got))
	}
}

func TestTheCopyOfACompressedTar(t *testing.T) {
	data := tarOf(file{"big", strings.Repeat("a", 2*spoolMemory)}, file{"small", "b"})
	o, full := options(t), errors.New("full")
	o.CreateTemp = func() (job.File, error) { return nil, full }
	files := must(Open(Tar, ways["compressed"](data, o), o)).FS()
	if _, err := files.Open("small"); !errors.Is(err, full) {
		t.Errorf("without a disk, a lookup gives %v", err)
	}

	o.Limits[limit.Document] = 100
	files = must(Open(Tar, ways["compressed"](data, o), o)).FS()
	if _, err := files.Open("big"); err == nil || diag.From(err).Code != "limit" {
		t.Errorf("a member over the limit gives %v", err)
	}
	if got, err := fs.ReadFile(files, "small"); string(got) != "b" {
		t.Errorf("the member after it gives %q, %v", got, err)
	}
}

func TestLookupInATruncatedTar(t *testing.T) {
	data := tarOf(file{"a", "a"}, file{"b", "bbbb"})[:3*blockSize+2]
	eachWay(t, data, func(t *testing.T, r *Reader) {
		if got, err := fs.ReadFile(r.FS(), "a"); string(got) != "a" {
			t.Errorf("the whole member gives %q, %v", got, err)
		}
		if _, err := fs.ReadFile(r.FS(), "b"); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("the cut member gives %v", err)
		}
	})
}
