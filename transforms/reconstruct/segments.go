// Package reconstruct rebuilds tied states for accented speech, after Liu and
// Fung's work on phonetic and acoustic confusions.
//
// A [Labeller] finds which phone was said for each canonical one. [Analyse]
// sorts the frequent changes into those that belong in the lexicon and those
// that belong in the models. [Extend] gives the former phones of their own, and
// [Rebuild] merges the latter into the tied states by decision-tree merging.
package reconstruct

import (
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/decode"
)

// Segment is one canonical phone of a forced alignment. Phones have no position marks.
type Segment struct {
	Phone string
	// Surface is the recognised phone that shares most of its frames.
	Surface string
	// Model names the physical model, and Stays the frames of its states.
	Model string
	Stays []decode.Stay
}

// Utterance is labelled speech.
type Utterance struct {
	Name     string
	Features *feature.Matrix
	Segments []Segment
}

// Labeller compares forced alignments with free phone recognition. It is safe
// for concurrent use.
type Labeller struct {
	models, free *decode.Models
	loop         *decode.Graph
}

// loopPenalty balances the insertions and deletions of the phone loop.
const loopPenalty = -10

// NewLabeller prepares a loop of the models' phones.
func NewLabeller(models *decode.Models) (*Labeller, error) {
	l, set, err := &Labeller{models: models, free: models}, models.Set(), error(nil)
	if !models.TakesScores() { // a network's states cannot be pooled
		set, err = bilingual.ForPhoneLoop(set)
	}
	if err == nil && set != models.Set() {
		l.free, err = decode.NewModels(set)
	}
	if err == nil {
		l.loop, err = decode.NewPhoneCompiler(l.free).Loop()
	}
	return l, err
}

// Label labels an utterance whose transcript is given as a graph.
func (l *Labeller) Label(d *decode.Decoder, features *feature.Matrix, words *decode.Graph) ([]Segment, error) {
	if err := d.Load(l.models, features); err != nil {
		return nil, err
	}
	aligned, err := d.Decode(words, decode.Search{PronunciationScale: 1, Beam: 1000, BeamStep: 4000, BeamLimit: 9000, Detail: decode.StateTimes})
	if err == nil && l.free != l.models {
		err = d.Load(l.free, features)
	}
	if err != nil {
		return nil, err
	}
	heard, err := d.Decode(l.loop, decode.Search{Penalty: loopPenalty, Beam: 60, Partial: true})
	if err != nil {
		return nil, err
	}
	var recognised []transcript.Label
	for _, w := range heard.Words {
		recognised = append(recognised, transcript.Label{Name: w.Pronunciation.Word, Start: transcript.Time(w.Start), End: transcript.Time(w.End)})
	}
	var segments []Segment
	for _, w := range aligned.Words {
		for _, p := range w.Phones {
			s := Segment{Phone: bare(p.Name), Model: p.Model.Name, Stays: p.States}
			s.Surface, recognised = overlapping(recognised, transcript.Time(p.Start), transcript.Time(p.End))
			segments = append(segments, s)
		}
	}
	return segments, nil
}

func bare(name string) string {
	phone, _ := lexicon.CutPosition(hmm.Centre(name))
	return phone
}

// overlapping returns the phone that covers most of a span, and the labels that
// may reach into later spans.
func overlapping(labels []transcript.Label, start, end transcript.Time) (phone string, rest []transcript.Label) {
	for len(labels) > 0 && labels[0].End <= start {
		labels = labels[1:]
	}
	var most transcript.Time
	for _, l := range labels {
		if l.Start >= end {
			break
		}
		if shared := min(l.End, end) - max(l.Start, start); shared > most {
			phone, most = bare(l.Name), shared
		}
	}
	return phone, labels
}
