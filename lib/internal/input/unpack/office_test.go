package unpack

import (
	"archive/zip"
	"bytes"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
)

func TestAnOfficeFileIsNamed(t *testing.T) {
	for member, want := range map[string]string{"[Content_Types].xml": "Microsoft Office", "a.xml": "zip data"} {
		var archive bytes.Buffer
		w := zip.NewWriter(&archive)
		if _, err := w.Create(member); err != nil {
			t.Fatal(err)
		}
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
		_, err := Open(t.Context(), iotest.OneByteReader(&archive), Options{})
		if err == nil || !strings.Contains(err.Error(), want) || diag.From(err).Code != "compression-unsupported" {
			t.Errorf("a zip archive that starts with %s gives %v", member, err)
		}
	}
}
