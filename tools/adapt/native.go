package adapt

import (
	"cmp"
	"slices"
)

// withinNativeLoss returns the best trial that keeps native errors within the
// limit. Adapted models mostly do not, so it also tries them blended with the originals.
func (p *pipeline) withinNativeLoss(baseline, best, acoustic *trial) *trial {
	if !p.measureOnNative(baseline, baseline) {
		return nil
	}
	fits := func(t *trial) bool {
		return t != nil && p.measureOnNative(t, baseline) && *t.nativeWER <= *t.nativeBefore*(1+p.opts.NativeLoss/100)
	}
	if fits(best) {
		return best
	}
	chosen := baseline
	for _, share := range []float64{0.5, 0.2, 0.05, 0.01, 0.002} {
		if acoustic == nil || !acoustic.recipe.learnsModels() {
			break
		}
		if t := p.try(acoustic.recipe.then(p.blend(share)), acoustic, 1); fits(t) {
			chosen = better(chosen, t)
			break
		}
	}
	// Native speech is slow to decode, so only the likeliest of the rest are tried.
	rest := slices.DeleteFunc(slices.Clone(p.trials), func(t *trial) bool {
		return t.nativeWER != nil || t.recipe.learnsModels() || better(chosen, t) != t
	})
	slices.SortStableFunc(rest, func(a, b *trial) int { return cmp.Compare(a.errors(), b.errors()) })
	if at := slices.IndexFunc(rest[:min(len(rest), 5)], fits); at >= 0 {
		chosen = rest[at]
	}
	p.noteRefused(chosen)
	return chosen
}

// noteRefused tells what the limit costs, by the better system that came nearest to it.
func (p *pipeline) noteRefused(chosen *trial) {
	refused := slices.DeleteFunc(slices.Clone(p.trials), func(t *trial) bool { return t.nativeWER == nil || better(chosen, t) == chosen })
	if len(refused) == 0 {
		return
	}
	t := slices.MinFunc(refused, func(a, b *trial) int { return cmp.Compare(*a.nativeWER-*a.nativeBefore, *b.nativeWER-*b.nativeBefore) })
	p.note("The limit of --native-loss ruled out %s, with %.1f%% word errors; it raises native errors from %.1f%% to %.1f%%.",
		t.recipe, t.counts().WER(), *t.nativeBefore, *t.nativeWER)
}

// learnsModels reports whether a recipe replaces the native models by accented ones.
func (r recipe) learnsModels() bool {
	return slices.ContainsFunc(r, func(m method) bool {
		return slices.Contains([]string{"mllr", "map", "grow", "mmi", "weights", "blend"}, m.name)
	})
}

func (p *pipeline) measureOnNative(t, baseline *trial) bool {
	if t.nativeWER != nil {
		return true
	}
	s, err := p.build(t.recipe, p.all)
	if p.stops(err) {
		return false
	}
	wer, err := p.measureNative(s, t.setting)
	if p.stops(err) {
		return false
	}
	// A setting tuned on accented speech can suit native speakers badly. Against the
	// baseline's alone, a kinder setting would hide what the new models lose.
	before, err := p.measureNative(p.original, t.setting)
	if p.stops(err) {
		return false
	}
	if baseline.nativeWER != nil {
		before = min(before, *baseline.nativeWER)
	}
	p.env.Notef("%5.1f%%  on native speech, against %.1f%%: %s", wer, before, t.recipe)
	t.nativeWER, t.nativeBefore = &wer, &before
	return true
}

// measureNative returns the error rate of a system on the native speech.
func (p *pipeline) measureNative(s system, at setting) (float64, error) {
	o := &outcome{}
	err := p.decode(o, s, p.native, recogniseWork{Grammar: p.nativeGrammar, Setting: at})
	return o.counts().WER(), err
}
