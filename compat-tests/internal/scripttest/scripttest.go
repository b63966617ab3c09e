// Package scripttest runs testscript cases against the accentkit binary. It
// serves this module's tests only.
//
// Besides testscript's own, a case has these commands and conditions:
//
//	accentkit ARGS...   run accentkit; "! accentkit" expects failure
//	htk TOOL ARGS...    run the real tool; guard it with [htk]
//	kaldi TOOL ARGS...  run the real tool; guard it with [kaldi]
//	shared              skip the case unless $SHARED exists; fail instead in CI
//
// $TESTDATA is the testdata folder of the calling package.
package scripttest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/accentkit/accentkit/internal/testenv"
)

var built struct {
	sync.Once
	path string
	err  error
}

// Binary builds accentkit into the repository's bin folder, where test
// packages share it, and returns its path.
func Binary(tb testing.TB) string {
	tb.Helper()
	root := testenv.Root(tb)
	built.Do(func() {
		built.path, built.err = build(tb, root)
	})
	if built.err != nil {
		tb.Fatal(built.err)
	}
	return built.path
}

func build(tb testing.TB, root string) (string, error) {
	// Go's test cache sees only the files that a test touches, so touch the sources.
	for _, dir := range []string{"formats", "internal", "transforms", "tools"} {
		if err := filepath.Walk(filepath.Join(root, dir), func(_ string, _ os.FileInfo, err error) error { return err }); err != nil {
			return "", err
		}
	}
	dir := filepath.Join(root, "bin", "test")
	cmd := exec.CommandContext(tb.Context(), "go", "build", "-o", dir+string(filepath.Separator), "./tools/accentkit")
	cmd.Dir = root
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building accentkit: %w\n%s", err, out)
	}
	return exec.LookPath(filepath.Join(dir, "accentkit"))
}

// Run runs each .txtar file in dir as a case.
func Run(t *testing.T, dir string) {
	t.Helper()
	binary, shared := Binary(t), filepath.Join(testenv.Root(t), "..", "shared")
	testdata, err := filepath.Abs("testdata")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: dir,
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", filepath.Dir(binary)+string(filepath.ListSeparator)+env.Getenv("PATH"))
			env.Setenv("SHARED", shared)
			env.Setenv("KALDI_BIN", os.Getenv("KALDI_BIN"))
			env.Values[caseKey{}] = env.T()
			env.Setenv("TESTDATA", testdata)
			return nil
		},
		Condition: func(name string) (bool, error) {
			variable, ok := toolkits[name]
			if !ok {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return os.Getenv(variable) != "", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"accentkit": func(ts *testscript.TestScript, neg bool, args []string) { run(ts, neg, binary, args) },
			"htk":       realTool("htk"),
			"kaldi":     realTool("kaldi"),
			"shared":    func(ts *testscript.TestScript, _ bool, _ []string) { needShared(ts, shared) },
		},
	})
}

var toolkits = map[string]string{"htk": "HTK_BIN", "kaldi": "KALDI_BIN"}

func realTool(toolkit string) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, neg bool, args []string) {
		if len(args) == 0 {
			ts.Fatalf("usage: %s TOOL ARGS...", toolkit)
		}
		for _, dir := range filepath.SplitList(os.Getenv(toolkits[toolkit])) {
			if path, err := exec.LookPath(filepath.Join(dir, args[0])); err == nil {
				run(ts, neg, path, args[1:])
				return
			}
		}
		ts.Fatalf("%s holds no %s", toolkits[toolkit], args[0])
	}
}

func run(ts *testscript.TestScript, neg bool, program string, args []string) {
	switch err := ts.Exec(program, args...); {
	case err != nil && !neg:
		ts.Fatalf("unexpected failure: %v", err)
	case err == nil && neg:
		ts.Fatalf("unexpected success")
	}
}

type caseKey struct{}

func needShared(ts *testscript.TestScript, shared string) {
	_, err := os.Stat(shared)
	switch t, ok := ts.Value(caseKey{}).(testscript.T); {
	case err == nil:
	case os.Getenv("CI") != "" || !ok:
		ts.Fatalf("needs ../shared: %v", err)
	default:
		t.Skip("needs ../shared")
	}
}
