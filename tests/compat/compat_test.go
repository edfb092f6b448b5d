package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"testing"
)

func TestCompareOutcomes(t *testing.T) {
	const (
		message = `{"file":"a.xml","line":1,"column":2,"severity":"error","code":"c","message":"m","path":"/a"}` + "\n"
		stats   = `{"elements":1,"passes":2}` + "\n"
	)
	edit := func(from, to string) string { return strings.Replace(message, from, to, 1) }
	for _, test := range []struct{ name, old, new, want string }{
		{"same", message, message, ""},
		{"wording", message, edit(`"m"`, `"other"`), ""},
		{"later finding", message, message + edit(`"c"`, `"d"`), ""},
		{"field appended", message, edit(`}`, `,"more":[1]}`), ""},
		{"field inserted", message, edit(`"line"`, `"more":1,"line"`), "finding fields"},
		{"field removed", message, edit(`"message":"m",`, ``), "finding fields"},
		{"fields swapped", message, edit(`"line":1,"column":2`, `"column":2,"line":1`), "finding fields"},
		{"type", message, edit(`"m"`, `null`), "finding fields"},
		{"code", message, edit(`"c"`, `"d"`), "error c at 1:2 -> error d at 1:2 in a.xml"},
		{"position", message, edit(`:2`, `:3`), "error c at 1:2 -> error c at 1:3 in a.xml"},
		{"path", message, edit(`/a`, `/b`), `path "/a" -> "/b"`},
		{"finding lost", message, "", "error c at 1:2 -> nothing"},
		{"finding gained", "", message, "nothing -> error c at 1:2"},
		{"not JSON", message, "oops\n" + message, "not JSON"},
		{"figure", stats, `{"elements":1,"passes":3,"turns":0}`, ""},
		{"figure renamed", stats, `{"elements":1,"sweeps":2}`, "--stats fields"},
		{"figures lost", stats, "", "--stats fields"},
		{"document", "<a/>", "<a></a>", "stdout differs at byte 2"},
		{"tape", tapeMagic + "1", tapeMagic + "2", ""},
	} {
		t.Run(test.name, func(t *testing.T) {
			old, new := outcome{stdout: []byte(test.old)}, outcome{stdout: []byte(test.new)}
			got := strings.Join(compareOutcomes(old, new, false), "\n")
			if !strings.HasPrefix(got, test.want) || (got == "") != (test.want == "") {
				t.Errorf("got %q, want %q", got, test.want)
			}
			if exact := compareOutcomes(old, new, true); (len(exact) == 0) != (test.old == test.new) {
				t.Errorf("with -exact: got %q", exact)
			}
		})
	}
}

func TestExitCodeAndStderrAreCompared(t *testing.T) {
	old, new := outcome{exit: 1, stderr: []byte(`{"elements":1}`)}, outcome{exit: 3}
	for _, exact := range []bool{false, true} {
		if got := compareOutcomes(old, new, exact); len(got) != 2 || got[0] != "exit 1 -> 3" {
			t.Errorf("exact=%t: got %q", exact, got)
		}
	}
}

func TestHelpFeatures(t *testing.T) {
	got, _ := helpFeatures("c", `Flags:
      --to text|dot
                    Write this. Default:
                    text.
  -p, --path DIR    Look here. Repeatable.
  -q, --quiet       Print nothing.

Examples:
  c --example
`)
	want := []string{
		"command c",
		"c --to takes a value", "c --to accepts text", "c --to accepts dot", "c --to defaults to text",
		"c --path takes a value", "c -p is --path", "c --path is repeatable",
		"c --quiet takes no value", "c -q is --quiet",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestManualItems(t *testing.T) {
	codes, limits := manualItems(`.It Li elements
.It Cm names Ns = Ns 64K
.Ss Warnings
.It Li not-found
.Ss Invalid: exit status 1
.It Li no-dtd
.Sh SEE ALSO
.It Li other
`)
	if !slices.Equal(codes, []item{{"not-found", "0"}, {"no-dtd", "1"}}) ||
		!slices.Equal(limits, []item{{"names", "64K"}}) {
		t.Errorf("got %q and %q", codes, limits)
	}
}

func TestCorrections(t *testing.T) {
	corrections, err := parseCorrections("# comment\nReason.\n\ta.xml: exit 2 -> 0\n\tb.xml: exit 2 -> 0\n")
	if err != nil {
		t.Fatal(err)
	}
	all := []difference{{"a.xml", "exit 2 -> 0", "xmlvalid"}, {"a.xml", "exit 2 -> 1", ""}, {"c.xml", "exit 2 -> 0", ""}}
	corrected, unexpected, unused := applyCorrections(all, corrections)
	if !slices.Equal(corrected, all[:1]) || !slices.Equal(unexpected, all[1:]) || !slices.Equal(unused, corrections[1:]) {
		t.Errorf("corrected %v, unexpected %v, unused %v", corrected, unexpected, unused)
	}
	if _, err := parseCorrections("Reason.\n\n\ta.xml: exit 2 -> 0\n"); err == nil {
		t.Error("an entry without a reason was accepted")
	}
	if _, err := parseCorrections(correctionsFile); err != nil {
		t.Error(err)
	}
}

// onePackage is an importer that gives the same package for every path.
type onePackage struct{ *types.Package }

func (p onePackage) Import(string) (*types.Package, error) { return p.Package, nil }

func TestExposedInternalTypesAreFound(t *testing.T) {
	load := func(path, source string, imported *types.Package) *types.Package {
		positions := token.NewFileSet()
		file, err := parser.ParseFile(positions, "", source, 0)
		if err != nil {
			t.Fatal(err)
		}
		pkg, err := (&types.Config{Importer: onePackage{imported}}).Check(path, positions, []*ast.File{file}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return pkg
	}
	internal := load("m/internal/in", "package in; type T int; const Untyped = 1", nil)
	got := exposeInternalTypes(load("m/p", `package p; import "m/internal/in"
		type Alias = in.T
		const Copied = in.Untyped
		type Defined in.T
		func Func([]in.T) {}
		type S struct { Field *in.T; hidden in.T }
		func (*S) Method() in.T { return 0 }`, internal))
	if want := []string{"Alias", "Func", "S.Field", "S.Method"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
