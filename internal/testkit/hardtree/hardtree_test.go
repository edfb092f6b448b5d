package hardtree

import (
	"bytes"
	"encoding/xml"
	"io"
	"os/exec"
	"strings"
	"testing"
)

func generate(t *testing.T, f Family, o Options) []byte {
	var doc bytes.Buffer
	if err := f.Write(&doc, o); err != nil {
		t.Fatal(err)
	}
	return doc.Bytes()
}

func TestSizeAndWidth(t *testing.T) {
	const size = 20_000
	for _, f := range Families {
		decoder := xml.NewDecoder(bytes.NewReader(generate(t, f, Options{Size: size})))
		elements, widest, children := 0, 0, []int{0}
		for token, err := decoder.Token(); err != io.EOF; token, err = decoder.Token() {
			if err != nil {
				t.Fatalf("%s: %v", f.Name, err)
			}
			switch top := len(children) - 1; token.(type) {
			case xml.StartElement:
				elements++
				children[top]++
				widest, children = max(widest, children[top]), append(children, 0)
			case xml.EndElement:
				children = children[:top]
			}
		}
		if elements < size*9/10 || elements > size*11/10 || f.Binary != (widest <= 2) {
			t.Errorf("%s has %d elements, with up to %d children", f.Name, elements, widest)
		}
	}
}

func TestXmllintFindsThePlantedFaultAlone(t *testing.T) {
	if _, err := exec.LookPath("xmllint"); err != nil {
		t.Skip("xmllint is not installed")
	}
	for _, f := range Families {
		for seed := range uint64(10) {
			o := Options{Size: int(seed) * 20, Seed: seed, Invalid: seed%2 == 1}
			lint := exec.Command("xmllint", "--nonet", "--noout", "--valid", "-")
			lint.Stdin = bytes.NewReader(generate(t, f, o))
			said, err := lint.CombinedOutput()
			if (err != nil) != o.Invalid || strings.Count(string(said), "validity error") != int(seed%2) {
				t.Errorf("%s with %+v: %v\n%s", f.Name, o, err, said)
			}
		}
	}
}
