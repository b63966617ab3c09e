package decode_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/internal/testenv"
)

func TestScripts(t *testing.T) { scripttest.Run(t, "scripts") }

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// differ compares two label files: scores to 1e-4 relative, and all else exactly.
func differ(got, want string) error {
	gotLines, wantLines := strings.Split(got, "\n"), strings.Split(want, "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		a, b := strings.Split(gotLines[i], " "), strings.Split(wantLines[i], " ")
		same := len(a) == len(b)
		for j := 0; same && j < len(a); j++ {
			x, _ := strconv.ParseFloat(a[j], 64)
			y, err := strconv.ParseFloat(b[j], 64)
			same = a[j] == b[j] || err == nil && strings.Contains(a[j], ".") && math.Abs(x-y) <= 1e-4*max(math.Abs(y), 1)
		}
		if !same {
			return fmt.Errorf("line %d is %q, but HVite wrote %q", i+1, gotLines[i], wantLines[i])
		}
	}
	if len(gotLines) != len(wantLines) {
		return fmt.Errorf("%d lines, but HVite wrote %d", len(gotLines), len(wantLines))
	}
	return nil
}

func hvite(t *testing.T, dir string, args ...string) string {
	t.Helper()
	return testenv.Run(t, dir, scripttest.Binary(t), append([]string{"HVite", "-l", "*", "-i", "-"}, args...)...)
}

func TestGolden(t *testing.T) {
	for line := range strings.Lines(read(t, "testdata/cases")) {
		fields := strings.Fields(line)
		t.Run(fields[0], func(t *testing.T) {
			if err := differ(hvite(t, "testdata", fields[1:]...), read(t, "testdata/golden/"+fields[0]+".mlf")); err != nil {
				t.Error(err)
			}
		})
	}
}

// TestTestBed repeats the start of each of the test bed's runs of real HVite.
func TestTestBed(t *testing.T) {
	const english = "-H models/english/hmmdefs "
	const utterances = 12
	dir := testenv.Shared(t, "testbed")
	for reference, args := range map[string]string{
		"words.accent-dev":     english + "-w sets/accent-dev.slf -s 16 -p -20 -t 220 sets/accent-dev.dict models/english/hmmlist",
		"phones.accent-dev":    english + "-w sets/phones.slf -s 5 sets/phones.dict models/english/hmmlist",
		"aligned.accent-train": english + "-a -m -b <s> -I sets/accent-train.mlf all.dict models/english/hmmlist",
		"mandarin-phones.accent-train": "-H models/mandarin/macros -H models/mandarin/hmmdefs " +
			"-w sets/mandarin-phones.slf -p -10 sets/mandarin-phones.dict models/mandarin/hmmlist",
	} {
		t.Run(reference, func(t *testing.T) {
			files := strings.Fields(read(t, filepath.Join(dir, "sets", filepath.Ext(reference)[1:]+".scp")))[:utterances]
			entries := strings.SplitAfter(read(t, filepath.Join(dir, "reference", reference+".mlf")), "\n.\n")[:utterances]
			got := hvite(t, dir, append(strings.Fields("-C config/decode.conf "+args), files...)...)
			if err := differ(got, strings.Join(entries, "")); err != nil {
				t.Error(err)
			}
		})
	}
}
