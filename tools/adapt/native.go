package adapt

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/tools/adapt/internal/cache"
)

const (
	// nativeTestSeconds is the native speech that each system decodes.
	nativeTestSeconds = 12 * 60
	// nativeShare bounds the native speech that is learnt from, as a multiple of the accented, which it would otherwise drown.
	nativeShare = 1.5
	// nativePrefix keeps the native speakers' names apart from the others.
	nativePrefix = "native "
)

// readNative sets some native speech aside to measure on. If enough is left, every method learns from that too.
func (a *run) readNative() error {
	files := a.data.Native
	files.Speakers = cmp.Or(files.Speakers, a.data.Accented.Speakers) // one file may cover both
	all, err := a.readSpeech(files, nativeRole)
	if err != nil {
		return err
	}
	for i := range all {
		// Without names, neighbours in the list are likely to be one speaker.
		all[i].Speaker = nativePrefix + cmp.Or(all[i].Speaker, fmt.Sprint(1+8*i/len(all)))
	}
	test := all
	if speakers := all.speakers(); all.seconds() >= 2*nativeTestSeconds && len(speakers) > 1 && len(a.inputs.Speech) > 0 {
		f := split(all, all.firstSpeakers(max(nativeTestSeconds, all.seconds()/6)))
		if learn := f.learn.withoutTextOf(f.test); learn.seconds() >= nativeTestSeconds/2 {
			a.nativeLearning, test = learn.thinned(nativeShare*a.inputs.Speech.seconds()), f.test
			a.note(fmt.Sprintf("Every method also learnt from %.0f minutes of the native speech, other than what it was measured on.", a.nativeLearning.seconds()/60))
		}
	}
	a.native.speech = test.thinned(nativeTestSeconds)
	if a.native.grammar, err = a.grammarFor(nativeRole, a.native.speech); err != nil || len(a.nativeLearning) > 0 {
		// If the originals were trained on the held-out speakers, that only sets the new models a higher bar.
		return err
	}
	a.note("The original models may have been trained on the native speech, which would hide a loss. " +
		"So its voices were altered before it was decoded, and its error rates are higher than in use.")
	a.native.speech, err = a.withOtherVoices(a.native.speech)
	return err
}

// withOtherVoices makes speech new to models that were trained on it. Each utterance
// gets a random linear transform near the identity, much as another speaker would give it.
func (w *worker) withOtherVoices(all excerpts) (excerpts, error) {
	const (
		voices = 16
		change = 0.3 // on the test bed, a loss then shows much as it does with new speakers
	)
	sample, err := all[0].load(w.store)
	if err != nil {
		return nil, err
	}
	dim := sample.Dim
	mean, deviation := make([]float64, dim), make([]float64, dim)
	for j := range dim {
		column := make([]float64, sample.Frames())
		for t := range column {
			column[t] = float64(sample.Frame(t)[j])
		}
		mean[j], deviation[j] = stat.PopMeanStdDev(column, nil)
	}
	random, refs := rand.New(rand.NewPCG(1, 1)), make([]cache.Ref[*feature.Matrix], voices)
	for v := range refs {
		transform := make([]float32, dim*(dim+1))
		for i := range dim {
			row := transform[i*(dim+1):]
			for j := range dim {
				if deviation[j] > 0 {
					step := change / math.Sqrt(float64(dim)) * random.NormFloat64() * deviation[i] / deviation[j]
					row[j], row[dim] = float32(step), row[dim]-float32(step*mean[j])
				}
			}
			row[i]++
		}
		_, refs[v], err = cache.Do(w.store, "transform", transform, func(values []float32) (*feature.Matrix, error) {
			return &feature.Matrix{Dim: dim + 1, Values: values}, nil
		})
		if err != nil {
			return nil, err
		}
	}
	all = slices.Clone(all)
	for i := range all {
		all[i].Transform = refs[i%voices]
	}
	return all, nil
}
