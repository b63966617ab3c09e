package train_test

import (
	"fmt"
	"log"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/transforms/train"
)

func ExampleReestimate() {
	set := &hmm.Set{FeatureKind: feature.User, StreamWidths: []int{1}}
	for _, name := range []string{"low", "high"} {
		flat := hmm.Component{Weight: 1, Gaussian: hmm.NewGaussian([]float32{5}, []float32{25})}
		set.Models = append(set.Models, &hmm.Model{
			Name: name, States: []*hmm.State{{Streams: []hmm.Mixture{{Components: []hmm.Component{flat}}}}},
			Transitions: &hmm.Transitions{Size: 3, Values: []float32{0, 1, 0, 0, .5, .5, 0, 0, 0}},
		})
	}
	speech := []train.Utterance{{
		Models:   []string{"low", "high"},
		Features: &feature.Matrix{Dim: 1, Values: []float32{0, 2, 0, 2, 9, 11}},
	}}
	stats, err := train.Reestimate(set, parallel.Each(speech), 10, train.Options{}, train.Update{Parameters: train.AllParameters})
	if err != nil {
		log.Fatal(err)
	}
	for i, m := range set.Models {
		fmt.Printf("%s: mean %.1f from %.1f frames\n", m.Name, set.Gaussians()[i].Mean.Values[0], stats.Occupancy(m.States[0]))
	}
	// Output:
	// low: mean 1.0 from 4.0 frames
	// high: mean 10.0 from 2.0 frames
}
