package demo

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
)

// Planted describes the accent that the speakers have.
const Planted = "every phone leans towards the first language; half of the speakers say th as f, the others as t; a final d is often dropped"

// sentence is one synthetic sentence.
type sentence struct {
	Speaker  string
	Words    []string
	Features *feature.Matrix
}

// speak returns sentences of some speakers, whose names start with prefix.
func (l *language) speak(prefix string, speakers, sentences int, accented bool) []sentence {
	target, source := l.Target.Index(), l.Source.Index()
	var all []sentence
	for s := range speakers {
		voice, strength := l.near(make([]float32, dim), 0.15), float32(0)
		if accented {
			strength = 0.45 + 0.3*l.rng.Float32()
		}
		for n := range sentences {
			u := sentence{Speaker: fmt.Sprintf("%s%02d", prefix, s+1)}
			u.Features = &feature.Matrix{Name: fmt.Sprintf("%s-%02d", u.Speaker, n+1), Kind: feature.User, Period: 100000, Dim: dim}
			phones := []string{"sil"}
			for range 4 + l.rng.IntN(4) {
				word := l.words[l.rng.IntN(len(l.words))]
				u.Words = append(u.Words, word.Word)
				if said := word.Phones; accented {
					phones = append(phones, l.mispronounce(said, s%2 == 0)...)
				} else {
					phones = append(phones, said...)
				}
				if l.rng.Float64() < 0.3 {
					phones = append(phones, "sp")
				}
			}
			for _, phone := range append(phones, "sil") {
				l.emit(u.Features, target[phone], source[nearest[phone]], strength, voice)
			}
			all = append(all, u)
		}
	}
	return all
}

func (l *language) mispronounce(phones []string, fronting bool) []string {
	said := slices.Clone(phones)
	for i, phone := range said {
		if phone == "th" && l.rng.Float64() < 0.8 {
			if said[i] = "t"; fronting {
				said[i] = "f"
			}
		}
	}
	if last := len(said) - 1; said[last] == "d" && l.rng.Float64() < 0.6 {
		return said[:last]
	}
	return said
}

// emit appends frames of a model whose means have moved towards a source model's, if it has one.
func (l *language) emit(m *feature.Matrix, target, source *hmm.Model, strength float32, voice []float32) {
	meanOf := func(model *hmm.Model, state int) []float32 {
		return model.States[state].Streams[0].Components[0].Gaussian.Mean.Values
	}
	for state := range target.States {
		mean := slices.Clone(meanOf(target, state))
		for i := range mean {
			if source != nil {
				mean[i] += strength * (meanOf(source, state)[i] - mean[i])
			}
			mean[i] += voice[i]
		}
		for stay := true; stay; stay = l.rng.Float64() < selfLoop {
			m.Values = append(m.Values, l.near(mean, 1)...)
		}
	}
}
