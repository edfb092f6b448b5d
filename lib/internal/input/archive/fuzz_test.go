package archive

import (
	"archive/zip"
	"io/fs"
	"slices"
	"strings"
	"testing"
)

// FuzzArchive checks that any data gives the same members and worded failures, however it arrives.
func FuzzArchive(f *testing.F) {
	files := []file{{"d/a.xml", "<a/>"}, {"link", "->d"}, {strings.Repeat("é", 60), "=>d/a.xml"}, {"b", "->link/a.xml"}}
	sparse := patchedHeader(patchedHeader(tarOf(files[0]), 156, "S"), 386, "00000000010\x0000000000004\x00")
	for _, seed := range [][]byte{tarOf(files...), patchedHeader(sparse, 483, "00000000020"), zipOf(zip.Store, files...), zipOf(zip.Deflate, files...)} {
		f.Add(seed)
	}
	f.Add(rawZip(zip.FileHeader{Name: "a", Method: methodLZMA}, []byte("\x09\x04\x05\x00\x5D\x00\x00\x80\x00\x00\x30\xC1\xFB\xFF\xFF\xFF\xE0\x00\x00\x00"), "a"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if Detect(data) == None && len(data) >= blockSize {
			data = patchedHeader(data, 0, "") // or few changes to a header would get past its checksum
		}
		if Detect(data) == None {
			return
		}
		var results [][]file
		for _, way := range ways {
			r, err := Open(Detect(data), way(data, options(t)), options(t))
			if err != nil {
				results = append(results, []file{{"", describe(err)}})
				continue
			}
			got := members(r)
			for _, m := range got {
				if strings.HasPrefix(m.content, "not a failure") || !fs.ValidPath(cleanPath(m.name)) {
					t.Errorf("got %q", m)
				}
				_, err := fs.ReadDir(r.FS(), cleanPath(m.name))
				got = append(got, file{m.name, readAll(r.FS().Open(cleanPath(m.name)))})
				if err != nil {
					got = append(got, file{m.name, err.Error()})
				}
			}
			results = append(results, got)
			r.Close()
		}
		for _, other := range results[1:] {
			if !slices.Equal(other, results[0]) {
				t.Errorf("the results differ:\n%.100q\n%.100q", results[0], other)
			}
		}
	})
}
