package pronounce

import (
	"errors"
	"fmt"
	"iter"
)

// Start says how the first pass over speech finds what was said.
type Start string

// The ways to start.
const (
	// FromRecognition recognises phones freely, as Tan and Besacier do.
	FromRecognition Start = "recognition"
	// FromNeighbours offers each phone's neighbours in the IPA chart, as Mertens and others do.
	FromNeighbours Start = "neighbours"
)

// LearnOptions control learning, from the first pass to the estimate.
type LearnOptions struct {
	Method Method
	Tables TableOptions
	Trees  TreeOptions
	// RuleThreshold and Published become the accent's.
	RuleThreshold float64
	Published     bool
	// Confusion is the rate that a triphone's confusion must exceed in the first
	// pass of the [TreeMethod] to be offered in the second.
	Confusion float64

	// The rest apply to speech only.

	Start Start
	// Radius, Penalty and Source are those of [Listener.Neighbours].
	Radius, Penalty float64
	Source          *Language
	// Passes counts the first. Each later one aligns with what the last has learnt.
	Passes int
	// Scale weighs log probabilities, of the phone bigram and of learnt changes,
	// against acoustic scores.
	Scale float64
}

// DefaultLearnOptions returns the options of a method that did best on held-out accented speech.
func DefaultLearnOptions(method Method) LearnOptions {
	return LearnOptions{
		Method: method, Tables: DefaultTableOptions(), Trees: DefaultTreeOptions(), Confusion: 0.02,
		Start: FromRecognition, Radius: 0.5, Penalty: 10, Passes: 2, Scale: 5,
	}
}

// Validate reports options that cannot be used.
func (o LearnOptions) Validate() error {
	switch {
	case o.Method != TableMethod && o.Method != TreeMethod:
		return fmt.Errorf("found the method %q, expected tables or trees", o.Method)
	case o.Start != FromRecognition && o.Start != FromNeighbours:
		return fmt.Errorf("found the start %q, expected recognition or neighbours", o.Start)
	case o.Source != nil && o.Start != FromNeighbours:
		return errors.New("a source language is only used when starting from neighbours")
	case !nonNegative(o.RuleThreshold, o.Confusion) || o.RuleThreshold > 1 || o.Confusion > 1:
		return errors.New("a threshold must lie between 0 and 1")
	case o.Passes < 1 || !nonNegative(o.Radius, o.Penalty, o.Scale) || o.Penalty > 300:
		return errors.New("learning needs at least 1 pass, a radius and scale that are not negative, and a penalty from 0 to 300")
	}
	return errors.Join(o.Tables.Validate(), o.Trees.Validate())
}

// Estimate makes an accent of counts, by the method of the options.
func (l *Language) Estimate(counts *Counts, opts LearnOptions) (a *Accent, err error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	if opts.Method == TreeMethod {
		a, err = l.Trees(counts, opts.Trees)
	} else {
		a, err = l.Tables(counts, opts.Tables)
	}
	if err == nil {
		a.RuleThreshold, a.Published = opts.RuleThreshold, opts.Published
	}
	return a, err
}

// Confusions returns the triphone confusions above a rate: the temporary lexicon
// between the two passes of the [TreeMethod].
func (l *Language) Confusions(counts *Counts, rate float64) (*Accent, error) {
	a, err := l.Tables(counts, TableOptions{Layers: []Layer{PhoneLayer}, Context: LeftRightContext, Weights: []float64{1}})
	if err == nil {
		a.RuleThreshold = rate
	}
	return a, err
}

// Confirm stands in for the second pass of the [TreeMethod] when there is no speech
// to align again: a change that does not exceed the rate in its triphone is taken
// for the recogniser's error, and counted as no change.
func (c *Counts) Confirm(rate float64) *Counts {
	rates := map[triphone]*histogram{}
	for _, samples := range c.samples() {
		for _, s := range samples {
			rates[s.triphone] = newHistogram(Place{}, s.said.outcomes())
		}
	}
	confirmed := &Counts{total: c.total}
	for key, from := range c.words {
		w, phones := confirmed.word(key, len(from.edits)), split(key.canonical)
		for at, edits := range from.edits {
			h := rates[triphoneAt(phones, at)]
			for e, n := range edits {
				if h.edits[e]/h.total <= rate {
					e = unchanged(phones, at)
				}
				w.edits[at][e] += n
			}
		}
	}
	return confirmed
}

// Count sums what was said in a stream of utterances.
func Count(spoken iter.Seq2[Spoken, error]) (*Counts, error) {
	counts := &Counts{}
	for s, err := range spoken {
		if err != nil {
			return nil, err
		}
		counts.Add(s.Observations...)
	}
	return counts, nil
}

// CountSpeakers is [Count] for each speaker. Every utterance must name its own.
func CountSpeakers(spoken iter.Seq2[Spoken, error]) (map[string]*Counts, error) {
	speakers := map[string]*Counts{}
	for s, err := range spoken {
		if err != nil {
			return nil, err
		}
		if s.Speaker == "" {
			return nil, fmt.Errorf("utterance %s has no speaker", s.Name)
		}
		if speakers[s.Speaker] == nil {
			speakers[s.Speaker] = &Counts{}
		}
		speakers[s.Speaker].Add(s.Observations...)
	}
	return speakers, nil
}

// Counter runs one pass over speech and counts what was said. It offers the changes
// that an accent proposes, or for nil is the first pass; see [Listener.Pass].
type Counter func(proposed *Accent) (*Counts, error)

// Learn learns an accent in the passes of the options, wherever count runs them.
func (l *Language) Learn(count Counter, opts LearnOptions) (*Accent, error) {
	proposed, err := l.propose(count, opts)
	if err != nil {
		return nil, err
	}
	counts, err := count(proposed)
	if err != nil {
		return nil, err
	}
	return l.Estimate(counts, opts)
}

// propose runs all the passes but the last, and returns what that one is to offer.
func (l *Language) propose(count Counter, opts LearnOptions) (proposed *Accent, err error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	for done := 1; done < opts.Passes; done++ {
		counts, err := count(proposed)
		if err != nil {
			return nil, err
		}
		if opts.Method == TreeMethod && done == 1 {
			proposed, err = l.Confusions(counts, opts.Confusion)
		} else if proposed, err = l.Estimate(counts, opts); err == nil {
			proposed.RuleThreshold = 0
		}
		if err != nil {
			return nil, err
		}
		proposed.Published = opts.Published
	}
	return proposed, nil
}

// Pass returns the pass that offers what an accent proposes, or for nil the first of the options.
func (l *Listener) Pass(proposed *Accent, opts LearnOptions) (Pass, error) {
	switch {
	case proposed != nil:
		return l.Predicted(proposed, opts.Scale), nil
	case opts.Start == FromNeighbours:
		return l.Neighbours(opts.Radius, opts.Penalty, opts.Source), nil
	}
	return l.Recognised(opts.Scale)
}

func (l *Listener) counter(speech Speech, opts LearnOptions) Counter {
	return func(proposed *Accent) (*Counts, error) {
		pass, err := l.Pass(proposed, opts)
		if err != nil {
			return nil, err
		}
		return Count(l.Listen(speech, pass))
	}
}

// LastPass runs all the passes of the options but the last, and returns that one
// for [Listener.Listen].
func (l *Listener) LastPass(speech Speech, opts LearnOptions) (Pass, error) {
	proposed, err := l.Language.propose(l.counter(speech, opts), opts)
	if err != nil {
		return Pass{}, err
	}
	return l.Pass(proposed, opts)
}

// Learn learns an accent from speech and its word transcripts.
func (l *Listener) Learn(speech Speech, opts LearnOptions) (*Accent, error) {
	return l.Language.Learn(l.counter(speech, opts), opts)
}
