package main

import (
	"context"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"path"
	"strings"
)

// apidiff is run by version so that go.mod need not list it.
const apidiff = "golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5"

var publicPackages = []string{"lib/fcns", "lib/tape"}

func (c *comparison) apiTasks() (tasks []task) {
	for _, name := range publicPackages {
		tasks = append(tasks, func(ctx context.Context) ([]difference, error) { return c.compareAPI(ctx, name) })
	}
	return tasks
}

// compareAPI returns the incompatible changes to a package. With -exact it returns the additions too.
func (c *comparison) compareAPI(ctx context.Context, name string) ([]difference, error) {
	args := []string{"run", apidiff, fmt.Sprintf("-incompatible=%t", !c.exact)}
	for _, v := range []*version{c.old, c.new} {
		pkg, err := loadPackage(ctx, v.source, "./"+name)
		if err != nil {
			return nil, err
		}
		// Apidiff knows a type of another package only by its path and name. It would miss a removed
		// field of such a type, and would take a move of its package for a break.
		if exposing := exposeInternalTypes(pkg); len(exposing) > 0 {
			return nil, fmt.Errorf("the %s %s exposes internal types, which apidiff cannot compare; "+
				"define them in the public package: %s", v.name, name, strings.Join(exposing, ", "))
		}
		file := c.path(v.name + "-" + path.Base(name) + ".api")
		if _, err := tool(ctx, v.source, "go", "run", apidiff, "-w", file, "./"+name); err != nil {
			return nil, err
		}
		args = append(args, file)
	}
	output, err := tool(ctx, c.temp, "go", args...)
	var differences []difference
	for line := range strings.Lines(output) {
		if line = strings.TrimSpace(line); !strings.HasSuffix(line, "ompatible changes:") {
			differences = append(differences, difference{subject: name, change: strings.TrimPrefix(line, "- ")})
		}
	}
	return differences, err
}

// loadPackage returns the types of a package, as the compiler recorded them.
func loadPackage(ctx context.Context, dir, pattern string) (*types.Package, error) {
	listing, err := tool(ctx, dir, "go", "list", "-export", "-f", "{{.ImportPath}} {{.Export}}", pattern)
	if err != nil {
		return nil, err
	}
	importPath, file, _ := strings.Cut(listing, " ")
	open := func(string) (io.ReadCloser, error) { return os.Open(file) }
	return importer.ForCompiler(token.NewFileSet(), "gc", open).Import(importPath)
}

// exposeInternalTypes lists the exported names, fields and methods whose types mention an internal package.
func exposeInternalTypes(pkg *types.Package) (names []string) {
	check := func(name string, t types.Type) {
		internal := false
		types.TypeString(t, func(p *types.Package) string { // is called for each package that t mentions
			internal = internal || strings.Contains(p.Path()+"/", "/internal/")
			return ""
		})
		if internal {
			names = append(names, name)
		}
	}
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		if !object.Exported() {
			continue
		}
		t := types.Unalias(object.Type())
		check(name, t)
		if _, isType := object.(*types.TypeName); !isType {
			continue
		}
		if structure, ok := t.Underlying().(*types.Struct); ok {
			for field := range structure.Fields() {
				if field.Exported() || field.Embedded() {
					check(name+"."+field.Name(), types.Unalias(field.Type()))
				}
			}
		} else {
			check(name, t.Underlying())
		}
		for method := range types.NewMethodSet(types.NewPointer(t)).Methods() {
			if method.Obj().Exported() {
				check(name+"."+method.Obj().Name(), method.Type())
			}
		}
	}
	return names
}
