package driver

import (
	"context"
	"errors"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/tools/speech"
)

// Network scores the states of a set that has no Gaussians. Speech goes through Open, Inputs and Score in turn.
type Network struct {
	// Columns gives a state's columns of the scores. It takes the best of them, times Scale.
	Columns func(*hmm.State) []int
	Scale   float64
	// Subsampling is the number of frames of input for each frame of scores.
	Subsampling int

	// Open lists speech, with the features that Inputs needs.
	Open func(context.Context, speech.Files, speech.Options) (*speech.Corpus, error)
	// Inputs gives each frame all that the network takes, some of which may come from the speaker's other utterances.
	Inputs func(ctx context.Context, corpus *speech.Corpus, jobs int) (*speech.Corpus, error)
	// Score turns inputs into log likelihoods, as the corpus is gone through.
	Score func(ctx context.Context, w Weights, inputs *speech.Corpus, jobs int) *speech.Corpus

	// Train is nil if the network cannot be trained, and Untrainable then says why.
	Train       func(context.Context, Training) (Weights, error)
	Untrainable string
}

// ErrTooLittleSpeech is a training's error if there is too little to learn from.
var ErrTooLittleSpeech = errors.New("there is too little speech to train a network on")

// Weights is the content of a network's model file. If it is empty it stands for the file that was loaded.
type Weights []byte

// Training is further training of a network.
type Training struct {
	From   Weights
	Speech []Aligned
	Schedule
	// Progress, if set, is called after each step.
	Progress func(done, total int)
}

// Schedule says how far a training goes.
type Schedule struct {
	// Passes is how often the speech is heard; it may be 0.
	Passes int
	// Rate is the first learning rate. It falls to a tenth of that.
	Rate float64
	// Frozen is the share of the layers, from the top, that keep their weights.
	Frozen float64
	// Originals is the share of the loaded weights in the result.
	Originals float64
}

// Aligned is an utterance to train on.
type Aligned struct {
	// Load returns what [Network.Inputs] gave.
	Load   func() (*feature.Matrix, error)
	Phones []Phone
}

// Phone is a phone of the set, and the number of frames of scores that it lasts.
type Phone struct {
	Name   string
	Frames int
}
