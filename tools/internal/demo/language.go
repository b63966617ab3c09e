// Package demo makes small recognisers, and feature vectors and tones that stand
// for speech with a planted accent. None of it comes from real speech.
package demo

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/ngram"
)

const vocabulary = `
BAD b ae d, BAT b ae t, BATH b ae th, BEAT b iy t, BED b eh d, BEST b eh s t, BIT b ih t, BOTH b ow th, FEED f iy d,
FIT f ih t, FOOD f uw d, LEAVE l iy v, LED l eh d, LET l eh t, LID l ih d, LIVE l ih v, LOAD l ow d, MAD m ae d,
MATH m ae th, MEET m iy t, MET m eh t, MOOD m uw d, MOVE m uw v, MYTH m ih th, NEED n iy d, NET n eh t, NEW n uw,
NOTE n ow t, SAID s eh d, SAT s ae t, SEAT s iy t, SEED s iy d, SET s eh t, SIT s ih t, SO s ow, SOON s uw n,
TEETH t iy th, TEN t eh n, THEFT th eh f t, THIEF th iy f, THIN th ih n, TOOTH t uw th, VAN v ae n, VEST v eh s t,
VET v eh t, VOTE v ow t, WE w iy, WEB w eh b, WILL w ih l, WIN w ih n`

// nearest gives the source phone, in pinyin, towards which each target phone leans.
var nearest = map[string]string{
	"ae": "a", "eh": "e", "ih": "i", "iy": "i", "ow": "o", "uw": "u", "b": "b", "d": "d", "f": "f",
	"l": "l", "m": "m", "n": "n", "s": "s", "t": "t", "th": "s", "v": "w", "w": "w",
}

const (
	dim      = 8
	states   = 3
	selfLoop = 0.6
)

// language is a target language and the first language of its accented speakers.
type language struct {
	Target, Source *hmm.Set
	Lexicon        *lexicon.Lexicon
	// LM gives every word the same probability.
	LM *ngram.Model

	words []lexicon.Pronunciation
	rng   *rand.Rand
}

// newLanguage returns the same language on every call.
func newLanguage() *language {
	l := &language{rng: rand.New(rand.NewPCG(7, 11)), Target: newSet(), Source: newSet(), Lexicon: &lexicon.Lexicon{}}
	l.makeModels()
	l.LM = &ngram.Model{Vocabulary: []string{"</s>", "<s>"}, Orders: make([]ngram.Order, 2)}
	for _, mark := range l.LM.Vocabulary {
		l.Lexicon.Entries = append(l.Lexicon.Entries, lexicon.Pronunciation{Word: mark, HasOutput: true, Phones: []string{"sil"}})
	}
	for entry := range strings.SplitSeq(vocabulary, ",") {
		fields := strings.Fields(entry)
		l.words = append(l.words, lexicon.Pronunciation{Word: fields[0], Phones: fields[1:]})
		l.Lexicon.Entries = append(l.Lexicon.Entries, lexicon.Pronunciation{Word: fields[0], Phones: append(slices.Clone(fields[1:]), "sp")})
		l.LM.Vocabulary = append(l.LM.Vocabulary, fields[0])
	}
	uniform := float32(-math.Log10(float64(len(l.words) + 1)))
	for id := range int32(len(l.LM.Vocabulary)) {
		o := &l.LM.Orders[0]
		o.Words, o.LogProbs, o.Backoffs = append(o.Words, id), append(o.LogProbs, uniform), append(o.Backoffs, 0)
	}
	// <s> is never predicted. One bigram makes this a model that HBuild takes.
	l.LM.Orders[0].LogProbs[1] = -99
	l.LM.Orders[1] = ngram.Order{Words: []int32{1, 2}, LogProbs: []float32{uniform}, Backoffs: []float32{0}}
	return l
}

func newSet() *hmm.Set {
	return &hmm.Set{
		FeatureKind: feature.User, StreamWidths: []int{dim}, List: &hmm.List{},
		VarianceFloors: []*hmm.Vector{{Name: "varFloor1", Values: slices.Repeat([]float32{0.05}, dim)}},
	}
}

// makeModels draws the source's phones at random, and each target phone some way from its nearest.
func (l *language) makeModels() {
	sources := map[string][][]float32{}
	for _, phone := range slices.Compact(slices.Sorted(maps.Values(nearest))) {
		centre := l.near(make([]float32, dim), 0.8)
		for range states {
			sources[phone] = append(sources[phone], l.near(centre, 0.4))
		}
		addModel(l.Source, phone, sources[phone])
	}
	for _, phone := range slices.Sorted(maps.Keys(nearest)) {
		offset := l.near(make([]float32, dim), 0.9)
		var means [][]float32
		for _, mean := range sources[nearest[phone]] {
			mean = slices.Clone(mean)
			for i := range mean {
				mean[i] += offset[i]
			}
			means = append(means, mean)
		}
		addModel(l.Target, phone, means)
	}
	silence := slices.Repeat([][]float32{slices.Repeat([]float32{-2}, dim)}, states)
	addModel(l.Source, "sil", silence)
	shared := addModel(l.Target, "sil", silence).States[1]
	shared.Name = "silst"
	sp := addModel(l.Target, "sp", silence[:1])
	sp.States[0] = shared
	copy(sp.Transitions.Row(0), []float32{0, 0.3, 0.7})
}

func (l *language) near(centre []float32, deviation float64) []float32 {
	point := make([]float32, len(centre))
	for i, c := range centre {
		point[i] = c + float32(deviation*l.rng.NormFloat64())
	}
	return point
}

func addModel(set *hmm.Set, name string, means [][]float32) *hmm.Model {
	size := len(means) + 2
	m := &hmm.Model{Name: name, Transitions: &hmm.Transitions{Size: size, Values: make([]float32, size*size)}}
	m.Transitions.Row(0)[1] = 1
	for i, mean := range means {
		g := hmm.NewGaussian(slices.Clone(mean), slices.Repeat([]float32{1}, dim))
		m.States = append(m.States, &hmm.State{Streams: []hmm.Mixture{{Components: []hmm.Component{{Weight: 1, Gaussian: g}}}}})
		copy(m.Transitions.Row(i + 1)[i+1:], []float32{selfLoop, 1 - selfLoop})
	}
	set.Models = append(set.Models, m)
	set.List.Entries = append(set.List.Entries, hmm.ListEntry{Logical: name, Physical: name})
	return m
}
