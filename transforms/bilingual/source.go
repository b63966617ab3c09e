package bilingual

import (
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/mixture"
)

// PhoneModel returns one model for a phone, which the caller must not change.
// Where the set has several (contexts, word positions or tones), their states are pooled.
func PhoneModel(set *hmm.Set, phone string) (*hmm.Model, error) {
	for _, reduce := range []func(string) string{
		func(p string) string { return withoutPosition(p) },
		func(p string) string { return p },
		func(p string) string { return withoutDigit(withoutPosition(p)) },
	} {
		var models []*hmm.Model
		for _, m := range set.Models {
			if reduce(hmm.Centre(m.Name)) == phone {
				models = append(models, m)
			}
		}
		if len(models) > 0 {
			return pooled(phone, models), nil
		}
	}
	if m := set.Index()[phone]; m != nil {
		return m, nil
	}
	return nil, fmt.Errorf("the models have no such phone; they have %s", strings.Join(Phones(set), " "))
}

// ForPhoneLoop returns models with which to recognise phones freely: the set
// itself, or one model for each phone if its phones carry position marks. Those
// make a loop of triphones some sixty times larger.
func ForPhoneLoop(set *hmm.Set) (*hmm.Set, error) {
	if !Positioned(set) {
		return set, nil
	}
	loop := &hmm.Set{FeatureKind: set.FeatureKind, StreamWidths: set.StreamWidths, Covariance: set.Covariance, InputTransform: set.InputTransform}
	for _, phone := range Phones(set) {
		m, err := PhoneModel(set, phone)
		if err != nil {
			return nil, err
		}
		loop.Models = append(loop.Models, &hmm.Model{Name: phone, States: m.States, Transitions: m.Transitions})
	}
	return loop, nil
}

// Positioned reports whether a set's phones carry Kaldi's position marks.
func Positioned(set *hmm.Set) bool {
	return slices.ContainsFunc(set.Models, func(m *hmm.Model) bool { return withoutPosition(hmm.Centre(m.Name)) != hmm.Centre(m.Name) })
}

func pooled(phone string, models []*hmm.Model) *hmm.Model {
	if len(models) == 1 {
		return models[0]
	}
	pool := &hmm.Model{Name: phone, Transitions: models[0].Transitions, Duration: models[0].Duration}
	for i := range models[0].States {
		var l link
		for _, m := range models {
			if state := m.States[proportional(i, len(models[0].States), len(m.States))]; !slices.Contains(l.sources, state) {
				l.sources = append(l.sources, state)
			}
		}
		pool.States = append(pool.States, l.pooledState())
	}
	return pool
}

// pooledSize is how many components a pooled state may have at least. It
// stands for every context, so it needs more than one tied state does.
const pooledSize = 16

func (l link) pooledState() *hmm.State {
	first := l.sources[0]
	if len(l.sources) == 1 {
		return first
	}
	state := &hmm.State{StreamWeights: first.StreamWeights, Duration: first.Duration}
	for s, stream := range first.Streams {
		all := gathered(l.components(s))
		// Full covariances cannot be reduced, and stay as they are.
		if reduced, err := mixture.Reduce(all, max(pooledSize, len(stream.Components))); err == nil {
			all = reduced
		}
		state.Streams = append(state.Streams, hmm.Mixture{Components: all})
	}
	return state
}

// gathered adds up the weights of components that share a Gaussian.
func gathered(components []hmm.Component) []hmm.Component {
	var distinct []hmm.Component
	at := map[*hmm.Gaussian]int{}
	for _, c := range components {
		if i, seen := at[c.Gaussian]; seen {
			distinct[i].Weight += c.Weight
		} else {
			at[c.Gaussian], distinct = len(distinct), append(distinct, c)
		}
	}
	return distinct
}
