package train_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/transforms/train"
)

const dim = 3

func newRandom(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func randomState(r *rand.Rand, components int) *hmm.State {
	var m hmm.Mixture
	for range components {
		mean, variance := make([]float32, dim), make([]float32, dim)
		for d := range dim {
			mean[d], variance[d] = float32(r.NormFloat64()), 1+r.Float32()
		}
		m.Components = append(m.Components, hmm.Component{Weight: 1 / float32(components), Gaussian: hmm.NewGaussian(mean, variance)})
	}
	return &hmm.State{Streams: []hmm.Mixture{m}}
}

// randomSet has left-to-right models a and b with tied transitions, an ergodic
// model e, and a tee model sp that shares a state with it.
func randomSet(r *rand.Rand) *hmm.Set {
	linear := &hmm.Transitions{Name: "T", Size: 4, Values: []float32{0, 1, 0, 0, 0, .6, .4, 0, 0, 0, .7, .3, 0, 0, 0, 0}}
	ergodic := &hmm.Transitions{Size: 5, Values: []float32{
		0, .5, .3, .2, 0, 0, .4, .2, .2, .2, 0, .1, .5, .3, .1, 0, .3, .3, .4, 0, 0, 0, 0, 0, 0,
	}}
	tee := &hmm.Transitions{Size: 3, Values: []float32{0, .7, .3, 0, .5, .5, 0, 0, 0}}
	shared := randomState(r, 2)
	return &hmm.Set{FeatureKind: feature.User, StreamWidths: []int{dim}, Models: []*hmm.Model{
		{Name: "a", States: []*hmm.State{randomState(r, 1), randomState(r, 2)}, Transitions: linear},
		{Name: "b", States: []*hmm.State{randomState(r, 3), randomState(r, 1)}, Transitions: linear},
		{Name: "e", States: []*hmm.State{randomState(r, 1), shared, randomState(r, 1)}, Transitions: ergodic},
		{Name: "sp", States: []*hmm.State{shared}, Transitions: tee},
	}}
}

func noise(r *rand.Rand, frames int) *feature.Matrix {
	m := &feature.Matrix{Kind: feature.User, Dim: dim, Values: make([]float32, frames*dim)}
	for i := range m.Values {
		m.Values[i] = float32(r.NormFloat64())
	}
	return m
}

func randomSpeech(r *rand.Rand, n int) []train.Utterance {
	var all []train.Utterance
	for i := range n {
		u := train.Utterance{Name: fmt.Sprint("u", i), Features: noise(r, 20+r.IntN(40))}
		for range 1 + r.IntN(6) {
			u.Models = append(u.Models, []string{"a", "b", "e", "sp"}[r.IntN(4)])
		}
		all = append(all, u)
	}
	return all
}

type fataler interface{ Fatal(...any) }

func gather(t fataler, set *hmm.Set, speech []train.Utterance, opts train.Options) *train.Statistics {
	s, err := train.NewStatistics(set)
	if err == nil {
		err = s.Gather(parallel.Each(speech), opts)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func density(state *hmm.State, x []float32) (p float64) {
	for _, c := range state.Streams[0].Components {
		sum := float64(c.Gaussian.GConst)
		for d, v := range x {
			sum += math.Pow(float64(v-c.Gaussian.Mean.Values[d]), 2) / float64(c.Gaussian.Variance.Values[d])
		}
		p += float64(c.Weight) * math.Exp(-sum/2)
	}
	return p
}

// everyPath visits each state sequence that can emit the utterance.
func everyPath(set *hmm.Set, u train.Utterance, visit func(p float64, path []*hmm.State)) {
	index := set.Index()
	var walk func(q, i int, p float64, path []*hmm.State)
	walk = func(q, i int, p float64, path []*hmm.State) {
		if q == len(u.Models) {
			if len(path) == u.Features.Frames() {
				visit(p, path)
			}
			return
		}
		m := index[u.Models[q]]
		for j, a := range m.Transitions.Row(i) {
			switch {
			case a == 0:
			case j == len(m.States)+1:
				walk(q+1, 0, p*float64(a), path)
			case len(path) < u.Features.Frames():
				walk(q, j, p*float64(a)*density(m.States[j-1], u.Features.Frame(len(path))), append(path, m.States[j-1]))
			}
		}
	}
	walk(0, 0, 1, nil)
}

func TestPosteriorsAreThoseOfEveryPath(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := newRandom(rapid.Uint64().Draw(t, "seed"))
		set := randomSet(r)
		u := train.Utterance{Features: noise(r, rapid.IntRange(1, 7).Draw(t, "frames")),
			Models: rapid.SliceOfN(rapid.SampledFrom([]string{"a", "b", "e", "sp"}), 1, 4).Draw(t, "models")}
		var sum, best float64
		soft := map[*hmm.State]float64{}
		everyPath(set, u, func(p float64, path []*hmm.State) {
			if sum += p; p > best {
				best = p
			}
			for _, s := range path {
				soft[s] += p
			}
		})
		s, viterbi := gather(t, set, []train.Utterance{u}, train.Options{}), gather(t, set, []train.Utterance{u}, train.Options{Viterbi: true})
		if sum == 0 {
			if s.Sums().Utterances != 0 {
				t.Fatal("an impossible utterance was counted")
			}
			return
		}
		if got := s.Sums().LogLikelihood; math.Abs(got-math.Log(sum)) > 2e-3 {
			t.Fatalf("log likelihood %g, want %g", got, math.Log(sum))
		}
		if got := viterbi.Sums().LogLikelihood; math.Abs(got-math.Log(best)) > 2e-3 {
			t.Fatalf("best path %g, want %g", got, math.Log(best))
		}
		var frames float64
		for i, state := range set.States() {
			if got, want := s.Occupancy(state), soft[state]/sum; math.Abs(got-want) > 2e-3 {
				t.Fatalf("state %d: occupancy %g, want %g", i, got, want)
			}
			frames += viterbi.Occupancy(state)
		}
		if frames != float64(u.Features.Frames()) {
			t.Fatalf("the best path has %g frames, want %d", frames, u.Features.Frames())
		}
	})
}

func TestSumsDependOnNeitherJobsNorOrderNorShards(t *testing.T) {
	r := newRandom(1)
	set, speech := randomSet(r), randomSpeech(r, 60)
	want := gather(t, set, speech, train.Options{Jobs: 1})
	r.Shuffle(len(speech), func(i, j int) { speech[i], speech[j] = speech[j], speech[i] })
	got := gather(t, set, nil, train.Options{})
	for shard := range slices.Chunk(speech, 17) {
		if err := got.Add(gather(t, set, shard, train.Options{Jobs: 3}).Sums()); err != nil {
			t.Fatal(err)
		}
	}
	if diff := cmp.Diff(want.Sums(), got.Sums()); diff != "" {
		t.Error(diff)
	}
	if err := got.Add(gather(t, randomSet(r), speech, train.Options{}).Sums()); err == nil {
		t.Error("the sums of other models were accepted")
	}
}

func TestUpdateRaisesLikelihoodAndKeepsDistributions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := newRandom(rapid.Uint64().Draw(t, "seed"))
		set, speech := randomSet(r), randomSpeech(r, 8)
		update := train.Update{
			Parameters:    train.Parameters(rapid.IntRange(1, int(train.AllParameters)).Draw(t, "parameters")),
			Prior:         rapid.SampledFrom([]float64{0, 0, 10}).Draw(t, "prior"),
			VarianceFloor: 0.05, WeightFloor: 1e-3,
		}
		before, err := train.Reestimate(set, parallel.Each(speech), 1, train.Options{}, update)
		if err != nil {
			t.Fatal(err)
		}
		if after := gather(t, set, speech, train.Options{}); after.Sums().LogLikelihood < before.Sums().LogLikelihood-0.1 {
			t.Fatalf("the log likelihood fell from %g to %g", before.Sums().LogLikelihood, after.Sums().LogLikelihood)
		}
		for _, m := range set.Models {
			for i := range m.Transitions.Size - 1 {
				var sum float32
				for _, p := range m.Transitions.Row(i) {
					sum += p
				}
				if math.Abs(float64(sum-1)) > 1e-5 {
					t.Fatalf("%s: row %d sums to %g", m.Name, i, sum)
				}
			}
		}
		for _, state := range set.States() {
			var sum float32
			for _, c := range state.Streams[0].Components {
				if sum += c.Weight; c.Weight < 1e-3 || slices.Min(c.Gaussian.Variance.Values) < 0.05 {
					t.Fatalf("below a floor: weight %g, variances %v", c.Weight, c.Gaussian.Variance.Values)
				}
			}
			if math.Abs(float64(sum-1)) > 1e-5 {
				t.Fatalf("weights sum to %g", sum)
			}
		}
		if set.Models[0].Transitions != set.Models[1].Transitions || set.Models[2].States[1] != set.Models[3].States[0] {
			t.Fatal("tying was lost")
		}
	})
}

func TestOneFrameLeavesAUsableVariance(t *testing.T) {
	r := newRandom(2)
	set := randomSet(r)
	g := set.Models[0].States[0].Streams[0].Components[0].Gaussian
	old := slices.Clone(g.Variance.Values)
	u := train.Utterance{Features: noise(r, 2), Models: []string{"a"}}
	report, err := gather(t, set, []train.Utterance{u}, train.Options{}).Update(train.Update{Parameters: train.AllParameters})
	if err != nil || report.Degenerate == 0 || !slices.Equal(g.Variance.Values, old) {
		t.Errorf("report %+v, error %v, variances %v, want %v", report, err, g.Variance.Values, old)
	}
}

func TestUnusableUtterances(t *testing.T) {
	r := newRandom(3)
	set := randomSet(r)
	var reasons []string
	s := gather(t, set, []train.Utterance{
		{Features: noise(r, 3), Models: []string{"a", "b"}}, {Features: noise(r, 3)}, {Features: noise(r, 0), Models: []string{"sp"}},
	}, train.Options{Observe: func(o train.Outcome) { reasons = append(reasons, o.Skipped.Error()) }})
	want := []string{"it has 3 frames, but its labels need at least 4", "it has no labels", "it has 0 frames, but its labels need at least 1"}
	if diff := cmp.Diff(want, reasons); diff != "" {
		t.Error(diff)
	}
	if _, err := s.Update(train.Update{}); !errors.Is(err, train.ErrNoSpeech) {
		t.Errorf("an update from nothing gave %v", err)
	}
	narrow := &feature.Matrix{Dim: 1, Values: make([]float32, 9)}
	for want, u := range map[string]train.Utterance{
		`u: the label "x" is not`: {Name: "u", Features: noise(r, 9), Models: []string{"x"}},
		"but the models take 3":   {Name: "u", Features: narrow, Models: []string{"a"}},
	} {
		if err := s.Gather(parallel.Each([]train.Utterance{u}), train.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestATiedGaussianPoolsItsCopies(t *testing.T) {
	r := newRandom(4)
	tied, speech := randomSet(r), randomSpeech(r, 10)
	first := func(set *hmm.Set, model int) *hmm.Component {
		return &set.Models[model].States[0].Streams[0].Components[0]
	}
	*first(tied, 1).Gaussian = *first(tied.Clone(), 0).Gaussian
	apart := tied.Clone()
	first(tied, 1).Gaussian = first(tied, 0).Gaussian

	s, copies := gather(t, tied, speech, train.Options{}), gather(t, apart, speech, train.Options{})
	a, b := copies.Moments(first(apart, 0).Gaussian), copies.Moments(first(apart, 1).Gaussian)
	if _, err := s.Update(train.Update{Parameters: train.Means}); err != nil {
		t.Fatal(err)
	}
	want := (a.Occupancy*a.Mean[0] + b.Occupancy*b.Mean[0]) / (a.Occupancy + b.Occupancy)
	if got := first(tied, 1).Gaussian.Mean.Values[0]; math.Abs(float64(got)-want) > 1e-5 || s.Sums().LogLikelihood != copies.Sums().LogLikelihood {
		t.Errorf("the mean is %g, want %g; log likelihoods %g and %g", got, want, s.Sums().LogLikelihood, copies.Sums().LogLikelihood)
	}
}

func TestPruningWidensUntilAPathSurvives(t *testing.T) {
	r := newRandom(5)
	set, speech := randomSet(r), randomSpeech(r, 40)
	fixed := gather(t, set, speech, train.Options{Pruning: train.Pruning{Beam: 0.01}})
	widening := gather(t, set, speech, train.Options{Pruning: train.Pruning{Beam: 0.01, Step: 5, Limit: 500}})
	if a, b := fixed.Sums().Utterances, widening.Sums().Utterances; a >= 40 || b != 40 {
		t.Errorf("%d and %d of 40 utterances survived, want fewer and then all", a, b)
	}
}
