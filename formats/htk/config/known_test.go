package config

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/testenv"
)

// product returns the text of all the code but the table and the tests.
func product(t *testing.T) string {
	t.Helper()
	var text strings.Builder
	for _, dir := range []string{"formats/htk/config", "internal", "tools"} {
		err := filepath.WalkDir(filepath.Join(testenv.Root(t), dir), func(path string, _ fs.DirEntry, err error) error {
			if err == nil && strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") && filepath.Base(path) != "known.go" {
				var data []byte
				data, err = os.ReadFile(path)
				text.Write(data)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return text.String()
}

func TestCodeKeepsToTheTable(t *testing.T) {
	code, done := product(t), []string{"TRACE"}
	// Some names are put together from a family and a part.
	composed := regexp.MustCompile(`^(?:MLLRMEAN|MLLRCOV|CMLLR|CMEAN|VARSCALE)(ADAPTKIND|BASECLASS|REGTREE|SPLITTHRESH|BLOCKSIZE|DIR|MASK|PATHMASK)$`)
	for name, m := range known {
		for setting := range strings.FieldsSeq(m.done) {
			if done = append(done, setting); !strings.Contains(code, `"`+composed.ReplaceAllString(setting, "$1")+`"`) {
				t.Errorf("%s: %s is listed as done, but no code reads it", name, setting)
			}
		}
		// A tool reads its own module's settings for TRACE.
		if m.refused != "" && !regexp.MustCompile(`\.For\([^)]*"`+name+`"|Name: +"(?i:`+name+`)"`).MatchString(code) {
			t.Errorf("no code reads the settings of %s, so none is refused", name)
		}
	}
	for _, m := range regexp.MustCompile(`\.(?:Bool|Int|Float|String|Lookup|Refuse)\("([A-Z0-9]+)"`).FindAllStringSubmatch(code, -1) {
		if !slices.Contains(done, m[1]) {
			t.Errorf("the code reads %s, which is not listed as done", m[1])
		}
	}
}

func TestRefusedSettingsAreNamed(t *testing.T) {
	for name, m := range known {
		for entry := range strings.FieldsSeq(m.refused) {
			setting, harmless, hasHarmless := strings.Cut(entry, "=")
			with := func(module, value string) error {
				return (&Config{[]Setting{{Module: module, Name: setting, Value: value}}}).For(name).Err()
			}
			if err := with("", "7"); err == nil || !strings.Contains(err.Error(), setting) {
				t.Errorf("%s: %s = 7 gives %v", name, setting, err)
			}
			if with("HMEM", "7") != nil || hasHarmless && with(name, harmless) != nil {
				t.Errorf("%s: %s is refused where it does no harm", name, setting)
			}
		}
	}
}

func TestGzipNeedsNoCommand(t *testing.T) {
	for _, c := range []struct {
		name, value string
		want        formats.Filter
	}{
		{"HNETFILTER", "gunzip -c $", formats.Filter{}},
		{"HNETFILTER", "/bin/gzip -d -c < $.gz", formats.Filter{Suffix: ".gz"}},
		{"HNETFILTER", "gzip -cd $", formats.Filter{}},
		{"HNETFILTER", "zcat $.Z1", formats.Filter{Suffix: ".Z1"}},
		{"HNETFILTER", "gzip -c $", formats.Filter{Command: "gzip -c $"}},
		{"HNETFILTER", "zcat $.gz | sort", formats.Filter{Command: "zcat $.gz | sort", Suffix: ".gz"}},
		{"HNETOFILTER", "gzip -9 -c >$.gz", formats.Filter{Suffix: ".gz"}},
		{"HNETOFILTER", "gzip -c >> $", formats.Filter{Command: "gzip -c >> $"}},
	} {
		input, output := (&Config{[]Setting{{Name: c.name, Value: c.value}}}).Filters()
		got, ok := input["lattice"]
		if !ok {
			got, ok = output["lattice"]
		}
		if !ok || got != c.want {
			t.Errorf("%s: got %+v, want %+v", c.value, got, c.want)
		}
	}
}
