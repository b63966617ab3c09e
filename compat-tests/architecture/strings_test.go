package architecture_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	_ "github.com/accentkit/accentkit/formats/all"
)

func TestTransformsKnowNoToolkit(t *testing.T) {
	toolkit := regexp.MustCompile(`^(htk|kaldi|mfa)(-[a-z-]*)?$`)
	enforce(t, func(t tree, pkg string) (faults []string) {
		if !under(pkg, "transforms") {
			return nil
		}
		if t[pkg].originFormat {
			faults = append(faults, "asks for the format of a model's origin")
		}
		for _, text := range t[pkg].strings {
			if toolkit.MatchString(text) || slices.ContainsFunc(formats.All(), func(f *formats.Format) bool {
				return toolkit.MatchString(f.Name) && strings.Contains(text, f.Name)
			}) {
				faults = append(faults, fmt.Sprintf("names a toolkit's format in %q", text))
			}
		}
		return faults
	}, [][2]string{
		{"transforms/decode", `var name = set.Origin.Format()`},
		{"transforms/decode", `var is = strings.HasPrefix(name, "kaldi")`},
		{"transforms/decode", `const advice = "convert it to htk-mmf"`},
	})
}

// foreignFlags are those of the programs that a package runs.
var foreignFlags = map[string][]string{
	"tools/recogniser/kaldi": {
		"--phone-symbol-table", "--position-dependent-phones", "--disambig-symbol", "--read-symbol-table", "--nj", "--acwt",
		"--post-decode-acwt", "--self-loop-scale", "--acoustic-scale", "--mfcc-config", "--online-ivector-dir", "--config",
	},
	"tools/adapt/queue": {"--parsable", "--job-name", "--array", "--output", "--noheader", "--format", "--jobs"},
}

// Libraries name options by their Go fields, which cli.AsFlags turns into flags.
func TestLibrariesNameNoFlag(t *testing.T) {
	flag := regexp.MustCompile(`(?:^|[^\w-])(--[a-z][a-z-]*)`)
	enforce(t, func(t tree, pkg string) (faults []string) {
		if !under(pkg, "tools") || commandLine(pkg) || pkg == "tools/internal/nnet3" { // all of its flags are Kaldi's
			return nil
		}
		for _, text := range t[pkg].strings {
			for _, match := range flag.FindAllStringSubmatch(text, -1) {
				if !slices.Contains(foreignFlags[pkg], match[1]) {
					faults = append(faults, fmt.Sprintf("names the flag %s in %q", match[1], text))
				}
			}
		}
		return faults
	}, [][2]string{
		{"tools/speech", `var err = errors.New("give --speakers")`},
		{"tools/adapt", `const flag = "--nj"`},
		{"tools/adapt/queue", `const flag = "--shards"`},
		{"tools/check/internal/audit", "const remedy = `use --fix`"},
		{"tools/internal/evidence", `const remedy = "(--lexicon)"`},
	})
}
