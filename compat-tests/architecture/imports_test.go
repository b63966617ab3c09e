// Package architecture_test enforces the direction of imports.
package architecture_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/accentkit/accentkit/internal/testenv"
)

const module = "github.com/accentkit/accentkit/"

// graph holds the imports of the packages' non-test files.
type graph struct {
	imports map[string][]string
	codecs  map[string]bool
}

func readGraph(t *testing.T, tree fs.FS) graph {
	t.Helper()
	g := graph{map[string][]string{}, map[string]bool{}}
	for _, top := range []string{"formats", "internal", "transforms", "tools"} {
		err := fs.WalkDir(tree, top, func(name string, _ fs.DirEntry, err error) error {
			if err != nil || filepath.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
				return err
			}
			source, err := fs.ReadFile(tree, name)
			if err != nil {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
			if err != nil {
				return err
			}
			dir := path.Dir(name)
			for _, spec := range file.Imports {
				g.imports[dir] = append(g.imports[dir], strings.TrimPrefix(strings.Trim(spec.Path.Value, `"`), module))
			}
			if strings.Contains(string(source), "formats.Register(") || under(dir, "formats/htk") || under(dir, "formats/kaldi") {
				g.codecs[dir] = true
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return g
}

func under(pkg, top string) bool { return pkg == top || strings.HasPrefix(pkg, top+"/") }

func (g graph) reachesCodec(pkg string) bool {
	return g.codecs[pkg] || slices.ContainsFunc(g.imports[pkg], g.reachesCodec)
}

func (g graph) violations() []string {
	var found []string
	for pkg, imports := range g.imports {
		for _, imported := range imports {
			upward := under(imported, "compat-tests") ||
				under(imported, "tools") && !under(pkg, "tools") ||
				under(imported, "transforms") && under(pkg, "formats")
			impure := under(pkg, "transforms") &&
				(g.reachesCodec(imported) || slices.Contains([]string{"os", "os/exec", "flag", "log", "github.com/alecthomas/kong"}, imported))
			if upward || impure {
				found = append(found, pkg+" imports "+imported)
			}
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

func TestImportsRunOneWay(t *testing.T) {
	for _, v := range readGraph(t, os.DirFS(testenv.Root(t))).violations() {
		t.Error(v)
	}
}

func TestViolationsAreFound(t *testing.T) {
	importing := func(pkg string) *fstest.MapFile {
		return &fstest.MapFile{Data: []byte(`package p; import "` + module + pkg + `"`)}
	}
	got := readGraph(t, fstest.MapFS{
		"formats/codec/a.go":   {Data: []byte("package p; func init() { formats.Register(f) }")},
		"internal/i/a.go":      importing("formats/kind"),
		"formats/wrapper/a.go": importing("formats/codec"),
		"formats/kind/a.go":    importing("transforms/t"),
		"transforms/t/a.go":    importing("formats/wrapper"),
		"tools/t/a.go":         importing("formats/codec"),
	}).violations()
	if want := []string{"formats/kind imports transforms/t", "transforms/t imports formats/wrapper"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
