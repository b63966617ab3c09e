package check_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/tools/check"
)

func repairing(t *testing.T) check.Options {
	return check.Options{Paths: []string{"testdata/text"}, Lexicon: "testdata/lexicon.txt", Fix: filepath.Join(t.TempDir(), "text")}
}

func TestRepairWithProgress(t *testing.T) {
	var calls []string
	opts := repairing(t)
	opts.Progress = func(stage string, done, total int) {
		calls = append(calls, fmt.Sprintf("%s %d/%d", stage, done, total))
	}
	report, err := check.Run(t.Context(), opts)
	if err != nil {
		t.Fatal(err)
	}
	if text, _ := os.ReadFile(opts.Fix); !report.OK || len(report.Changes) != 1 || string(text) != "u1 i can't go\nu2 i go\n" {
		t.Errorf("wrote %q, and reported %+v", text, report)
	}
	if want := []string{"files 0/2", "files 1/2", "files 2/2"}; !slices.Equal(calls, want) {
		t.Errorf("got the progress %q, want %q", calls, want)
	}
}

func TestCancelledRunGivesNoReport(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := check.Run(ctx, check.Options{Paths: []string{"testdata/text"}, Progress: func(string, int, int) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestBadOptions(t *testing.T) {
	text := []string{"testdata/text"}
	for want, opts := range map[string]check.Options{
		"name the files":         {},
		"unknown format":         {Paths: text, Files: formats.Options{Format: "none"}},
		"no file to repair":      {Lexicon: "testdata/lexicon.txt", Fix: t.TempDir()},
		"would change the input": {Paths: text, Fix: text[0]},
	} {
		if _, err := check.Run(t.Context(), opts); !errors.Is(err, check.ErrOptions) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestIPAIsParsed(t *testing.T) {
	files := formats.Options{Format: "phone-ipa", Stdin: strings.NewReader("a a\nb %\n")}
	report, err := check.Run(t.Context(), check.Options{Paths: []string{"-"}, Files: files})
	if err != nil || report.Errors != 1 || report.Problems[0].Line != 2 {
		t.Errorf("got %+v, %v", report, err)
	}
}
