package hhed

import (
	"fmt"
	"strings"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/hed"
	"github.com/accentkit/accentkit/formats/phonemap"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/internal/phoneset"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/internal/evidence"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/recogniser/htk"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/reconstruct"
)

type bilingualTransform func(target, source *hmm.Set, m bilingual.Map, weight float64) (*hmm.Set, bilingual.Report, error)

// checkAccentArgs checks a weight followed by paths, which must not reach a shell.
func checkAccentArgs(c hed.Command) error {
	if w := c.Float(0); w < 0 || w > 1 {
		return fmt.Errorf("found the weight %g, expected 0 to 1", w)
	}
	for _, path := range c.Args[1:] {
		if strings.HasSuffix(strings.TrimSpace(path), "|") {
			return fmt.Errorf("found the command %q, expected a file", path)
		}
	}
	return nil
}

// addAccent runs a command whose arguments are a weight, a phone map and the source's files.
func (s *scriptRun) addAccent(c hed.Command, apply bilingualTransform) error {
	if err := checkAccentArgs(c); err != nil {
		return err
	}
	opts := s.Options()
	m, err := phonemap.Load(c.Args[1], opts)
	if err != nil {
		return err
	}
	source, err := modelio.Load(opts, c.Args[2:], "")
	if err != nil {
		return err
	}
	result, report, err := apply(s.editor.Set(), source, bilingual.Map(m), c.Float(0))
	if err != nil {
		return err
	}
	phoneset.WarnUnmapped(opts, c.Args[1], report)
	s.editor.Replace(result)
	return nil
}

func merge(s *scriptRun, c hed.Command) error {
	return s.addAccent(c, func(target, source *hmm.Set, m bilingual.Map, weight float64) (*hmm.Set, bilingual.Report, error) {
		return bilingual.Merge(target, source, m, bilingual.MergeOptions{Weight: weight})
	})
}

func parallel(s *scriptRun, c hed.Command) error { return s.addAccent(c, bilingual.Parallel) }

func combine(s *scriptRun, c hed.Command) error {
	return s.addAccent(c, func(target, source *hmm.Set, m bilingual.Map, weight float64) (*hmm.Set, bilingual.Report, error) {
		return bilingual.Combine(target, source, m, bilingual.CombineOptions{Weights: []float64{weight}})
	})
}

func rebuild(s *scriptRun, c hed.Command) error {
	if err := checkAccentArgs(c); err != nil {
		return err
	}
	loaded, err := htk.New(s.editor.Set(), s.Config, s.Options())
	if err != nil {
		return err
	}
	system, err := recogniser.New(loaded, recogniser.Files{Lexicon: c.Args[3]}, flags.Options(s.Env))
	if err != nil {
		return err
	}
	labelled, err := evidence.LabelFiles(s.Context, system, speech.Files{Speech: c.Args[1], Transcripts: c.Args[2]})
	if err != nil {
		return err
	}
	found, _, err := reconstruct.Analyse(system.Set, labelled.Counts, reconstruct.DefaultThresholds())
	if err != nil {
		return err
	}
	opts := reconstruct.DefaultOptions()
	opts.Jobs = s.Jobs
	rebuilt, err := reconstruct.Rebuild(system.Set, labelled.Speech, found, opts)
	if err != nil {
		return err
	}
	result, err := rebuilt.Weighted(c.Float(0))
	if err == nil {
		s.editor.Replace(result)
	}
	return err
}
