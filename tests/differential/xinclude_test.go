package differential

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/fcnstools/fcnstools/internal/hook"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// xiWriter spells one file of the model, in ways that must make no difference.
type xiWriter struct {
	xiGenerator
	text     string
	entities string
}

func (w *xiWriter) content(nodes []*xiNode, scope map[string]string) {
	for _, n := range nodes {
		switch {
		case n.include != nil:
			w.inclusion(n.include, scope)
		case n.comment != "":
			w.text += "<!--" + n.comment + "-->"
		case n.name != "":
			w.element(n, maps.Clone(scope))
		case n.text == "text" && w.file > 0:
			w.text += w.of("&text;", "<![CDATA[text]]>")
		case n.text == "\n":
			w.text += w.of("\r\n", "&#10;")
		case n.text == ">" && !strings.HasSuffix(w.text, "]"):
			w.text += ">"
		default:
			w.text += escape(n.text)
		}
	}
}

func escape(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder does not fail
	return out.String()
}

func (w *xiWriter) element(n *xiNode, scope map[string]string) {
	line := w.text[strings.LastIndex(w.text, "\n")+1:]
	n.where = fmt.Sprintf("%d.xml:%d:%d", w.file, strings.Count(w.text, "\n")+2, utf8.RuneCountInString(line)+1)
	name, declaration := n.name, "xmlns"
	if n.space != "" && w.IntN(2) == 0 {
		name, declaration = "p:"+name, "xmlns:p"
	}
	if w.text += "<" + name; scope[declaration] != n.space {
		w.text, scope[declaration] = w.text+" "+declaration+"='"+n.space+"'", n.space
	}
	if n.id != "" {
		w.text += " xml:id='" + n.id + "'"
	}
	switch {
	case w.file%2 == 1 && n.value == "v": // the default
	case w.file > 0 && n.value == "v":
		w.text += " value='&v;'"
	default:
		w.text += w.of(" ", "\n") + `value="` + escape(n.value) + `"`
	}
	w.text += ">"
	w.content(n.children, scope)
	w.text += "</" + name + ">"
}

func (w *xiWriter) inclusion(in *xiInclude, scope map[string]string) {
	tag := "<xi:include xmlns:xi='http://www.w3.org/2001/XInclude'"
	if in.text {
		tag += " href='text.txt' parse='text'"
	} else if in.file != w.file || w.IntN(2) == 0 {
		tag += fmt.Sprintf(" href='%d.xml'", in.file)
	}
	if in.parts != nil {
		tag += " xpointer='"
		for _, part := range in.parts {
			tag += "element(" + part.id
			for _, step := range part.steps {
				tag += fmt.Sprint("/", step)
			}
			tag += ")"
		}
		tag += "'"
	}
	if !in.hasFallback {
		w.text += tag + "/>"
		return
	}
	if in.fallback == nil && w.IntN(2) == 0 {
		name := fmt.Sprint("e", len(w.entities))
		w.entities += "<!ENTITY " + name + ` "` + tag + `><xi:fallback/></xi:include>">`
		w.text += "&" + name + ";"
		return
	}
	w.text += tag + ">ignored<xi:fallback>"
	w.content(in.fallback, scope)
	w.text += "</xi:fallback> </xi:include>"
}

// spell returns a file whose DTD makes each element named c invalid.
func spell(g xiGenerator, root *xiNode) []byte {
	w := &xiWriter{xiGenerator: g}
	w.element(root, map[string]string{})
	doctype, value := "<!DOCTYPE "+w.text[1:strings.IndexAny(w.text, " \n>")]+" [<!ENTITY v 'v'>", "#IMPLIED"
	if g.file > 0 {
		doctype += "<!ENTITY text 'te&x;t'><!ENTITY x 'x'>"
		w.text += "\n<!--end-->\n"
	}
	if g.file%2 == 1 {
		value = "'v'"
	}
	for _, name := range []string{"a", "b", "c", "p:a", "p:b", "p:c"} {
		if doctype += "<!ELEMENT " + name + " ANY>"; strings.HasSuffix(name, "c") {
			doctype += "<!ATTLIST " + name + " absent CDATA #REQUIRED>"
		}
		doctype += "<!ATTLIST " + name + " xmlns CDATA #IMPLIED xmlns:p CDATA #IMPLIED xml:id CDATA #IMPLIED value CDATA " + value + ">"
	}
	text := doctype + w.entities + "]>\n" + w.text
	if g.IntN(2) == 0 {
		return []byte(text)
	}
	return []byte(`<?xml version="1.0" encoding="latin1"?>` + strings.ReplaceAll(text, "é", "\xE9"))
}

// describeXML lists the root element as the standard library reads it.
func describeXML(t *testing.T, text []byte) string {
	d := xml.NewDecoder(bytes.NewReader(text))
	d.CharsetReader = func(_ string, _ io.Reader) (io.Reader, error) {
		rest := text[d.InputOffset():]
		return bytes.NewReader(bytes.ReplaceAll(rest, []byte("\xE9"), []byte("é"))), nil
	}
	var out strings.Builder
	for depth := 0; ; {
		token, err := d.Token()
		if err != nil {
			t.Fatalf("%v in\n%s", err, text)
		}
		switch token := token.(type) {
		case xml.StartElement:
			values := map[string]string{}
			for _, a := range token.Attr {
				values[a.Name.Local] = a.Value
			}
			fmt.Fprintf(&out, "{%s %s %q %q}", token.Name.Space, token.Name.Local, values["id"], values["value"])
			depth++
		case xml.EndElement:
			if depth--; depth == 0 {
				return out.String() + "{/}"
			}
			out.WriteString("{/}")
		case xml.Comment:
			fmt.Fprintf(&out, "{!%s}", token)
		case xml.CharData:
			if depth > 0 {
				out.Write(token)
			}
		}
	}
}

func TestXIncludeAgreesWithAModel(t *testing.T) {
	t.Parallel()
	seeds, flattened := 200, 0
	if testing.Short() {
		seeds = 40
	}
	folder := t.TempDir()
	write := func(name string, text []byte) {
		if err := os.WriteFile(filepath.Join(folder, name), text, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	write("text.txt", []byte(textFile))
	for seed := range seeds {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		var roots []*xiNode
		var files [][]byte
		for file := range xiFiles {
			g := xiGenerator{random, file}
			roots = append(roots, g.element(0))
			files = append(files, spell(g, roots[file]))
			write(fmt.Sprint(file, ".xml"), files[file])
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if checkInclusions(t, folder, files[0], roots, seed) {
				flattened++
			}
		})
	}
	if flattened < seeds/3 {
		t.Errorf("only %d of %d documents have a result", flattened, seeds)
	}
}

// checkInclusions reports whether the model gives the document a result.
func checkInclusions(t *testing.T, folder string, text []byte, roots []*xiNode, seed int) bool {
	result, failure := expand(roots, 0, roots[:1], nil)
	var want strings.Builder
	var wantPlaces []string
	describe(&want, result, &wantPlaces)
	status := map[error]fcns.Status{errFatal: fcns.Malformed, errUnavailable: fcns.Failed}[failure]
	if len(wantPlaces) > 0 {
		status = fcns.Invalid
	}
	p, err := fcns.New(t.Context(), fcns.Options{XInclude: true})
	if err != nil {
		t.Fatal(err)
	}
	for _, chunk := range []int{8 + seed%50, 0} {
		ctx := hook.With(t.Context(), hook.Settings{ChunkSize: chunk})
		var places []string
		input := func() fcns.Input {
			in := fcns.Input{Name: filepath.Join(folder, "0.xml"), Folder: folder, Reader: bytes.NewReader(text)}
			if chunk%2 == 1 {
				in.Reader = iotest.OneByteReader(in.Reader)
			}
			return in
		}
		in := input()
		in.Report = func(f *fcns.Finding) {
			if f.Status == fcns.Invalid {
				places = append(places, fmt.Sprintf("%s:%d:%d", filepath.Base(f.File), f.Line, f.Column))
			}
		}
		got, err := p.Validate(ctx, in)
		if got.Status != status || failure == nil && !slices.Equal(places, wantPlaces) {
			t.Fatalf("chunk %d: got %v (%v) at %v, want %v at %v", chunk, got.Status, err, places, status, wantPlaces)
		}
		var tape, flattened bytes.Buffer
		_, _ = p.Encode(ctx, &tape, input(), []fcns.Algorithm{fcns.Stack, fcns.Sort}[seed%2]) // the tape has any failure
		for _, a := range []fcns.Algorithm{fcns.Stack, fcns.TwoPass} {
			if got, err := p.ValidateStream(ctx, fcns.Input{Reader: bytes.NewReader(tape.Bytes())}, a); got.Status != status {
				t.Fatalf("chunk %d: the tape is %v (%v), want %v", chunk, got.Status, err, status)
			}
		}
		if _, err := p.Decode(ctx, &flattened, fcns.Input{Reader: &tape}, fcns.Stack); failure != nil {
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		if got := describeXML(t, flattened.Bytes()); got != want.String() {
			t.Fatalf("chunk %d: got\n%q\nwant\n%q\nfrom\n%s", chunk, got, want.String(), &flattened)
		}
	}
	return failure == nil
}

// The backward pass reads a copy of the document, which must keep the files that its parts came from.
func TestBinaryValidatorsPointIntoIncludedFiles(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	const xi = ` xmlns:xi="http://www.w3.org/2001/XInclude"`
	comb := func(depth int, core string) string {
		return strings.Repeat("<a>", depth) + core + strings.Repeat("<l/></a>", depth)
	}
	for depth := range 12 {
		part := comb(depth, "\n<a>"+comb(11-depth, "<l/>")+"<wrong/></a>")
		if err := os.WriteFile(filepath.Join(folder, "part.xml"), []byte(part), 0o666); err != nil {
			t.Fatal(err)
		}
		text := "<!DOCTYPE a [<!ELEMENT a ((a|l),l)><!ELEMENT l EMPTY><!ELEMENT wrong EMPTY>]>\n" + comb(3, `<xi:include href="part.xml"`+xi+"/>")
		p, err := fcns.New(t.Context(), fcns.Options{XInclude: true})
		if err != nil {
			t.Fatal(err)
		}
		for _, a := range []fcns.Algorithm{fcns.OnePass, fcns.TwoPass} {
			_, err := p.ValidateBinary(t.Context(), fcns.Input{Name: "book.xml", Folder: folder, Reader: strings.NewReader(text)}, a)
			f := fcns.AsFinding(err)
			if filepath.Base(f.File) != "part.xml" || f.Line != 2 || !slices.Contains(f.Notes, "included at book.xml:2:10") {
				t.Errorf("%s at depth %d: got %v with %q", a, depth, f, f.Notes)
			}
		}
	}
}
