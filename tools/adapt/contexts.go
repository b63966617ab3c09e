package adapt

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/cluster"
	"github.com/accentkit/accentkit/internal/triphones"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/phonetics"
	"github.com/accentkit/accentkit/transforms/train"
)

// takesContexts reports whether the models are HTK's monophones, with no settings that would keep HVite from expanding them.
func (p *pipeline) takesContexts() bool {
	return p.base.Kaldi == nil && p.base.Expansion == nil && p.base.Set.Trees == nil && !p.hasContexts()
}

// contexts makes word-internal triphones of monophones. It comes last in a recipe.
func (p *pipeline) contexts() method {
	const framesEach, passes, keptWeight = 200, 2, 0.8
	update := train.Update{Parameters: train.AllParameters, Prior: 15, WeightPrior: 300, WeightFloor: 2 * train.MinWeight}
	return method{
		name: "contexts", label: "contexts",
		description: fmt.Sprintf("Each phone is split by its neighbours in the word, into tied states of at least %d frames, and trained for %d passes.", framesEach, passes),
		apply: func(k key, from system, speech part) (system, error) {
			t, err := p.tie(k, from, speech, framesEach)
			for i := 0; i < passes && err == nil; i++ {
				err = t.pass(func(set *hmm.Set, stats *train.Statistics) (*hmm.Set, error) {
					_, err := stats.Update(update)
					if i == 0 {
						triphones.Prune(set, keptWeight)
					}
					return applicable(set, err)
				})
			}
			if err != nil {
				return system{}, err
			}
			return t.finish()
		},
	}
}

// tie returns a trainer whose models are triphones, tied but not yet trained.
func (p *pipeline) tie(k key, from system, speech part, framesEach float64) (*trainer, error) {
	table, err := applicable(p.phoneTable())
	if err != nil {
		return nil, err
	}
	monophones, err := p.set(from)
	if err != nil {
		return nil, err
	}
	phones, err := applicable(triphones.Phones(monophones, table))
	if err != nil {
		return nil, err
	}
	unlisted, err := p.neverAlone(from, phones)
	if err != nil {
		return nil, err
	}
	t, err := p.probe(k, from, speech, monophones, phones)
	if err != nil {
		return nil, err
	}
	err = t.pass(func(probes *hmm.Set, stats *train.Statistics) (*hmm.Set, error) {
		set := triphones.Tie(monophones, phones, probes, stats, treeOptions(phones, table, framesEach))
		set.List.Entries = slices.DeleteFunc(set.List.Entries, func(e hmm.ListEntry) bool { return e.Logical == unlisted })
		return set, errors.Join(
			formats.Save(p.store.path(k, "list"), "htk-hmmlist", set.List, formats.Options{}),
			formats.Save(p.store.path(k, "trees"), "htk-tree", set.Trees, formats.Options{}))
	})
	t.system.Tying, t.system.Monophones = k, from.Model
	return t, err
}

func treeOptions(phones []string, table *phonetics.Table, framesEach float64) cluster.TreeOptions {
	const leastGain, mostLeaves = 300, 16
	return cluster.TreeOptions{Questions: triphones.Questions(phones, table), Threshold: leastGain, MinOccupancy: framesEach, MaxLeaves: mostLeaves}
}

// probe aligns the speech to triphones, and returns a trainer for a simple model of each.
func (p *pipeline) probe(k key, from system, speech part, monophones *hmm.Set, phones []string) (_ *trainer, err error) {
	work := newTask(from, speech)
	work.Align = &alignWork{Search: recogniser.Alignment(), Contexts: phones}
	t := &trainer{pipeline: p, key: k, speech: speech, alignment: keyOf("triphones", string(from.Model), string(from.Lexicon), speech.key())}
	aligned, err := p.findings(t.alignment, work)
	if err != nil {
		return nil, err
	}
	seen := map[string]bool{}
	for _, f := range aligned {
		for _, name := range f.Models {
			seen[name] = true
		}
	}
	probes, err := applicable(triphones.Probes(monophones, slices.Sorted(maps.Keys(seen))))
	if err != nil {
		return nil, err
	}
	t.scratch = []key{keyOf("probes", string(t.alignment))}
	t.system, err = p.withModel(from, t.scratch[0], probes)
	return t, err
}

// neverAlone returns the commonest phone that is no word by itself. HVite expands
// contexts unasked only if some phone has no model, so the list leaves that one out.
func (p *pipeline) neverAlone(s system, phones []string) (string, error) {
	lex, err := p.words(s)
	if err != nil {
		return "", err
	}
	uses, alone := map[string]int{}, map[string]bool{}
	for _, entry := range lex.Entries {
		for i, name := range triphones.Names(entry.Phones, phones) {
			uses[entry.Phones[i]]++
			alone[name] = true
		}
	}
	best := ""
	for _, phone := range phones {
		if !alone[phone] && uses[phone] > uses[best] {
			best = phone
		}
	}
	if best == "" {
		return "", inapplicable{errors.New("every phone is also a word, so HVite would not use the triphones")}
	}
	return best, nil
}

// tying adds to a set the list and the trees that contexts made for it.
func (w *world) tying(set *hmm.Set, k key) (err error) {
	if set.List, err = formats.Load[*hmm.List](w.store.path(k, "list"), formats.Options{Format: "htk-hmmlist"}); err == nil {
		set.Trees, err = formats.Load[*hmm.Trees](w.store.path(k, "trees"), formats.Options{Format: "htk-tree"})
	}
	return err
}
