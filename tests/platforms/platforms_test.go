// Package platforms checks that the project would compile where the tests do not run. It checks
// types, which takes seconds; to compile the standard library for each platform takes minutes.
package platforms

import (
	"bytes"
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// listed is a package as "go list" describes it.
type listed struct {
	ImportPath, Dir string
	GoFiles, SFiles []string
	ImportMap       map[string]string
	DepOnly         bool // it is not one of the project's
}

// list returns the project's packages and all that they import, each after its imports.
func list(t *testing.T, system, arch string) (packages []listed) {
	cmd := exec.CommandContext(t.Context(), "go", "list", "-deps", "-json=ImportPath,Dir,GoFiles,SFiles,ImportMap,DepOnly", "./...")
	cmd.Dir, cmd.Stderr, cmd.Env = "../..", t.Output(), append(os.Environ(), "GOOS="+system, "GOARCH="+arch, "CGO_ENABLED=0")
	out, err := cmd.Output()
	for d := json.NewDecoder(bytes.NewReader(out)); err == nil && d.More(); {
		packages = append(packages, listed{})
		err = d.Decode(&packages[len(packages)-1])
	}
	if err != nil || len(packages) == 0 {
		t.Fatalf("go list gave %d packages: %v", len(packages), err)
	}
	return packages
}

type importer func(path string) *types.Package

func (i importer) Import(path string) (*types.Package, error) { return i(path), nil }

func TestEveryPlatformCompiles(t *testing.T) {
	positions := token.NewFileSet()
	parsed := map[string]*ast.File{} // by path; most files are the same on all platforms
	for _, platform := range []string{"linux/386", "windows/amd64", "wasip1/wasm", "darwin/arm64"} {
		t.Run(platform, func(t *testing.T) {
			system, arch, _ := strings.Cut(platform, "/")
			checked := map[string]*types.Package{"unsafe": types.Unsafe}
			for _, p := range list(t, system, arch) {
				if checked[p.ImportPath] != nil {
					continue
				}
				config := types.Config{
					Sizes: types.SizesFor("gc", arch), IgnoreFuncBodies: p.DepOnly, Error: func(err error) { t.Error(err) },
					Importer: importer(func(path string) *types.Package {
						if vendored, ok := p.ImportMap[path]; ok {
							path = vendored
						}
						return checked[path]
					}),
				}
				checked[p.ImportPath], _ = config.Check(p.ImportPath, positions, parse(t, positions, parsed, p), nil)
			}
		})
	}
}

// parse also finds the one fault that go/types leaves to the compiler: assembly that is missing.
func parse(t *testing.T, positions *token.FileSet, parsed map[string]*ast.File, p listed) (files []*ast.File) {
	for _, name := range p.GoFiles {
		path := filepath.Join(p.Dir, name)
		if parsed[path] == nil {
			file, err := parser.ParseFile(positions, path, nil, parser.SkipObjectResolution)
			if err != nil {
				t.Fatal(err)
			}
			parsed[path] = file
		}
		files = append(files, parsed[path])
		for _, declaration := range parsed[path].Decls {
			f, ok := declaration.(*ast.FuncDecl)
			switch {
			case !ok:
			case f.Body == nil && !p.DepOnly && len(p.SFiles) == 0:
				t.Errorf("%s: %s has no body", positions.Position(f.Pos()), f.Name)
			case f.Body != nil && p.DepOnly:
				f.Body.List = nil // it is never checked, and would only take memory
			}
		}
	}
	return files
}
