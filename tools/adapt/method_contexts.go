package adapt

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/cluster"
	"github.com/accentkit/accentkit/internal/triphones"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/train"
)

var contextsMethod = method{
	name: "contexts", help: "turns monophones into word-internal triphones, tied by decision trees",
	needs: needSpeech | needPhones, stage: splitting, replacesModels: true,
	candidates: func(s situation, _ recipe) []recipe {
		c := contexts{FramesEach: 200, KeptWeight: 0.8}
		if !s.LearnsNative {
			c.Originals = 0.15 // on other recordings this saves many errors, and on these it costs none
		}
		return when(s.TakesTriphones && (!s.scarce() || s.named("contexts")), recipe{c})
	},
}

type contexts struct {
	FramesEach float64
	// KeptWeight is the share of each leaf's weight whose components stay.
	KeptWeight float64
	// Originals is the weight in each tied state of a small copy of the original monophone's mixture.
	Originals float64
}

func (contexts) method() string { return "contexts" }
func (contexts) String() string { return "contexts" }
func (c contexts) describe() string {
	text := fmt.Sprintf("Each phone is split by its neighbours in the word, into tied states of at least %g frames, and trained for 2 passes.", c.FramesEach)
	if c.Originals > 0 {
		text += fmt.Sprintf(" Each state keeps a small copy of its original mixture, with weight %g.", c.Originals)
	}
	return text
}

func (c contexts) build(b *builder) (system, error) {
	table, err := b.Phones.Get(b.store)
	if err != nil {
		return system{}, err
	}
	monophones, err := b.set(b.From)
	if err != nil {
		return system{}, err
	}
	phones, err := suitable(triphones.Phones(monophones, table))
	if err != nil {
		return system{}, err
	}
	lex, err := b.lexicon(b.From)
	if err != nil {
		return system{}, err
	}
	unlisted, err := neverAlone(lex, phones)
	if err != nil {
		return system{}, err
	}
	t, err := b.probe(monophones, phones)
	if err != nil {
		return system{}, err
	}
	tie := func(probes *hmm.Set, stats *train.Statistics) (*hmm.Set, error) {
		const leastGain, mostLeaves = 300, 16
		set := triphones.Tie(monophones, phones, probes, stats, cluster.TreeOptions{
			Questions: triphones.Questions(phones, table), Threshold: leastGain, MinOccupancy: c.FramesEach, MaxLeaves: mostLeaves,
		})
		set.List.Entries = slices.DeleteFunc(set.List.Entries, func(e hmm.ListEntry) bool { return e.Logical == unlisted })
		t.system.Triphones, t.system.Monophones = true, b.From.Models
		return set, nil
	}
	retrain := reestimate(train.Update{Parameters: train.AllParameters, Prior: 15, WeightPrior: 300, WeightFloor: 2 * train.MinWeight})
	retrainAndPrune := func(set *hmm.Set, stats *train.Statistics) (*hmm.Set, error) {
		_, err := retrain(set, stats)
		triphones.Prune(set, c.KeptWeight)
		return set, err
	}
	original, err := b.set(b.Original)
	if err != nil {
		return system{}, err
	}
	retrainAndBlend := func(set *hmm.Set, stats *train.Statistics) (*hmm.Set, error) {
		if _, err := retrain(set, stats); err != nil || c.Originals == 0 {
			return set, err
		}
		return set, triphones.BlendMonophones(set, original, c.Originals)
	}
	err = t.passes(tie, retrainAndPrune, retrainAndBlend)
	return t.system, err
}

// probe aligns the speech to triphones, and returns a trainer for a simple model of each.
func (b *builder) probe(monophones *hmm.Set, phones []string) (*trainer, error) {
	labelled, _, err := b.align(b.From, b.Speech, alignTask{Search: recogniser.Alignment(), Contexts: phones})
	if err != nil {
		return nil, err
	}
	seen := map[string]bool{}
	for _, e := range labelled {
		for _, name := range e.Labels {
			seen[name] = true
		}
	}
	probes, err := suitable(triphones.Probes(monophones, slices.Sorted(maps.Keys(seen))))
	if err != nil {
		return nil, err
	}
	t := &trainer{b, b.From, labelled}
	return t, t.advance(probes)
}

// neverAlone returns the commonest phone that is no word by itself. HVite expands
// contexts unasked only if some phone has no model, so the list leaves that one out.
func neverAlone(lex *lexicon.Lexicon, phones []string) (string, error) {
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
		return "", unsuitedError{errors.New("every phone is also a word, so the decoder would not use the triphones")}
	}
	return best, nil
}
