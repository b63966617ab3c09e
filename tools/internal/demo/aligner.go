package demo

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/transforms/frontend"
)

// writeAligner leaves what a user of the Montreal Forced Aligner has: a model, a dictionary and a corpus folder.
func writeAligner(dir string, l *language) error {
	v, dictionary := newVoices(l), &lexicon.Lexicon{}
	for _, word := range l.words {
		dictionary.Entries = append(dictionary.Entries, lexicon.Pronunciation{Word: strings.ToLower(word.Word), Phones: word.Phones})
	}
	set, err := train(v.record(1, 40, false))
	if err != nil {
		return err
	}
	unknown := lexicon.Pronunciation{Word: "VIM", Phones: []string{"v", "ih", "m"}}
	return errors.Join(
		writeZip(filepath.Join(dir, "english.zip"), set),
		formats.Save(filepath.Join(dir, "english.dict"), "mfa-dict", dictionary, formats.Options{}),
		writeCorpus(filepath.Join(dir, "corpus"), v.record(8, 12, true, unknown)),
	)
}

func writeCorpus(dir string, recordings []recording) error {
	for _, r := range recordings {
		path, text := filepath.Join(dir, r.speaker, r.name), strings.Join(r.words, " ")
		err := errors.Join(
			os.MkdirAll(filepath.Dir(path), 0o777),
			formats.Save(path+".wav", "wav", r.sound, formats.Options{}),
			writeText(path+".txt", fmt.Appendf(nil, "%s%s.\n", text[:1], strings.ToLower(text[1:]))),
		)
		if err != nil {
			return err
		}
	}
	return nil
}

// train gives each third of a phone a Gaussian. The noise phone, spn, has one of all the frames.
func train(recordings []recording) (*hmm.Set, error) {
	settings := frontend.DefaultKaldiMFCC()
	settings.Energy, settings.High = false, 7800
	extractor, err := frontend.NewKaldiExtractor(settings, rate)
	if err != nil {
		return nil, err
	}
	var speaker frontend.Moments
	cepstra := make([]*feature.Matrix, len(recordings))
	for i, r := range recordings {
		if cepstra[i], err = extractor.Extract(r.sound.Samples); err == nil {
			err = speaker.Add(cepstra[i])
		}
		if err != nil {
			return nil, err
		}
	}
	phones := append([]string{"sil", "spn"}, slices.Sorted(maps.Keys(nearest))...)
	sums := make([][states]frontend.Moments, len(phones))
	for i, r := range recordings {
		m, err := speaker.Normalise(cepstra[i], false)
		if err == nil {
			m, err = frontend.KaldiDeltas(m, 2, 2)
		}
		if err != nil {
			return nil, err
		}
		start := 0
		for p, end := range r.ends {
			for t := max(start, 1); t < min(end, m.Frames()); t++ { // a window's middle is a frame after its start
				frame, state := &feature.Matrix{Dim: m.Dim, Values: m.Frame(t - 1)}, states*(t-start)/(end-start)
				err = errors.Join(err, sums[slices.Index(phones, r.phones[p])][state].Add(frame), sums[1][state].Add(frame))
			}
			start = end
		}
		if err != nil {
			return nil, err
		}
	}
	set := &hmm.Set{FeatureKind: feature.User, StreamWidths: []int{3 * settings.Cepstra}, List: &hmm.List{}}
	for i, phone := range phones {
		for j, state := range addModel(set, phone, make([][]float32, states)).States {
			state.Streams[0].Components[0].Gaussian = gaussianOf(sums[i][j])
		}
	}
	return set, nil
}

func gaussianOf(m frontend.Moments) *hmm.Gaussian {
	var means, variances []float32
	for i, sum := range m.Sum {
		mean := sum / m.Count
		means, variances = append(means, float32(mean)), append(variances, float32(m.Squares[i]/m.Count-mean*mean))
	}
	return hmm.NewGaussian(means, variances)
}

const metadata = `{
"version": "3.0.0", "architecture": "gmm-hmm", "phones": %s,
"dictionaries": {"silence_word": "<eps>", "oov_word": "<unk>", "bracketed_word": "[bracketed]", "laughter_word": "[laughter]",
  "clitic_marker": "'", "use_g2p": false, "position_dependent_phones": false},
"features": {"type": "mfcc", "use_energy": false, "frame_shift": 10, "snip_edges": false, "dither": 0,
  "uses_cmvn": true, "uses_deltas": true, "uses_speaker_adaptation": false, "use_pitch": false}
}
`

// writeZip makes the folder that MFA would, and converts that.
func writeZip(path string, set *hmm.Set) error {
	dir, err := os.MkdirTemp("", "accentkit-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	phones, err := json.Marshal(slices.Sorted(maps.Keys(nearest)))
	err = errors.Join(err,
		formats.Save(filepath.Join(dir, "final.mdl"), "kaldi-model", set, formats.Options{}),
		writeText(filepath.Join(dir, "meta.json"), fmt.Appendf(nil, metadata, phones)),
	)
	if err == nil {
		set, err = formats.Load[*hmm.Set](dir, formats.Options{})
	}
	if err != nil {
		return err
	}
	return formats.Save(path, "mfa-model", set, formats.Options{})
}
