package evidence

import (
	"errors"
	"maps"
	"slices"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/frontend"
)

// HeardPhones stands in for a network's models where distances between phones are needed. Each phone
// gets the mean of the scores in its frames, with unit variances, so phones are near if the network hears them alike.
func (l *Labelled) HeardPhones() (*hmm.Set, error) {
	sums, all := map[string]*frontend.Moments{}, &frontend.Moments{}
	for pair := range l.Counts {
		sums[pair.Canonical], sums[pair.Surface] = &frontend.Moments{}, &frontend.Moments{}
	}
	for u, err := range l.Speech {
		for i := 0; err == nil && i < len(u.Segments); i++ {
			s, scores := u.Segments[i], u.Features
			if sum := sums[s.Phone]; sum != nil && len(s.Stays) > 0 {
				frames := &feature.Matrix{Dim: scores.Dim, Values: scores.Values[s.Stays[0].Start*scores.Dim : s.Stays[len(s.Stays)-1].End*scores.Dim]}
				err = errors.Join(sum.Add(frames), all.Add(frames))
			}
		}
		if err != nil {
			return nil, err
		}
	}
	set := &hmm.Set{FeatureKind: feature.User, StreamWidths: []int{len(all.Sum)}}
	for _, phone := range slices.Sorted(maps.Keys(sums)) {
		sum := sums[phone]
		if sum.Count == 0 { // it was heard, but no transcript has it
			sum = all
		}
		mean := make([]float32, len(sum.Sum))
		for i, v := range sum.Sum {
			mean[i] = float32(v / sum.Count)
		}
		g := hmm.NewGaussian(mean, slices.Repeat([]float32{1}, len(mean)))
		set.Models = append(set.Models, &hmm.Model{
			Name: phone, States: []*hmm.State{{Streams: []hmm.Mixture{{Components: []hmm.Component{{Weight: 1, Gaussian: g}}}}}},
			Transitions: &hmm.Transitions{Size: 3, Values: []float32{0, 1, 0, 0, 0.5, 0.5, 0, 0, 0}},
		})
	}
	return set, nil
}
