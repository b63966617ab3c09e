package bilingual

import (
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/internal/phoneset"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/evidence"
	"github.com/accentkit/accentkit/transforms/bilingual"
)

func (c *mapCommand) byFrame(env *cli.Env) ([]bilingual.Ranking, error) {
	tally := bilingual.Tally{Ignore: c.ignores}
	if err := evidence.EachPair(env.Options(), c.Aligned, c.Recognised, tally.AddFrames); err != nil {
		return nil, err
	}
	return c.amongSources(env, tally.Rank())
}

func (c *mapCommand) byCorrections(env *cli.Env) ([]bilingual.Ranking, error) {
	tally := bilingual.Tally{Ignore: c.ignores}
	err := evidence.EachPair(env.Options(), c.Canonical, c.Corrected, func(canonical, corrected []transcript.Label) error {
		tally.AddCorrections(transcript.Names(canonical), transcript.Names(corrected))
		return nil
	})
	if err != nil {
		return nil, err
	}
	rankings := tally.Rank()
	for i, r := range rankings {
		candidates := slices.DeleteFunc(r.Candidates, func(k bilingual.Candidate) bool { return k.Share < c.MinShare })
		// The map is about what replaces a phone, so the phone itself comes last.
		if at := slices.IndexFunc(candidates, func(k bilingual.Candidate) bool { return k.Source == r.Target }); at >= 0 {
			itself := candidates[at]
			candidates = append(slices.Delete(candidates, at, at+1), itself)
		}
		rankings[i].Candidates = candidates
	}
	return c.amongSources(env, rankings)
}

// amongSources drops the candidates that the source models lack, if those are given.
func (c *mapCommand) amongSources(env *cli.Env, rankings []bilingual.Ranking) ([]bilingual.Ranking, error) {
	if len(c.Source.Source) == 0 {
		return rankings, nil
	}
	phones, err := c.sourcePhones(env)
	for i, r := range rankings {
		rankings[i].Candidates = slices.DeleteFunc(r.Candidates, func(k bilingual.Candidate) bool { return !slices.Contains(phones, k.Source) })
	}
	return rankings, err
}

func (c *mapCommand) byFeatures(env *cli.Env) ([]bilingual.Ranking, error) {
	targets, err := c.phones(modelio.WithKaldi(env.Options(), c.Model.Tree, c.Model.Phones), c.Model.Model, c.Model.HMMList)
	if err != nil {
		return nil, err
	}
	sources, err := c.sourcePhones(env)
	if err != nil {
		return nil, err
	}
	targetTable, err := phoneset.Resolve("--phone-set", c.TargetTable, targets, env.Options())
	if err != nil {
		return nil, err
	}
	sourceTable, err := phoneset.Resolve("--source-phone-set", c.SourceTable, sources, env.Options())
	if err != nil {
		return nil, err
	}
	return bilingual.RankByFeatures(targets, targetTable, sources, sourceTable), nil
}

func (c *mapCommand) sourcePhones(env *cli.Env) ([]string, error) {
	return c.phones(modelio.WithKaldi(env.Options(), c.Source.SourceTree, c.Source.SourcePhones), c.Source.Source, c.Source.SourceHmmlist)
}

// phones returns the speech phones of a model set, an HMM list or a lexicon.
func (c *mapCommand) phones(opts formats.Options, files []string, list string) ([]string, error) {
	names, err := modelNames(opts, files, list)
	var phones []string
	for _, name := range names {
		if phone, _ := lexicon.CutPosition(hmm.Centre(name)); !c.ignores(phone) {
			phones = append(phones, phone)
		}
	}
	slices.Sort(phones)
	return slices.Compact(phones), err
}

func modelNames(opts formats.Options, files []string, list string) ([]string, error) {
	kind := hmm.DataKind
	if len(files) == 1 && files[0] != "-" {
		in, err := formats.Open(files[0], opts)
		if err != nil {
			return nil, err
		}
		defer in.Close()
		f, err := formats.Detect(in, hmm.DataKind, hmm.ListKind, lexicon.DataKind)
		if err != nil {
			return nil, err
		}
		kind = f.Kind
	}
	switch kind {
	case hmm.ListKind:
		l, err := formats.Load[*hmm.List](files[0], opts)
		if err != nil {
			return nil, err
		}
		var names []string
		for _, e := range l.Entries {
			names = append(names, e.Logical)
		}
		return names, nil
	case lexicon.DataKind:
		l, err := formats.Load[*lexicon.Lexicon](files[0], opts)
		if err != nil {
			return nil, err
		}
		return l.Phones(), nil
	}
	set, err := modelio.Load(opts, files, list)
	if err != nil {
		return nil, err
	}
	return bilingual.Phones(set), nil
}
