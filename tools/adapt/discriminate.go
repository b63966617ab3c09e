package adapt

import (
	"fmt"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/train"
)

// discriminate trains the models against the phones that they hear in place of the right ones.
func (p *pipeline) discriminate() method {
	const passes, scale, damping, smoothing = 2, 6, 2, 100
	return method{
		name: "mmi", label: "mmi",
		description: fmt.Sprintf("%d passes of discriminative training against freely recognised phones.", passes),
		apply: func(k key, from system, speech part) (system, error) {
			t, err := p.newTrainer(k, from, speech)
			if err != nil {
				return system{}, err
			}
			phones, err := t.phoneBigram()
			for i := 0; i < passes && err == nil; i++ {
				err = t.pass(func(set *hmm.Set, right *train.Statistics) (*hmm.Set, error) {
					wrong, err := t.competing(set, phones, scale)
					if err != nil {
						return nil, err
					}
					return applicable(set, right.Discriminate(wrong, train.Discrimination{Damping: damping, Smoothing: smoothing}))
				})
			}
			if err != nil {
				return system{}, err
			}
			return t.finish()
		},
	}
}

// phoneBigram counts a bigram of the aligned phones.
func (t *trainer) phoneBigram() (grammar, error) {
	aligned, err := get[result](t.store, t.alignment, "result")
	if err != nil {
		return grammar{}, err
	}
	var sentences [][]string
	for _, f := range aligned.Utterances {
		sentences = append(sentences, f.Phones)
	}
	g := grammar{Key: keyOf("phones", string(t.alignment)), Counted: true}
	return g, put(t.store, g.Key, "bigram", bigram(sentences))
}

// competing gathers the statistics of the phones that the current models recognise.
func (t *trainer) competing(set *hmm.Set, phones grammar, scale float64) (*train.Statistics, error) {
	work := newTask(t.system, t.speech)
	work.Align = &alignWork{Free: phones, Search: decode.Search{Scale: scale, Beam: 100, BeamStep: 400, BeamLimit: 900, Detail: decode.PhoneTimes}}
	k := keyOf("free", string(t.system.Model), string(phones.Key), fmt.Sprint(scale))
	if _, err := t.findings(k, work); err != nil {
		return nil, err
	}
	sums, err := t.gather(k)
	if err != nil {
		return nil, err
	}
	return statistics(set, sums)
}
