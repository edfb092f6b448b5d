package dtd

import (
	"context"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/diag"
	"github.com/fcnstools/fcnstools/lib/internal/core/limit"
	"github.com/fcnstools/fcnstools/lib/internal/core/syntax"
	"github.com/fcnstools/fcnstools/lib/internal/input/resolve"
)

// FuzzDTD reads a text as an internal and as an external subset. It reads no file.
func FuzzDTD(f *testing.F) {
	for _, c := range internalCases {
		f.Add(c.subset)
	}
	for _, c := range externalCases {
		f.Add(c.text)
	}
	f.Add(sampleEntities)
	limits := limit.Defaults()
	limits[limit.DTDSize] = 1 << 16
	f.Fuzz(func(t *testing.T, text string) {
		s := &fixture{NewLoader(nil, limits), t, "/site"}
		p := s.newParser(&Input{}, nil)
		file := resolve.File{Path: "/site/s.dtd", Shown: "s.dtd"}
		external := p.externalSubset(file, func() (decodedFile, *diag.Diagnostic) { return p.decode(file, strings.NewReader(text)) })
		rules := listing(external.rules)
		checkEntities(t, s.Entities(nil, &DTD{source: external}, false, ""), external)

		in := s.input("doc.xml", withSubset(text))
		checkCuts(t, s, in, 1+len(text)/4)
		doc, err := s.Doctype(context.Background(), in)
		if err != nil || doc.Missing != nil || doc.Length < len(in.Text) || len(text) > 1000 || doc.subsets[0].size > 1000 {
			return
		}
		// Whatever may stand in the internal subset means the same in the external one.
		if external.failure != nil {
			t.Fatalf("refused only as an external subset: %v", external.failure)
		}
		same(t, "rules", rules, listing(doc.DTD))
	})
}

// checkEntities checks that no entity expands to more than the Size in its summary.
func checkEntities(t *testing.T, e *Entities, s *subset) {
	for name, en := range s.general {
		raw := []byte("&" + name + ";")
		_, inContent := e.Summarise(en)
		summary, inValue := e.SummariseValue(raw)
		if inValue != nil || summary.Size > 1<<16 {
			continue
		}
		if value := e.Normalise(nil, raw, false); int64(len(value)) > summary.Size {
			t.Fatalf("%s is %q, over its size of %d", raw, value, summary.Size)
		}
		if inContent != nil && inContent.Code != "entity-text" && syntax.Predefined([]byte(name)) == 0 {
			t.Fatalf("%s may stand in a value, but in content: %v", raw, inContent)
		}
	}
}
