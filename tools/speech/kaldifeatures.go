package speech

import (
	"math"

	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/transforms/frontend"
)

// KaldiFeatures is a whole front end of Kaldi's kind, for a model that records its own.
type KaldiFeatures struct {
	MFCC frontend.KaldiMFCC
	// Rate is that to which sound is converted.
	Rate float64
	// Without SnipEdges each frame is centred on its shift, and the sound is mirrored at its ends.
	SnipEdges   bool
	EnergyFloor float64
	// CMVN removes each speaker's mean.
	CMVN bool
	// LDA takes frames spliced with Left and Right neighbours. If it is nil, deltas are added.
	LDA         *feature.Matrix
	Left, Right int
}

func (k *KaldiFeatures) extractor() (extractor, error) {
	e, err := frontend.NewKaldiExtractor(k.MFCC, k.Rate)
	return func(r *audio.Recording) (*feature.Matrix, error) {
		r, err := frontend.KaldiResample(r, k.Rate)
		if err != nil {
			return nil, err
		}
		samples := r.Samples
		if !k.SnipEdges {
			samples = mirrored(samples, int(k.Rate*k.MFCC.Window/1000), int(k.Rate*k.MFCC.Shift/1000))
		}
		m, err := e.Extract(samples)
		if err == nil && k.MFCC.Energy && k.EnergyFloor > 0 {
			for t := range m.Frames() {
				m.Frame(t)[0] = max(m.Frame(t)[0], float32(math.Log(k.EnergyFloor)))
			}
		}
		return m, err
	}, err
}

// mirrored extends sound so that whole windows give a frame for each shift, to the nearest.
func mirrored(samples []float32, window, shift int) []float32 {
	n := len(samples)
	if n < window {
		return samples
	}
	before, frames := window/2-shift/2, (n+shift/2)/shift
	longer := make([]float32, (frames-1)*shift+window)
	for i := range before {
		longer[i] = samples[before-1-i]
	}
	for i := before + copy(longer[before:], samples); i < len(longer); i++ {
		longer[i] = samples[2*n-1-(i-before)]
	}
	return longer
}
