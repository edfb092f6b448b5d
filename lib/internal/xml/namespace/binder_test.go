package namespace

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/fcnstools/fcnstools/lib/internal/core/budget"
	"github.com/fcnstools/fcnstools/lib/internal/core/event"
	"github.com/fcnstools/fcnstools/lib/internal/core/job"
	"github.com/fcnstools/fcnstools/lib/internal/xml/parse"
)

// modelSink compares a Binder with a stack of maps.
type modelSink struct {
	event.Discard
	t      *testing.T
	binder *Binder
	doc    *event.Document
	scopes []map[string]string
}

func (s *modelSink) Begin(doc *event.Document) error {
	s.doc, s.scopes = doc, []map[string]string{{}}
	s.binder.Begin(doc)
	return nil
}

func (s *modelSink) Batch(b *event.Batch) error {
	s.binder.Attributes.Start(b)
	attrs := b.Attrs
	for _, t := range b.Tokens {
		if t.Kind == event.Open || t.Kind == event.Leaf {
			scope := maps.Clone(s.scopes[len(s.scopes)-1])
			for _, a := range attrs[:t.Attrs] {
				_, prefix, _ := strings.Cut(s.doc.Names.Text(a.Label), ":")
				scope[prefix] = string(b.Data[a.Start:a.End])
			}
			maps.DeleteFunc(scope, func(_, uri string) bool { return uri == "" })
			if failure := s.binder.Push(t.Label, attrs[:t.Attrs]); failure != nil {
				return failure
			}
			s.scopes, attrs = append(s.scopes, scope), attrs[t.Attrs:]
			s.compare(t.Label, scope)
		}
		if t.Kind == event.End || t.Kind == event.Leaf {
			if s.scopes = s.scopes[:len(s.scopes)-1]; s.binder.Pop() != nil {
				return s.binder.Err()
			}
		}
	}
	return nil
}

func (s *modelSink) compare(element uint32, want map[string]string) {
	got, uris := map[string]string{}, map[Key]string{}
	keys := map[string]Key{}
	for prefix, n := range s.binder.InScope() {
		uri, key := s.binder.URI(n), s.binder.Key(n)
		if other, seen := keys[uri]; seen && other != key || uris[key] != "" && uris[key] != uri {
			s.t.Fatalf("the key of %q is not its own", uri)
		}
		got[prefix], uris[key], keys[uri] = uri, uri, key
	}
	if !maps.Equal(got, want) {
		s.t.Fatalf("in scope: got %q, want %q", got, want)
	}
	name := s.binder.Element(element)
	if uri := want[name.Prefix]; name.Local != "e" || s.binder.URI(name.Namespace) != uri || (name.Namespace == Unbound) != (uri == "" && name.Prefix != "") {
		s.t.Fatalf("%s is %v in the scope %q", s.doc.Names.Text(element), name, want)
	}
}

// randomDocument goes deep and comes back, with more namespace names, and longer ones, than are numbered.
func randomDocument(r *rand.Rand) string {
	var text strings.Builder
	var open []string
	for step := 0; step == 0 || len(open) > 0; step++ {
		if step > 0 && (step > 4000 || len(open) > 1 && r.IntN(10) < 2+step/500%2*5) {
			fmt.Fprintf(&text, "</%s>", open[len(open)-1])
			open = open[:len(open)-1]
			continue
		}
		open = append(open, []string{"e", "a:e", "b:e", "c:e"}[r.IntN(4)])
		text.WriteString("<" + open[len(open)-1])
		for _, name := range []string{"xmlns", "xmlns:a", "xmlns:b", "xmlns:c"} {
			if uris := []string{"", "u", fmt.Sprint("u", step), strings.Repeat("u", 300*r.IntN(4))}; r.IntN(2) == 0 {
				fmt.Fprintf(&text, " %s=%q", name, uris[r.IntN(4)])
			}
		}
		text.WriteString(">")
	}
	return text.String()
}

func TestBinderAgreesWithAStackOfMaps(t *testing.T) {
	for seed, memory := range []int{1 << 10, 64 << 10, job.DefaultMemory} {
		j := job.New()
		j.Memory = budget.New(memory)
		s := &modelSink{t: t, binder: NewBinder(j)}
		for document := range uint64(2) {
			text := randomDocument(rand.New(rand.NewPCG(uint64(seed), document)))
			if err := parse.Run(j, strings.NewReader(text), parse.Options{}, s); err != nil || j.Report.Status() != 0 {
				t.Fatal(err, j.Report.Status())
			}
		}
		if err := s.binder.Close(); err != nil || j.Memory.Taken() != 0 {
			t.Errorf("Close: %v, with %d bytes taken", err, j.Memory.Taken())
		}
		if spilled := j.Stats.TempBytes > 0; spilled != (memory < job.DefaultMemory) {
			t.Errorf("%d bytes of memory: %d went to disk", memory, j.Stats.TempBytes)
		}
	}
}

func TestPrefixesBeyondThoseHeldKeepTheirBindings(t *testing.T) {
	const count = 20 * maxHeld // enough to spill
	j := job.New()
	b := NewBinder(j)
	b.Begin(&event.Document{})
	prefix := func(i int) string { return fmt.Sprint("p", i) }
	for _, uri := range []string{"outer", "inner"} {
		b.depth++
		for i := range count {
			b.declare(b.prefixID(prefix(i)), Declaration{Namespace: b.add(fmt.Append(nil, uri, i))})
		}
	}
	for _, uri := range []string{"inner", "outer"} {
		for i := range count {
			if got := b.URI(b.Lookup([]byte(prefix(i)))); got != fmt.Sprint(uri, i) {
				t.Fatalf("%s is bound to %q in the %s element", prefix(i), got, uri)
			}
		}
		b.Pop()
	}
	if n := b.Lookup([]byte(prefix(count - 1))); n != None || b.Err() != nil {
		t.Errorf("after both elements: %v, with the failure %v", n, b.Err())
	}
	if err := b.Close(); err != nil || j.Memory.Taken() != 0 || j.Stats.TempBytes == 0 {
		t.Errorf("Close: %v, with %d bytes taken and %d spilled", err, j.Memory.Taken(), j.Stats.TempBytes)
	}
}
