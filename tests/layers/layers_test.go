// Package layers tests the rules on imports that docs/architecture.md states.
package layers

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

const module = "github.com/fcnstools/fcnstools/"

// layers lists folders from the top down. A package belongs to the longest that it is in, and may
// import packages of its own layer and of later ones.
var layers = [][]string{
	{"tests", "internal/testkit", "lib/internal/testkit"},
	{"cmd", "examples"},
	{"internal"},
	{"lib/fcns", "lib/tape"},
	{"internal/hook", "internal/codes"},
	{"lib/internal/paper"},
	{"lib/internal/record"},
	{"lib/internal/validate"},
	{"lib/internal/tape"},
	{"lib/internal/schema"},
	{"lib/internal/xml"},
	{"lib/internal/input"},
	{"lib/internal/core"},
}

// layerOf returns an index in layers, or -1.
func layerOf(pkg string) int {
	layer, longest := -1, 0
	for i, folders := range layers {
		for _, folder := range folders {
			if strings.HasPrefix(pkg+"/", folder+"/") && len(folder) > longest {
				layer, longest = i, len(folder)
			}
		}
	}
	return layer
}

// graph holds, for each package of the module, those of the module that it imports.
type graph map[string][]string

// readGraph reads the files of all platforms. It leaves out tests, which may use any layer.
func readGraph(t *testing.T, root fs.FS) graph {
	imports := graph{}
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (entry.Name() == "testdata" || entry.Name() == ".git") {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		text, err := fs.ReadFile(root, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ImportsOnly)
		if err != nil {
			return err
		}
		list := imports[path.Dir(name)]
		for _, spec := range file.Imports {
			if imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module); ours && !slices.Contains(list, imported) {
				list = append(list, imported)
			}
		}
		imports[path.Dir(name)] = list
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return imports
}

// violations lists the packages that are in no layer, and the imports that point upwards.
func (g graph) violations() (found []string) {
	for pkg, imports := range g {
		if layerOf(pkg) < 0 {
			found = append(found, pkg+" is in no layer")
		}
		for _, imported := range imports {
			if layerOf(imported) < layerOf(pkg) {
				found = append(found, pkg+" imports "+imported)
			}
		}
	}
	slices.Sort(found)
	return found
}

// chain returns the imports that lead from one package to another, or nil.
func (g graph) chain(from, to string) []string {
	if from == to {
		return []string{to}
	}
	for _, imported := range g[from] {
		if rest := g.chain(imported, to); rest != nil {
			return append([]string{from}, rest...)
		}
	}
	return nil
}

func TestImportsPointDownwards(t *testing.T) {
	for _, violation := range readGraph(t, os.DirFS("../..")).violations() {
		t.Error(violation)
	}
}

func TestViolationsAreFound(t *testing.T) {
	importing := func(pkg string) *fstest.MapFile {
		return &fstest.MapFile{Data: []byte(`package p; import "` + module + pkg + `"`)}
	}
	got := readGraph(t, fstest.MapFS{
		"lib/internal/xml/a/down.go":       importing("lib/internal/core/b"),
		"lib/internal/xml/a/up_test.go":    importing("lib/fcns"),
		"lib/internal/xml/a/up_windows.go": importing("lib/internal/schema/c"),
		"lib/internal/loose/p.go":          importing("lib/internal/core/b"),
		"lib/fcns/p.go":                    importing("lib/internal/testkit/d"),
	}).violations()
	want := []string{
		"lib/fcns imports lib/internal/testkit/d",
		"lib/internal/loose is in no layer",
		"lib/internal/xml/a imports lib/internal/schema/c",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// What steps through content models has to serve any schema language.
func TestContentModelsAreRunWithoutDTDSyntax(t *testing.T) {
	const dtd = "lib/internal/xml/dtd"
	g := readGraph(t, os.DirFS("../.."))
	if g.chain("lib/fcns", dtd) == nil {
		t.Fatal("the library does not use " + dtd + "; has it moved?")
	}
	for _, pkg := range []string{"validate/content", "paper/automata", "schema/grammar"} {
		if _, exists := g["lib/internal/"+pkg]; !exists {
			t.Errorf("there is no package %s", pkg)
		} else if chain := g.chain("lib/internal/"+pkg, dtd); chain != nil {
			t.Errorf("%s depends on DTD syntax: %s", pkg, strings.Join(chain, " -> "))
		}
	}
	// Entities are declared in a DTD, whatever the language of the rules. And dtdcheck checks the DTD itself.
	mayImport := []string{"lib/internal/validate/prolog", "lib/internal/validate/entity", "lib/internal/validate/dtdcheck"}
	for pkg, imports := range g {
		validates := strings.HasPrefix(pkg, "lib/internal/validate/") || strings.HasPrefix(pkg, "lib/internal/paper/")
		if validates && slices.Contains(imports, dtd) && !slices.Contains(mayImport, pkg) {
			t.Errorf("%s imports DTD syntax", pkg)
		}
	}
}
