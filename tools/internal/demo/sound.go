package demo

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/lexicon"
)

const (
	rate        = 16000
	frameLength = rate / 100
)

// tones are the frequencies that stand for a phone's formants.
type tones [3]float64

// recording is a synthetic sentence as sound.
type recording struct {
	speaker, name string
	words         []string
	phones        []string
	ends          []int // of the phones, in frames
	sound         *audio.Recording
}

// voices gives each phone its tones, and those towards which the accent leans.
type voices struct {
	*language
	native, foreign map[string]tones
}

func newVoices(l *language) *voices {
	v := &voices{l, map[string]tones{}, map[string]tones{}}
	for _, phone := range slices.Sorted(maps.Keys(nearest)) {
		v.native[phone] = v.around(tones{500, 1500, 3500}, 0.3)
		v.foreign[phone] = v.around(v.native[phone], 0.1)
	}
	return v
}

func (v *voices) around(t tones, spread float64) tones {
	for i := range t {
		t[i] *= math.Exp(spread * v.rng.NormFloat64())
	}
	return t
}

// record returns sentences of some speakers. Each sentence has words of the lexicon, and the first also those of extra.
func (v *voices) record(speakers, sentences int, accented bool, extra ...lexicon.Pronunciation) (all []recording) {
	for s := range speakers {
		for n := range sentences {
			r := recording{speaker: fmt.Sprintf("speaker%d", s+1), phones: []string{"sil"}}
			r.name = fmt.Sprintf("%s-%02d", r.speaker, n+1)
			var words []lexicon.Pronunciation
			for range 4 + v.rng.IntN(3) {
				words = append(words, v.words[v.rng.IntN(len(v.words))])
			}
			for _, word := range append(words, extra...) {
				said := word.Phones
				if accented {
					said = v.mispronounce(said, s%2 == 0)
				}
				r.words, r.phones = append(r.words, word.Word), append(r.phones, said...)
			}
			r.phones, extra = append(r.phones, "sil"), nil
			v.synthesise(&r, accented)
			all = append(all, r)
		}
	}
	return all
}

func (v *voices) synthesise(r *recording, accented bool) {
	var samples []float32
	var phases tones
	for _, phone := range r.phones {
		frequencies, frames, loudness := v.native[phone], 6+v.rng.IntN(6), 2000.0
		if phone == "sil" {
			frames, loudness = 2*frames, 0
		} else if accented {
			frequencies = v.foreign[phone]
		}
		frequencies = v.around(frequencies, 0.05)
		for range frames * frameLength {
			sum := 0.0
			for i, f := range frequencies {
				phases[i] += 2 * math.Pi * f / rate
				sum += math.Sin(phases[i])
			}
			samples = append(samples, float32(math.Round(loudness*sum+500*v.rng.NormFloat64())))
		}
		r.ends = append(r.ends, len(samples)/frameLength)
	}
	r.sound = &audio.Recording{Rate: rate, Channels: 1, Bits: 16, Samples: samples}
}
