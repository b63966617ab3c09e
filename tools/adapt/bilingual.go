package adapt

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/phonemap"
	"github.com/accentkit/accentkit/internal/phoneset"
	"github.com/accentkit/accentkit/tools/internal/bilingualcmd"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/phonetics"
)

// mapSeconds is enough speech to count a phone map on.
const mapSeconds = 15 * 60

// prepareSource checks the source models and settles the phone map.
func (p *pipeline) prepareSource() (err error) {
	source := p.opts.Source
	if source == nil {
		return nil
	}
	if err := bilingual.Compatible(p.base.Set, source); err != nil {
		return fmt.Errorf("--source: %w", err)
	}
	h := sha256.New()
	if err := saveBinary("-", source, formats.Options{Stdout: h}); err != nil {
		return err
	}
	digest := string(h.Sum(nil))
	switch {
	case p.opts.Map != "":
		var m phonemap.Map
		m, err = phonemap.Load(p.opts.Map, p.env.Options())
		p.phoneMap = bilingual.Map(m)
	case len(p.folds) > 0:
		speech := p.all.thinned(mapSeconds)
		p.phoneMap, err = cached(p.store, keyOf(digest, string(p.original.Model), string(p.original.Lexicon), speech.key()), "map",
			func() (bilingual.Map, error) { return p.countMap(speech) })
	default:
		p.phoneMap, err = p.featureMap()
	}
	p.sourceKey = keyOf(digest, fmt.Sprint(p.phoneMap))
	return err
}

func (p *pipeline) countMap(speech part) (_ bilingual.Map, err error) {
	l := bilingualcmd.Listening{Source: p.opts.Source, Data: p.data[learning], Penalty: bilingualcmd.DefaultPenalty}
	if l.Target, l.Compiler, err = p.prepare(p.original); err != nil {
		return nil, err
	}
	var tally bilingual.Tally
	indexes := newTask(p.original, speech).Indexes
	err = l.Count(p.env, &tally, selected(l.Data.Speech, indexes), len(indexes))
	return bilingual.Best(tally.Rank()), err
}

func (p *pipeline) featureMap() (bilingual.Map, error) {
	targets := slices.DeleteFunc(bilingual.Phones(p.base.Set), phonetics.IsSilence)
	sources := slices.DeleteFunc(bilingual.Phones(p.opts.Source), phonetics.IsSilence)
	targetTable, err := phoneset.Resolve("--phone-set", p.inputs.PhoneSet, targets, p.env.Options())
	if err != nil {
		return nil, err
	}
	sourceTable, err := phoneset.Resolve("--source-phone-set", p.opts.SourcePhoneSet, sources, p.env.Options())
	if err != nil {
		return nil, err
	}
	return bilingual.Best(bilingual.RankByFeatures(targets, targetTable, sources, sourceTable)), nil
}

// changing returns a method that needs no speech.
func (p *pipeline) changing(m method, change func(*hmm.Set) (*hmm.Set, error)) method {
	m.offline = true
	m.apply = func(k key, from system, _ part) (system, error) {
		set, err := p.set(from)
		if err == nil {
			set, err = applicable(change(set))
		}
		if err != nil {
			return system{}, err
		}
		return p.withModel(from, k, set)
	}
	return m
}

func withoutReport(set *hmm.Set, _ bilingual.Report, err error) (*hmm.Set, error) { return set, err }

func (p *pipeline) merge(weight float64) method {
	return p.changing(method{
		name: "merge", label: fmt.Sprintf("merge(%g)", weight),
		description: fmt.Sprintf("Each state takes in the mixture of its first-language phone, with weight %g.", weight),
	}, func(set *hmm.Set) (*hmm.Set, error) {
		return withoutReport(bilingual.Merge(set, p.opts.Source, p.phoneMap, bilingual.MergeOptions{Weight: weight}))
	})
}

func (p *pipeline) parallel(weight float64) method {
	return p.changing(method{
		name: "parallel", label: fmt.Sprintf("parallel(%g)", weight),
		description: fmt.Sprintf("Each model stands beside its first-language phone, which is entered with probability %g.", weight),
	}, func(set *hmm.Set) (*hmm.Set, error) {
		return withoutReport(bilingual.Parallel(set, p.opts.Source, p.phoneMap, weight))
	})
}

func (p *pipeline) combine(weight float64) method {
	return p.changing(method{
		name: "combine", label: fmt.Sprintf("combine(%g)", weight),
		description: fmt.Sprintf("Each mean moves %g of the way to its first-language phone.", weight),
	}, func(set *hmm.Set) (*hmm.Set, error) {
		return withoutReport(bilingual.Combine(set, p.opts.Source, p.phoneMap, bilingual.CombineOptions{Weights: []float64{weight}}))
	})
}

func (p *pipeline) simplify(probability float64) method {
	return method{
		name: "simplify", label: fmt.Sprintf("simplify(%g)", probability), offline: true,
		description: fmt.Sprintf("Variants, each with probability %g, in which a consonant that ends a syllable is dropped, devoiced or followed by a schwa.", probability),
		apply: func(k key, s system, _ part) (system, error) {
			table, err := applicable(p.phoneTable())
			if err != nil {
				return s, err
			}
			usable, err := p.hasModels()
			if err != nil {
				return s, err
			}
			lex, err := bilingual.Simplify(p.lexicon, table, bilingual.SimplifyOptions{Probability: probability, Usable: usable})
			if err != nil {
				return s, err
			}
			return p.withVariants(s, k, lex)
		},
	}
}
