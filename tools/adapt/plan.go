package adapt

import (
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

var methodNames = []string{
	"merge", "parallel", "combine", "weights", "mllr", "map", "grow", "mmi", "rebuild", "blend", "simplify", "tables", "trees", "contexts", "rescore",
}

// choose measures the baseline and the methods, alone and stacked. It returns
// the baseline twice if nothing helps.
func (p *pipeline) choose() (baseline, chosen *trial) {
	if baseline = p.try(nil, nil, 4); baseline == nil {
		return nil, nil
	}
	acoustic := p.searchModels(baseline, p.searchPredictions(baseline))
	chosen = better(p.searchLexicons(baseline), p.searchLexicons(acoustic))
	if p.scarce() {
		// So little tuning speech would discard small gains one by one. The stack
		// that did best on the test bed stands unless another clearly beats it.
		usual := p.try(p.usualStack(), chosen, 1)
		if chosen = better(usual, chosen); usual != nil && usual.few() && convincing(usual, baseline) && chance(chosen, usual) < 0.95 {
			chosen = usual
		}
	}
	if p.takesContexts() && len(p.native.utterances) == 0 && (!p.scarce() || slices.Contains(p.opts.Methods, "contexts")) {
		chosen = better(p.extend(acoustic, p.contexts()), p.extend(chosen, p.contexts()))
	}
	if len(p.native.utterances) > 0 {
		chosen = p.withinNativeLoss(baseline, chosen, acoustic)
	} else if p.hasPhoneLoop() {
		// A rescorer and variants model the same thing, and lattices of many variants are slow.
		chosen = better(chosen, p.tryRescoring(acoustic))
	}
	for _, name := range p.opts.Methods {
		uses := func(m method) bool { return m.name == name }
		if !slices.ContainsFunc(p.trials, func(t *trial) bool { return slices.ContainsFunc(t.recipe, uses) }) {
			p.note("The method %s was not tried, since it does not suit these inputs or the other methods named.", name)
		}
	}
	if p.err != nil || !convincing(chosen, baseline) {
		return baseline, baseline
	}
	return baseline, chosen
}

// scarceSeconds is the speech below which training alone fits the speakers more than the accent.
const scarceSeconds = 20 * 60

func (p *pipeline) scarce() bool { return p.all.seconds() < scarceSeconds }

// hasPhoneLoop is false for triphones with position marks, whose loop is too large to search.
func (p *pipeline) hasPhoneLoop() bool {
	return !bilingual.Positioned(p.base.Set) || !p.hasContexts()
}

func (w *world) hasContexts() bool {
	return slices.ContainsFunc(w.base.Set.Models, func(m *hmm.Model) bool { return hmm.Centre(m.Name) != m.Name })
}

func (p *pipeline) usualStack() recipe {
	var r recipe
	if p.opts.Source != nil {
		r = r.then(p.merge(0.25))
	}
	return p.only(r.then(p.cautious(), p.simplify(0.3)))
}

// only drops the methods that are not allowed.
func (p *pipeline) only(r recipe) recipe {
	return slices.DeleteFunc(r, func(m method) bool { return !p.allowed(m.name) })
}

// cautious is training for scarce speech, with few transforms and a firm prior.
func (p *pipeline) cautious() method {
	framesEach := min(3000, math.Ceil(p.all.seconds())*10)
	return p.hedged(recipe{p.mllr(framesEach), p.maximumAPosteriori(20, 2)}, 0.8)
}

// searchPredictions tries the methods that draw on the first language's models.
func (p *pipeline) searchPredictions(baseline *trial) *trial {
	if p.opts.Source == nil {
		return baseline
	}
	best := p.extend(baseline, p.merge(0.5))
	if best != baseline {
		best = better(best, p.try(recipe{p.merge(0.25)}, best, 1))
	}
	best = better(best, p.extend(baseline, p.combine(0.3)))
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
	// Tree merging gives up some of the gain to spare native speakers.
	if len(p.native.utterances) > 0 || p.opts.Methods != nil {
		best = better(best, p.extend(baseline, p.rebuild()))
	}
	if p.scarce() {
		return better(p.extend(p.extend(predicted, p.weights()), p.cautious()), best)
	}
	if len(predicted.recipe) > 0 && predicted.recipe[0].name != "parallel" {
		best = better(best, p.extend(predicted, p.mllr(1000), p.maximumAPosteriori(10, 4)))
	}
	// The passes before growing pay only together with it, so they are tried as one.
	deep := p.only(recipe{p.mllr(1000), p.maximumAPosteriori(10, 4), p.maximumAPosteriori(10, 4), p.grow()})
	if grown := p.try(deep, best, 1); better(best, grown) != best {
		best = grown
	} else {
		// More training does not help, so it has begun to fit the speakers.
		best = better(best, p.extend(predicted, p.weights(), p.cautious()))
	}
	if p.hasPhoneLoop() {
		best = p.extend(best, p.discriminate())
	}
	if len(best.recipe) > 1 {
		// Regression alone keeps the variety of the native speakers, which training has lost.
		best = p.extend(best, p.averaged(recipe{p.mllr(1000)}, 0.2))
	}
	return better(predicted, best)
}

// searchLexicons adds variants to the lexicon of a system.
func (p *pipeline) searchLexicons(t *trial) *trial {
	// Three times as many save half a point more, but take several times as long to decode.
	const perWord = 8
	best := better(p.extend(t, p.variants(pronounce.TableMethod, perWord)), p.extend(t, p.variants(pronounce.TreeMethod, perWord)))
	if p.scarce() || best == t {
		return better(p.extend(t, p.simplify(0.3)), p.extend(best, p.simplify(0.3)))
	}
	return best
}
