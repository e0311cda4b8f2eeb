package kernels_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// TestEveryKernelCanBePreempted reads the module's source. The runtime can stop a
// goroutine anywhere in Go code, and at the entry of a function that calls others,
// but never in assembly. So it is enough that each call of assembly has a function
// of its own that is not inlined, in which a limit on the work comes first.
func TestEveryKernelCanBePreempted(t *testing.T) {
	declared, called := map[string]bool{}, map[string]bool{}
	err := filepath.WalkDir("..", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (entry.Name() == "build" || entry.Name() == ".git"):
			return fs.SkipDir
		case filepath.Ext(path) != ".go":
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for _, declaration := range file.Decls {
			fn, isFunction := declaration.(*ast.FuncDecl)
			if isFunction && fn.Body == nil {
				declared[fn.Name.Name] = true
			}
			for _, name := range assemblyIn(declaration) {
				if called[name] = true; !isFunction || !yields(fn) {
					t.Errorf("%s calls asm.%s where the collector may have to wait", path, name)
				}
			}
		}
		return nil
	})
	if err != nil || len(declared) == 0 {
		t.Fatalf("no assembly found: %v", err)
	}
	for name := range declared {
		if !called[name] {
			t.Errorf("no call of %s was found", name)
		}
	}
}

// assemblyIn lists the functions of package asm that some code names.
func assemblyIn(code ast.Node) (names []string) {
	for node := range ast.Preorder(code) {
		if s, ok := node.(*ast.SelectorExpr); ok && types.ExprString(s.X) == "asm" {
			names = append(names, s.Sel.Name)
		}
	}
	return names
}

var limitOnWork = regexp.MustCompile(`^[^&|]+ > backend\.(Chunk|MostWork)$`)

// yields reports whether fn is one switch, with no assembly up to its limit and no loop after it.
func yields(fn *ast.FuncDecl) bool {
	notInlined := func(c *ast.Comment) bool { return strings.HasPrefix(c.Text, "//go:noinline") }
	choice, isSwitch := fn.Body.List[0].(*ast.SwitchStmt)
	if fn.Doc == nil || !slices.ContainsFunc(fn.Doc.List, notInlined) || !isSwitch || len(fn.Body.List) > 1 {
		return false
	}
	limited := false
	for _, statement := range choice.Body.List {
		branch := statement.(*ast.CaseClause)
		if assemblyIn(branch) != nil && (!limited || len(branch.Body) > 1 || !isOneCall(branch.Body[0])) {
			return false
		}
		limited = limited || len(branch.List) == 1 && limitOnWork.MatchString(types.ExprString(branch.List[0]))
	}
	return true
}

func isOneCall(s ast.Stmt) bool {
	switch s.(type) {
	case *ast.ExprStmt, *ast.ReturnStmt:
		return len(assemblyIn(s)) == 1
	}
	return false
}
