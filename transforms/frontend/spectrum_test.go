package frontend

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/mjibson/go-dsp/fft"

	"github.com/accentkit/accentkit/formats/feature"
)

// Framing, pre-emphasis, window and FFT are checked together, against the HTK
// Book's formulas and another library's transform.
func TestMelSpectraMatchGoDSP(t *testing.T) {
	const size, shift, padded = 400, 160, 512
	r, samples := rand.New(rand.NewPCG(1, 2)), make([]float32, 4000)
	for i := range samples {
		samples[i] = float32(1000 * r.NormFloat64())
	}
	a := DefaultAnalysis()
	a.Window = 250_000
	e, err := NewExtractor(feature.MelSpec, a, 16000)
	if err != nil {
		t.Fatal(err)
	}
	m, err := e.Extract(samples)
	if err != nil || m.Frames() != 1+(len(samples)-size)/shift {
		t.Fatalf("got %v, %v", m, err)
	}
	for frame := range m.Frames() {
		x, shaped := samples[frame*shift:], make([]float64, padded)
		for i := range size {
			emphasised := float64(x[i]) - a.PreEmphasis*float64(x[max(i-1, 0)])
			shaped[i] = emphasised * (0.54 - 0.46*math.Cos(2*math.Pi*float64(i)/(size-1)))
		}
		spectrum := fft.FFTReal(shaped)
		for channel, f := range e.filters {
			want := 0.0
			for k, w := range f.weights {
				want += float64(w) * cmplx.Abs(spectrum[f.first+k])
			}
			if got := float64(m.Frame(frame)[channel]); !(math.Abs(got/want-1) < 1e-4) {
				t.Fatalf("frame %d, channel %d: got %g, want %g", frame, channel, got, want)
			}
		}
	}
}
