// Package mmi trains Gaussians by maximum mutual information, against the phones
// that the models recognise in place of the right ones. It needs no word lattices
// and no language model of words, so it learns nothing of the training sentences.
package mmi

import (
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/network"
	"github.com/accentkit/accentkit/transforms/train"
)

// Options control [Train].
type Options struct {
	Passes int
	// Scale weighs the phone bigram.
	Scale float64
	train.Discrimination
}

// DefaultOptions returns the options that did best on held-out accented speech.
func DefaultOptions() Options {
	return Options{Passes: 2, Scale: 6, Discrimination: train.Discrimination{Damping: 2, Smoothing: 100}}
}

// Speech is aligned training speech, wherever it lies. Both functions gather
// statistics on the set that is being trained, as it is when they are called.
type Speech struct {
	// Phones are those of each utterance's alignment.
	Phones [][]string
	// Reference gathers over the alignments.
	Reference func() (*train.Statistics, error)
	// Competing gathers over the phones that a search recognises under a bigram.
	Competing func(bigram *ngram.Model, search decode.Search) (*train.Statistics, error)
}

// Train changes the means and variances of the set on which the statistics are gathered.
func Train(speech Speech, opts Options) error {
	bigram := network.Bigram(speech.Phones)
	search := decode.Search{Scale: opts.Scale, Beam: 100, BeamStep: 400, BeamLimit: 900, Detail: decode.PhoneTimes}
	for range opts.Passes {
		reference, err := speech.Reference()
		if err != nil {
			return err
		}
		competing, err := speech.Competing(bigram, search)
		if err != nil {
			return err
		}
		if err := reference.Discriminate(competing, opts.Discrimination); err != nil {
			return err
		}
	}
	return nil
}
