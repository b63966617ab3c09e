// Package app assembles the accentkit program from its commands.
package app

import (
	"context"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	_ "github.com/accentkit/accentkit/formats/all" // every codec
	"github.com/accentkit/accentkit/internal/version"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/command/adapt"
	"github.com/accentkit/accentkit/tools/internal/command/bilingual"
	"github.com/accentkit/accentkit/tools/internal/command/check"
	"github.com/accentkit/accentkit/tools/internal/command/decode"
	"github.com/accentkit/accentkit/tools/internal/command/features"
	"github.com/accentkit/accentkit/tools/internal/command/files"
	"github.com/accentkit/accentkit/tools/internal/command/lexicon"
	"github.com/accentkit/accentkit/tools/internal/command/modeladapt"
	"github.com/accentkit/accentkit/tools/internal/command/nbest"
	"github.com/accentkit/accentkit/tools/internal/command/rebuild"
	"github.com/accentkit/accentkit/tools/internal/command/score"
	"github.com/accentkit/accentkit/tools/internal/htk/hcopy"
	"github.com/accentkit/accentkit/tools/internal/htk/hhed"
	"github.com/accentkit/accentkit/tools/internal/htk/hlist"
	"github.com/accentkit/accentkit/tools/internal/htk/hresults"
	"github.com/accentkit/accentkit/tools/internal/htk/hvite"
	"github.com/accentkit/accentkit/tools/internal/htk/labeledit"
	"github.com/accentkit/accentkit/tools/internal/htk/network"
	"github.com/accentkit/accentkit/tools/internal/htk/train"
)

// Program returns accentkit with all its commands.
func Program() *cli.Program {
	return &cli.Program{
		Name:        "accentkit",
		Version:     version.String(),
		Description: cli.WithExample("Make an HTK or Kaldi recogniser work better for accented speakers.", "accentkit demo"),
		Commands: slices.Concat(
			files.Commands(),
			check.Commands(),
			adapt.Commands(),
			bilingual.Commands(),
			score.Commands(),
			features.Commands(),
			decode.Commands(),
			modeladapt.Commands(),
			rebuild.Commands(),
			lexicon.Commands(),
			nbest.Commands(),
			hresults.Commands(),
			hcopy.Commands(),
			hlist.Commands(),
			hvite.Commands(train.HERest()),
			train.Commands(),
			hhed.Commands(),
			labeledit.Commands(),
			network.Commands(),
			[]cli.Command{linkCommand, completionCommand},
		),
		Parents: map[string]string{
			"model":   "Merge, combine, rebuild or adapt acoustic models.",
			"lexicon": "Learn an accent's pronunciations and rewrite lexicons.",
			"nbest":   "Rescore n-best lists and lattices by pronunciation.",
		},
		Sections: []cli.Section{
			{Title: "Start here", Words: []string{"adapt", "demo"}},
			{Title: "Single methods", Words: []string{"map", "model", "confusions", "lexicon", "speakers", "nbest"}},
			{Title: "Speech", Words: []string{"features", "align", "recognise", "score"}},
			{Title: "Files", Words: []string{"check", "convert", "info", "diff", "formats"}},
			{Title: "Set-up", Words: []string{"link", "completion"}},
		},
	}
}

// Main runs the process's command line and exits.
func Main() {
	log.SetOutput(io.Discard) // the FLAC library logs every frame of some sample rates
	useHugePages()
	paceCollector()
	program, args := Program(), os.Args[1:]
	if name := strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe"); program.Raw(name) != nil {
		args = append([]string{name}, args...)
	}
	env := &cli.Env{Context: context.Background(), Stdin: os.Stdin, Stdout: pipe{os.Stdout}, Stderr: os.Stderr}
	sweepOnSignals()
	complete(program, env)
	os.Exit(program.Run(env, args))
}
