package archive

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
)

func options(t testing.TB) Options { return Options{Context: t.Context(), Limits: limit.Defaults()} }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// file is a member to be written. Content that starts with "->" makes a symbolic link, and "=>" a hard one.
type file struct{ name, content string }

func tarOf(files ...file) []byte {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for _, f := range files {
		h := &tar.Header{Name: f.name, Size: int64(len(f.content))}
		if target, ok := strings.CutPrefix(f.content, "->"); ok {
			h.Typeflag, h.Linkname, h.Size = tar.TypeSymlink, target, 0
		} else if target, ok := strings.CutPrefix(f.content, "=>"); ok {
			h.Typeflag, h.Linkname, h.Size = tar.TypeLink, target, 0
		}
		must(0, w.WriteHeader(h))
		must(io.WriteString(w, f.content[:h.Size]))
	}
	must(0, w.Close())
	return out.Bytes()
}

func zipOf(method uint16, files ...file) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, f := range files {
		h := &zip.FileHeader{Name: f.name, Method: method, NonUTF8: true}
		content, isLink := strings.CutPrefix(f.content, "->")
		if isLink {
			h.SetMode(fs.ModeSymlink | 0o777)
		}
		must(io.WriteString(must(w.CreateHeader(h)), content))
	}
	must(0, w.Close())
	return out.Bytes()
}

func gzipped(data []byte) []byte {
	var out bytes.Buffer
	w := must(gzip.NewWriterLevel(&out, gzip.HuffmanOnly))
	must(w.Write(data))
	must(0, w.Close())
	return out.Bytes()
}

// ways are the ways in which an archive can arrive.
var ways = map[string]func(data []byte, o Options) Source{
	"file": func(data []byte, _ Options) Source {
		return Source{Content: bytes.NewReader(data), Raw: from(bytes.NewReader(data), 0)}
	},
	"pipe": func(data []byte, o Options) Source {
		spool := NewSpool(iotest.DataErrReader(iotest.HalfReader(bytes.NewReader(data))), o)
		return Source{Content: spool, Raw: spool}
	},
	"compressed": func(data []byte, _ Options) Source {
		return Source{Content: bytes.NewReader(data), Raw: bytes.NewReader(gzipped(data)), Compressed: true}
	},
}

// eachWay opens an archive in each of the ways.
func eachWay(t *testing.T, data []byte, test func(*testing.T, *Reader)) {
	t.Helper()
	for name, way := range ways {
		t.Run(name, func(t *testing.T) {
			r, err := Open(Detect(data), way(data, options(t)), options(t))
			if err != nil {
				t.Fatal(err)
			}
			defer r.Close()
			test(t, r)
		})
	}
}

// describe shows an error as "!code: message".
func describe(err error) string {
	if d, ok := err.(*diag.Diagnostic); ok && d.Status == diag.Failed {
		return "!" + d.Code + ": " + d.Message
	}
	return "not a failure: " + err.Error()
}

func readAll(content io.ReadCloser, err error) string {
	if err != nil {
		return describe(err)
	}
	defer content.Close()
	data, err := io.ReadAll(io.LimitReader(content, 4<<20))
	if err != nil {
		return describe(err)
	}
	return string(data)
}

// members reads all members. An error from Next comes last, with no name.
func members(r *Reader) (files []file) {
	for {
		m, err := r.Next()
		if err == io.EOF {
			return files
		} else if err != nil {
			return append(files, file{"", describe(err)})
		}
		files = append(files, file{m.Name, readAll(m.Open())})
	}
}

// expect checks the members of an archive. Of an error, want need give only the start.
func expect(t *testing.T, data []byte, want ...file) {
	t.Helper()
	for name, way := range ways {
		var got []file
		if r, err := Open(Detect(data), way(data, options(t)), options(t)); err != nil {
			got = []file{{"", describe(err)}}
		} else {
			got = members(r)
			r.Close()
		}
		if !slices.EqualFunc(got, want, func(got, want file) bool {
			return got == want || got.name == want.name && strings.HasPrefix(want.content, "!") && strings.HasPrefix(got.content, want.content)
		}) {
			t.Errorf("%s:\n got %.200q\nwant %.200q", name, got, want)
		}
	}
}
