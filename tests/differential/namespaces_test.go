package differential

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/internal/testkit/route"
	"github.com/fcnstools/fcnstools/internal/testkit/tool"
	"github.com/fcnstools/fcnstools/lib/fcns"
)

// namespaceWriter makes well-formed documents from so few names that their declarations often interact.
type namespaceWriter struct {
	mutator
	strings.Builder
}

// choose returns one of the usual words, or now and then one of the faulty ones.
func (w *namespaceWriter) choose(usual, faulty string) string {
	if w.IntN(80) == 0 {
		usual = faulty
	}
	return pick(w.mutator, strings.Split(usual, " "))
}

func (w *namespaceWriter) elementName() string {
	return w.choose("e f e f a:e b:e", "z:e xmlns:e a:b:e :e e: a:1")
}

// attributes returns up to three, with the given text between a name and its value.
func (w *namespaceWriter) attributes(equals string) (text string) {
	var names []string
	for range w.IntN(4) {
		name := w.choose("x y a:x b:x a:y c:x xml:lang xmlns xmlns:a xmlns:b xmlns:c", "z:x xmlns:xml xmlns:xmlns xmlns: a:b:x :x")
		value := w.choose("u:1 u:2 u:3 u:4 u:&#49; &uri; u:"+strings.Repeat("long", 70),
			" http://www.w3.org/XML/1998/namespace http://www.w3.org/2000/xmlns/")
		if !slices.Contains(names, name) {
			names, text = append(names, name), text+" "+name+equals+"'"+value+"'"
		}
	}
	return text
}

// content writes no more than depth levels. Only outside the entity may it refer to that.
func (w *namespaceWriter) content(depth int, reference string) {
	for range w.IntN(4) {
		switch n := w.IntN(10); {
		case n == 0:
			w.WriteString(w.choose("text <?p\ta:b?> <!--<?a:b?>--> <![CDATA[<?a:b?>]]> <?p\t<?a:b?>", "<?a:b?>"))
		case n == 1:
			w.WriteString(reference)
		case n < 5 || depth == 0:
			fmt.Fprintf(w, "<%s%s/>", w.elementName(), w.attributes("="))
		default:
			name := w.elementName()
			fmt.Fprintf(w, "<%s%s>\n", name, w.attributes("="))
			w.content(depth-1, reference)
			fmt.Fprintf(w, "</%s>", name)
		}
	}
}

func (w *namespaceWriter) document() []byte {
	w.WriteString(`<!DOCTYPE r [<!ENTITY uri "u:2"><!ENTITY part "`)
	w.content(1, "")
	w.WriteString(`">`)
	for range w.IntN(3) {
		fmt.Fprintf(w, "<!ATTLIST %s%s>", w.elementName(), w.attributes(" CDATA "))
	}
	w.WriteString(w.choose("\n", "<!ENTITY\ta:b\t''> <!NOTATION\ta:b\tPUBLIC\t''> <?a:b?> <!ELEMENT\te\t(a:b:c)>"))
	fmt.Fprintf(w, "]><r xmlns:a='u:1' xmlns:b='u:2'%s>", pick(w.mutator, []string{"", " xmlns:c='u:3'", " xmlns:c='u:4'"}))
	w.content(4, "&part;")
	w.content(4, "&part;")
	w.WriteString("</r>")
	// A long prefix takes the path of those that are not held in memory.
	long := strings.Repeat("b", 1+w.IntN(2)*99)
	return []byte(strings.NewReplacer(" b:", " "+long+":", "<b:", "<"+long+":", "</b:", "</"+long+":", "xmlns:b", "xmlns:"+long).Replace(w.String()))
}

// xmllint is no oracle here, as it checks neither defaulted declarations nor the names in a DTD.
func TestNamespacesAgreeWithRXP(t *testing.T) {
	t.Parallel()
	tool.Need(t, "rxp")
	count := *mutants
	if testing.Short() {
		count /= 4
	}
	plain := route.NewProcessor(t, fcns.Options{Workers: 1})
	checking := route.NewProcessor(t, fcns.Options{Workers: 2, Namespaces: true})
	verdicts := map[fcns.Status]int{}
	for n := range count {
		w := namespaceWriter{mutator: mutator{rand.New(rand.NewPCG(*seed, uint64(n)))}}
		doc := w.document()
		r := route.Runner{Processor: checking, Name: documentFile}
		got := r.Run(t, doc, route.WellFormed)
		verdicts[got.Status]++
		if want := rxpVerdict(t, doc); got.Status != want || len(got.Findings) > 1 {
			t.Errorf("RXP says %v, we say %v", want, got)
		}
		validated := r.Run(t, doc, route.Validate)
		for _, r.Hooks.ChunkSize = range []int{0, 7, 61} {
			r.Encoder = nil
			route.SameMessages(t, "xmlvalid", r.Run(t, doc, route.Validate), validated)
			stream := r.Run(t, doc, route.Encode(fcns.Stack))
			route.SameMessages(t, "xml2fcns", stream, got)
			route.SameMessages(t, "the flag in both stages", r.Continue(t, stream, route.ValidateStream(fcns.Stack)), validated)
			r.Encoder = plain
			unchecked := r.Run(t, doc, route.Encode(fcns.Stack))
			route.SameMessages(t, "the flag in fcnsvalid", r.Continue(t, unchecked, route.ValidateStream(fcns.Stack)), validated)
			if got.Status == fcns.OK {
				route.SameBytes(t, "the tape", stream.Output, unchecked.Output)
			}
		}
		if t.Failed() {
			t.Fatalf("document %d:\n%s", n, doc)
		}
	}
	if verdicts[fcns.OK] < count/5 || verdicts[fcns.Malformed] < count/5 {
		t.Errorf("the verdicts are too much alike: %v", verdicts)
	}
}

func rxpVerdict(t *testing.T, doc []byte) fcns.Status {
	cmd := exec.CommandContext(t.Context(), "rxp", "-N", "-s", "-x")
	cmd.Stdin = bytes.NewReader(doc)
	switch err := cmd.Run(); {
	case err == nil:
		return fcns.OK
	case cmd.ProcessState.ExitCode() != 1:
		t.Fatal(err)
	}
	return fcns.Malformed
}
