package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const (
	first  = `<!DOCTYPE note PUBLIC "-//Example//DTD Note 1//EN" "note.dtd"`
	second = `<!DOCTYPE note PUBLIC "-//Example//DTD Note 2//EN" "note.dtd"`
	plain  = `<note>Hello</note>`
	letter = `<note><to>Ann</to><body>Hello</body></note>`
)

type file struct{ name, text string }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func zipOf(t *testing.T, files ...file) string {
	var b bytes.Buffer
	archive := zip.NewWriter(&b)
	for _, f := range files {
		w, err := archive.Create(f.name)
		must(t, err)
		_, err = io.WriteString(w, f.text)
		must(t, err)
	}
	must(t, archive.Close())
	return b.String()
}

func tarGzOf(t *testing.T, files ...file) string {
	var b bytes.Buffer
	compressed := gzip.NewWriter(&b)
	archive := tar.NewWriter(compressed)
	for _, f := range files {
		must(t, archive.WriteHeader(&tar.Header{Name: f.name, Size: int64(len(f.text))}))
		_, err := io.WriteString(archive, f.text)
		must(t, err)
	}
	must(t, archive.Close())
	must(t, compressed.Close())
	return b.String()
}

func post(ctx context.Context, t *testing.T, body string) (status int, a answer) {
	p, err := newProcessor(t.Context())
	must(t, err)
	recorder := httptest.NewRecorder()
	handler(p)(recorder, httptest.NewRequestWithContext(ctx, http.MethodPost, "/", strings.NewReader(body)))
	must(t, json.Unmarshal(recorder.Body.Bytes(), &a))
	return recorder.Code, a
}

func TestUploads(t *testing.T) {
	onDisk := filepath.Join(t.TempDir(), "greeting.ent")
	must(t, os.WriteFile(onDisk, []byte("Hello"), 0o600))
	good, bad := file{"a.xml", first + ">" + plain}, file{"b/c.xml", second + ">" + plain}
	huge := file{"huge.xml", first + "><note>" + strings.Repeat("a", 8<<20) + "</note>"}
	var flood []file
	for i := range maxFaults + 1 {
		flood = append(flood, file{fmt.Sprint(i, ".xml"), plain})
	}
	for _, c := range []struct {
		name, body                  string
		status, documents, rejected int
		fault                       string // a part of the first
	}{
		{"version 1", good.text, 200, 1, 0, ""},
		{"version 2", second + ">" + letter, 200, 1, 0, ""},
		{"the wrong version", bad.text, 422, 1, 1, "upload:1:"},
		{"not well-formed", first + "><note>", 422, 1, 1, "<note>"},
		{"no DOCTYPE", plain, 422, 1, 1, "DOCTYPE"},
		{"its own rules", second + " [<!ELEMENT note ANY>]>" + plain, 422, 1, 1, "text"},
		{"another root", strings.Replace(second, "note", "to", 1) + "><to/>", 422, 1, 1, "root"},
		{"a file of the server", first + ` [<!ENTITY e SYSTEM "` + onDisk + `">]><note>&e;</note>`, 422, 1, 1, "greeting.ent"},
		{"its own DTD", zipOf(t, file{"own.dtd", "<!ELEMENT note ANY>"}, file{"a.xml", `<!DOCTYPE note SYSTEM "own.dtd">` + plain}), 422, 1, 1, "own.dtd"},
		{"zip", zipOf(t, good, file{"a.png", "image"}, bad), 422, 2, 1, "upload!b/c.xml:1:"},
		{"tar of a zip", tarGzOf(t, good, file{"z.zip", zipOf(t, good)}), 200, 2, 0, ""},
		{"no documents", zipOf(t, file{"a.png", "image"}), 422, 1, 1, ".png"},
		{"a huge member", zipOf(t, huge, good), 413, 2, 1, "upload!huge.xml"},
		{"a huge upload", zipOf(t, good) + strings.Repeat("\x00", maxUpload), 413, 1, 1, "too large"},
		{"many faults", zipOf(t, flood...), 422, len(flood), len(flood), "upload!0.xml"},
	} {
		t.Run(c.name, func(t *testing.T) {
			status, a := post(t.Context(), t, c.body)
			if status != c.status || a.Documents != c.documents || a.Rejected != c.rejected || len(a.Faults) > maxFaults ||
				(c.fault == "") != (a.Faults == nil) || a.Faults != nil && !strings.Contains(a.Faults[0], c.fault) {
				t.Errorf("got %d %+v\nwant %d, %d documents, %d rejected, %q", status, a, c.status, c.documents, c.rejected, c.fault)
			}
		})
	}
}

func TestFaultsOfTheServer(t *testing.T) {
	body := zipOf(t, file{"a.xml", first + ">" + plain})
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if status, a := post(ended, t, body); status != http.StatusServiceUnavailable {
		t.Errorf("out of time: got %d %+v", status, a)
	}
	// A zip this large has to be copied to a temporary file.
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent"))
	if status, a := post(t.Context(), t, body+strings.Repeat("\x00", 4<<20)); status != http.StatusServiceUnavailable {
		t.Errorf("no temporary folder: got %d %+v", status, a)
	}
}
