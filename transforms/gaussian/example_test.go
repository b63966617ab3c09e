package gaussian_test

import (
	"fmt"
	"log"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/gaussian"
)

func ExampleScorer_Score() {
	normal := hmm.NewGaussian([]float32{0}, []float32{1})
	state := &hmm.State{Streams: []hmm.Mixture{{Components: []hmm.Component{{Weight: 1, Gaussian: normal}}}}}
	bank, err := gaussian.CompileStates([]*hmm.State{state}, feature.User, []int{1})
	if err != nil {
		log.Fatal(err)
	}
	scorer := bank.NewScorer()
	if err := scorer.Load(&feature.Matrix{Kind: feature.User, Dim: 1, Values: []float32{0, 1, 2}}); err != nil {
		log.Fatal(err)
	}
	var logLikelihoods gaussian.Lanes
	scorer.Score(0, 0, &logLikelihoods)
	fmt.Printf("%.2f\n", logLikelihoods[:scorer.Frames()])
	// Output: [-0.92 -1.42 -2.92]
}
