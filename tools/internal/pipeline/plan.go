package pipeline

import "github.com/accentkit/accentkit/transforms/pronounce"

var methodNames = []string{"merge", "parallel", "combine", "mllr", "map", "grow", "mmi", "rebuild", "blend", "tables", "trees", "rescore"}

// prediction is the recipe for when there is no speech to choose one on.
func (p *pipeline) prediction() recipe { return recipe{p.merge(0.5)} }

// search measures the baseline and the methods, alone and stacked. It returns
// the baseline twice if nothing helps.
func (p *pipeline) search() (baseline, chosen *trial) {
	if baseline = p.try(nil, nil, 4); baseline == nil {
		return nil, nil
	}
	predicted := p.searchPredictions(baseline)
	acoustic := p.searchModels(baseline, predicted)
	chosen = better(p.searchLexicons(baseline), p.searchLexicons(acoustic))
	if len(p.native.utterances) > 0 {
		chosen = p.withinNativeLoss(baseline, chosen, acoustic)
	}
	if p.err != nil || !convincing(chosen, baseline) {
		return baseline, baseline
	}
	return baseline, chosen
}

// searchPredictions tries the methods that draw on the first language's models.
func (p *pipeline) searchPredictions(baseline *trial) *trial {
	if p.opts.Source == nil {
		return baseline
	}
	best := better(p.extend(baseline, p.merge(0.5)), p.extend(baseline, p.combine(0.3)))
	if len(best.recipe) > 0 && best.recipe[0].name == "merge" {
		best = better(best, p.try(recipe{p.merge(0.25)}, best, 1))
	}
	// Parallel models have other topologies, which would make trees and graphs stale.
	if p.base.Kaldi == nil && p.base.Set.Trees == nil {
		best = better(best, p.extend(baseline, p.parallel(0.5)))
	}
	return best
}

// searchModels trains on the accented speech, from few parameters to many.
func (p *pipeline) searchModels(baseline, predicted *trial) *trial {
	regressed := p.extend(baseline, p.mllr(1000))
	best := better(p.extend(baseline, p.maximumAPosteriori(10, 4)), p.extend(regressed, p.maximumAPosteriori(10, 4)))
	if len(predicted.recipe) > 0 && predicted.recipe[0].name != "parallel" {
		best = better(best, p.extend(p.extend(predicted, p.mllr(1000)), p.maximumAPosteriori(10, 4)))
	}
	if more := p.extend(best, p.maximumAPosteriori(10, 4)); more != best {
		best = p.extend(more, p.grow())
	} else {
		// There is little speech, so try trusting it less.
		best = better(best, p.extend(regressed, p.maximumAPosteriori(30, 2)))
	}
	best = p.extend(best, p.discriminate(2, 6, 2, 100))
	return better(predicted, best)
}

// searchLexicons adds variants to the lexicon of a system, more while that helps.
func (p *pipeline) searchLexicons(t *trial) *trial {
	how := pronounce.TableMethod
	best := p.extend(t, p.variants(how, 8))
	if trees := p.extend(t, p.variants(pronounce.TreeMethod, 8)); better(best, trees) != best {
		best, how = trees, pronounce.TreeMethod
	}
	if best == t {
		return t
	}
	return better(best, p.try(t.recipe.then(p.variants(how, 24)), best, 1))
}
