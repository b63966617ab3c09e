// Package architecture_test enforces the rules of docs/architecture.md on the source.
package architecture_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/accentkit/accentkit/internal/testenv"
)

const module = "github.com/accentkit/accentkit/"

// source is what the rules need of a package's non-test files.
type source struct {
	imports []string // without the module's prefix
	strings []string // literals, less import paths
	// originFormat says that it uses the Format of a model's Origin.
	originFormat bool
	codec        bool
}

// tree holds the packages by folder.
type tree map[string]source

func readTree(t *testing.T, files fs.FS) tree {
	t.Helper()
	packages := tree{}
	err := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name()[0] == '_' || !under(name, "formats", "internal", "transforms", "tools")):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		text, err := fs.ReadFile(files, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		dir := path.Dir(name)
		s := packages[dir]
		s.codec = s.codec || strings.Contains(string(text), "formats.Register(") || under(dir, "formats/htk", "formats/kaldi")
		ast.Inspect(file, s.note)
		slices.Sort(s.imports)
		s.imports = slices.Compact(s.imports)
		packages[dir] = s
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return packages
}

func (s *source) note(node ast.Node) bool {
	switch node := node.(type) {
	case *ast.ImportSpec:
		s.imports = append(s.imports, strings.TrimPrefix(strings.Trim(node.Path.Value, `"`), module))
		return false
	case *ast.BasicLit:
		if text, err := strconv.Unquote(node.Value); err == nil {
			s.strings = append(s.strings, text)
		}
	case *ast.SelectorExpr:
		if of, ok := node.X.(*ast.SelectorExpr); ok && of.Sel.Name == "Origin" && node.Sel.Name == "Format" {
			s.originFormat = true
		}
	}
	return true
}

func under(pkg string, tops ...string) bool {
	return slices.ContainsFunc(tops, func(top string) bool { return pkg == top || strings.HasPrefix(pkg, top+"/") })
}

// A rule returns what a package does that it must not.
type rule func(t tree, pkg string) []string

// enforce checks that the repository keeps a rule, and that the rule finds the
// fault of each broken package: a folder with the text after its package clause.
func enforce(t *testing.T, r rule, broken [][2]string) {
	t.Helper()
	repository := readTree(t, os.DirFS(testenv.Root(t)))
	for pkg := range repository {
		for _, fault := range r(repository, pkg) {
			t.Errorf("%s %s", pkg, fault)
		}
	}
	for _, c := range broken {
		planted := readTree(t, fstest.MapFS{
			"formats/codec/a.go":   {Data: []byte("package p; func init() { formats.Register(f) }")},
			"formats/wrapper/a.go": {Data: []byte("package p; " + importing("formats/codec"))},
			c[0] + "/a.go":         {Data: []byte("package p; " + c[1])},
		})
		if len(r(planted, c[0])) == 0 {
			t.Errorf("the rule lets this pass in %s: %s", c[0], c[1])
		}
	}
}

func importing(pkg string) string { return `import "` + module + pkg + `"` }
