package architecture_test

import (
	"slices"
	"strings"
	"testing"
)

const kong = "github.com/alecthomas/kong"

// noImport is the rule that a package has none of some imports.
func noImport(forbidden func(t tree, pkg, imported string) bool) rule {
	return func(t tree, pkg string) (faults []string) {
		for _, imported := range t[pkg].imports {
			if forbidden(t, pkg, imported) {
				faults = append(faults, "imports "+imported)
			}
		}
		return faults
	}
}

func TestImportsRunOneWay(t *testing.T) {
	enforce(t, noImport(func(_ tree, pkg, imported string) bool {
		return under(imported, "compat-tests") ||
			under(imported, "tools") && !under(pkg, "tools") ||
			under(imported, "transforms") && under(pkg, "formats")
	}), [][2]string{
		{"formats/kind", importing("transforms/decode")},
		{"transforms/decode", importing("tools/speech")},
		{"internal/labels", importing("tools/speech")},
		{"tools/speech", importing("compat-tests/internal/scripttest")},
	})
}

func (t tree) reachesCodec(pkg string) bool {
	return t[pkg].codec || slices.ContainsFunc(t[pkg].imports, t.reachesCodec)
}

func commandLine(pkg string) bool {
	return under(pkg, kong, "tools/internal/cli", "tools/internal/command", "tools/internal/htk", "tools/internal/demo", "tools/internal/app")
}

// The libraries in tools/internal are held to this too, as public packages import them.
func TestLibrariesDoNotReachTheCommandLine(t *testing.T) {
	enforce(t, noImport(func(_ tree, pkg, imported string) bool {
		return !commandLine(pkg) && pkg != "tools/accentkit" && commandLine(imported)
	}), [][2]string{
		{"tools/adapt", `import "` + kong + `"`},
		{"tools/adapt", importing("tools/internal/cli/flags")},
		{"tools/check", importing("tools/internal/command/check")},
		{"tools/speech", importing("tools/internal/htk/hcopy")},
		{"tools/recogniser", importing("tools/internal/app")},
		{"tools/internal/evidence", importing("tools/internal/demo")},
	})
}

func TestOnlyTheProgramImportsACommand(t *testing.T) {
	enforce(t, noImport(func(_ tree, pkg, imported string) bool {
		return under(imported, "tools/internal/command", "tools/internal/htk") && pkg != "tools/internal/app"
	}), [][2]string{
		{"tools/internal/command/rebuild", importing("tools/internal/command/bilingual")},
		{"tools/internal/command/decode", importing("tools/internal/htk/hvite")},
		{"tools/internal/htk/hvite", importing("tools/internal/htk/train")},
		{"tools/internal/htk/hhed", importing("tools/internal/command/rebuild")},
		{"tools/internal/demo", importing("tools/internal/command/adapt")},
	})
}

func TestTransformsOnlyCompute(t *testing.T) {
	enforce(t, noImport(func(t tree, pkg, imported string) bool {
		return under(pkg, "transforms") &&
			(t.reachesCodec(imported) || slices.Contains(strings.Fields("os os/exec flag log"), imported))
	}), [][2]string{
		{"transforms/decode", importing("formats/codec")},
		{"transforms/decode", importing("formats/wrapper")},
		{"transforms/decode", `import "os"`},
	})
}
