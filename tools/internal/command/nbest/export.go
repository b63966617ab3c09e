package nbest

import (
	"fmt"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/save"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/transforms/rescore"
)

type export struct {
	Output     string        `short:"o" required:"" placeholder:"DIR" help:"The folder to write."`
	Use        rescorerFlags `embed:""`
	Recognised string        `aliases:"recognized,phones" placeholder:"FILE" help:"Recognised phones to write as discrete features."`
}

func (c *export) Run(env *cli.Env) error {
	r, err := c.Use.load(env)
	if err != nil {
		return err
	}
	set, dict := r.WordModels(), &lexicon.Lexicon{}
	for _, m := range set.Models {
		dict.Entries = append(dict.Entries, lexicon.Pronunciation{Word: m.Name, Phones: []string{m.Name}})
	}
	dict.Sort()
	return formats.WriteFile(c.Output, env.Options(), func(dir *formats.Output) error {
		for _, file := range []struct {
			name, format string
			item         formats.Item
		}{{"hmmdefs", "htk-mmf", set}, {"hmmlist", "htk-hmmlist", set.List}, {"dict", "htk-dict", dict}} {
			if err := save.Within(dir, file.name, file.format, file.item); err != nil {
				return err
			}
		}
		codebook, err := dir.Within("codebook")
		if err != nil {
			return err
		}
		for _, phone := range r.Model.Phones {
			fmt.Fprintln(codebook, phone)
		}
		return c.features(env, dir, r)
	})
}

func (c *export) features(env *cli.Env, dir *formats.Output, r *rescore.Rescorer) error {
	if c.Recognised == "" {
		return nil
	}
	for u, err := range formats.Read[*transcript.Utterance](c.Recognised, env.Options()) {
		if err != nil {
			return err
		}
		m := &feature.Matrix{Name: u.Name, Kind: feature.Discrete, Dim: 1}
		for _, entry := range r.Codebook(u.Labels()) {
			m.Values = append(m.Values, float32(entry))
		}
		if err := save.Within(dir, u.Name+".dis", "htk-param", m); err != nil {
			return err
		}
	}
	return nil
}
