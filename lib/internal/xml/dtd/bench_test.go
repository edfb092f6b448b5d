package dtd

import (
	"path/filepath"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/corpus"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

func BenchmarkLoad(b *testing.B) {
	for name, path := range map[string]string{
		"jats":    "real/jats/dtd/1.1d3/JATS-archivearticle1.dtd",
		"docbook": "real/docbook/dtd/4.5/docbookx.dtd",
	} {
		b.Run(name, func(b *testing.B) {
			path := filepath.Join(corpus.Dir(b), path)
			b.ReportAllocs()
			for b.Loop() {
				r, err := resolve.New(resolve.Options{DTD: path})
				if err != nil {
					b.Fatal(err)
				}
				if _, err := NewLoader(r, limit.Defaults()).File(b.Context(), path); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
