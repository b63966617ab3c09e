package modeleditcmd

import (
	"fmt"
	"strings"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/hed"
	"github.com/accentkit/accentkit/formats/phonemap"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/tools/internal/bilingualcmd"
	"github.com/accentkit/accentkit/tools/internal/rebuildcmd"
	"github.com/accentkit/accentkit/transforms/bilingual"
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
func (s *session) addAccent(c hed.Command, apply bilingualTransform) error {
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
	bilingualcmd.Warn(s.Env, c.Args[1], report)
	s.editor.Replace(result)
	return nil
}

func merge(s *session, c hed.Command) error {
	return s.addAccent(c, func(target, source *hmm.Set, m bilingual.Map, weight float64) (*hmm.Set, bilingual.Report, error) {
		return bilingual.Merge(target, source, m, bilingual.MergeOptions{Weight: weight})
	})
}

func parallel(s *session, c hed.Command) error { return s.addAccent(c, bilingual.Parallel) }

func combine(s *session, c hed.Command) error {
	return s.addAccent(c, func(target, source *hmm.Set, m bilingual.Map, weight float64) (*hmm.Set, bilingual.Report, error) {
		return bilingual.Combine(target, source, m, bilingual.CombineOptions{Weights: []float64{weight}})
	})
}

func rebuild(s *session, c hed.Command) error {
	if err := checkAccentArgs(c); err != nil {
		return err
	}
	edit := rebuildcmd.Edit{Weight: c.Float(0), Speech: c.Args[1], Transcripts: c.Args[2], Lexicon: c.Args[3]}
	result, err := edit.Apply(s.Env, s.editor.Set(), s.Config)
	if err == nil {
		s.editor.Replace(result)
	}
	return err
}
