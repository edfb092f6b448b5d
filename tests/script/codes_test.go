package script

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// codesInSource returns every string literal that the product assigns to something named code or
// Code, or passes for a parameter of that name.
func codesInSource(t *testing.T) (codes []string) {
	files := productFiles(t)
	position := map[string]int{} // of the parameter, by the function's package and name
	for _, file := range files {
		for _, declaration := range file.Decls {
			if f, ok := declaration.(*ast.FuncDecl); ok && codeParameter(f) >= 0 {
				position[file.Name.Name+"."+f.Name.Name] = codeParameter(f)
			}
		}
	}
	add := func(value ast.Expr) {
		if literal, ok := value.(*ast.BasicLit); ok && literal.Kind == token.STRING {
			code, _ := strconv.Unquote(literal.Value)
			codes = append(codes, code)
		}
	}
	for _, file := range files {
		for node := range ast.Preorder(file) {
			switch n := node.(type) {
			case *ast.KeyValueExpr:
				if isCode(n.Key) {
					add(n.Value)
				}
			case *ast.AssignStmt:
				if i := slices.IndexFunc(n.Lhs, isCode); i >= 0 && i < len(n.Rhs) {
					add(n.Rhs[i])
				}
			case *ast.CallExpr:
				qualifier, name := split(n.Fun)
				for _, owner := range []string{qualifier, file.Name.Name} {
					if i, ok := position[owner+"."+name]; ok && i < len(n.Args) {
						add(n.Args[i])
					}
				}
			}
		}
	}
	slices.Sort(codes)
	return slices.Compact(codes)
}

func productFiles(t *testing.T) (files []*ast.File) {
	for _, folder := range []string{"lib", "internal/cli", "internal/commands"} {
		must(t, filepath.WalkDir(filepath.Join(project(t), folder), func(path string, _ fs.DirEntry, err error) error {
			if err != nil || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
			if err == nil && !strings.HasSuffix(file.Name.Name, "test") {
				files = append(files, file)
			}
			return err
		}))
	}
	return files
}

func codeParameter(f *ast.FuncDecl) int {
	var names []*ast.Ident
	for _, field := range f.Type.Params.List {
		names = append(names, field.Names...)
	}
	return slices.IndexFunc(names, func(name *ast.Ident) bool { return isCode(name) })
}

func isCode(e ast.Expr) bool {
	_, name := split(e)
	return strings.EqualFold(name, "code")
}

// split takes apart "name" or "qualifier.name".
func split(e ast.Expr) (qualifier, name string) {
	switch e := e.(type) {
	case *ast.Ident:
		return "", e.Name
	case *ast.SelectorExpr:
		_, qualifier = split(e.X)
		return qualifier, e.Sel.Name
	}
	return "", ""
}
