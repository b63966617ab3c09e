package recogniser

import (
	"context"
	"errors"
	"fmt"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

func modelsOf(system *driver.System, set *hmm.Set) (*decode.Models, error) {
	if n := system.Network; n != nil {
		return decode.NewScoredModels(set, n.Columns, n.Scale)
	}
	return decode.NewModels(set)
}

// NeedGaussians returns an error if a network scores the states.
func (r *Recogniser) NeedGaussians() error {
	if r.system.Network == nil {
		return nil
	}
	return fmt.Errorf("%s is a neural model, and this works on Gaussians; `accentkit adapt` adapts a network", r.files.Model[0])
}

// scored returns speech whose features are the network's log likelihoods.
func (r *Recogniser) scored(ctx context.Context, corpus *speech.Corpus) (*speech.Corpus, error) {
	if r.Transforms != nil {
		return nil, errors.New("a neural model takes no speaker transforms")
	}
	n := r.system.Network
	inputs, err := n.Inputs(ctx, corpus, r.opts.Jobs)
	if err != nil {
		return nil, err
	}
	return n.Score(ctx, nil, inputs, r.opts.Jobs), nil
}
