package frontend

import (
	"fmt"
	"math"

	"github.com/accentkit/accentkit/formats/audio"
)

// The resampling filter is a sinc under a Kaiser window. It is flat up to 90%
// of the lower Nyquist frequency, and over 80 dB down from that frequency on.
const (
	sincZeros   = 52
	sincCutoff  = 0.95
	kaiserBeta  = 8.4
	maxPhases   = 1024
	maxRateStep = 64 // the largest ratio of two rates
)

// Resample returns the recording at another sample rate.
func Resample(r *audio.Recording, rate float64) (*audio.Recording, error) {
	peak := besselI0(kaiserBeta)
	return resample(r, rate, lowPass{sincCutoff, sincZeros, func(u float64) float64 { return besselI0(kaiserBeta*math.Sqrt(1-u*u)) / peak }})
}

// KaldiResample is like [Resample] with the shorter filter of Kaldi's feature
// programs: six zeros of a sinc under a Hann window.
func KaldiResample(r *audio.Recording, rate float64) (*audio.Recording, error) {
	return resample(r, rate, lowPass{0.99, 6, func(u float64) float64 { return (1 + math.Cos(math.Pi*u)) / 2 }})
}

// lowPass is a windowed sinc. The cutoff is a share of the lower Nyquist
// frequency, and the window runs from -1 to 1.
type lowPass struct {
	cutoff, zeros float64
	window        func(float64) float64
}

func resample(r *audio.Recording, rate float64, f lowPass) (*audio.Recording, error) {
	if rate == r.Rate {
		return r, nil
	}
	step := r.Rate / rate
	if !(step >= 1.0/maxRateStep && step <= maxRateStep) {
		return nil, fmt.Errorf("cannot resample from %g to %g Hz: the rates differ more than %d times", r.Rate, rate, maxRateStep)
	}
	f.cutoff *= min(1, 1/step)
	reach := int(math.Ceil(f.zeros / f.cutoff))
	// Rates in a simple ratio need few phases of the filter, and get them exactly.
	phases := 1
	for ; phases < maxPhases && math.Abs(math.Remainder(step*float64(phases), 1)) > 1e-9; phases++ {
	}
	filters := make([][]float32, phases)
	out, n := *r, r.Len()
	out.Rate, out.Samples = rate, make([]float32, int(math.Ceil(float64(n)/step-1e-6))*r.Channels)
	for t := range out.Len() {
		position := int64(math.Round(float64(t) * step * float64(phases)))
		first, phase := int(position/int64(phases))-reach+1, position%int64(phases)
		if filters[phase] == nil {
			filters[phase] = f.taps(reach, float64(phase)/float64(phases))
		}
		taps := filters[phase][max(0, -first):min(2*reach, n-first)]
		for c := range r.Channels {
			var sum float32
			at := max(first, 0)*r.Channels + c
			for _, tap := range taps {
				sum += tap * r.Samples[at]
				at += r.Channels
			}
			out.Samples[t*r.Channels+c] = sum
		}
	}
	return &out, nil
}

func (f lowPass) taps(reach int, offset float64) []float32 {
	taps := make([]float32, 2*reach)
	for i := range taps {
		x, v := float64(i-reach+1)-offset, f.cutoff
		if x != 0 {
			v = math.Sin(math.Pi*f.cutoff*x) / (math.Pi * x)
		}
		if u := x * f.cutoff / f.zeros; math.Abs(u) < 1 {
			taps[i] = float32(v * f.window(u))
		}
	}
	return taps
}

func besselI0(x float64) float64 {
	sum := 1.0
	for k, term := 1.0, 1.0; term > 1e-10*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
