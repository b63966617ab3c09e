package frontend_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/transforms/frontend"
)

func tone(hz, rate float64, n int) []float32 {
	samples := make([]float32, n)
	for i := range samples {
		samples[i] = float32(10000 * math.Sin(2*math.Pi*hz*float64(i)/rate))
	}
	return samples
}

func ExampleExtractor() {
	kind := feature.MFCC | feature.ZerothCoeff | feature.Delta | feature.Accel
	extractor, err := frontend.NewExtractor(kind, frontend.DefaultAnalysis(), 16000)
	if err != nil {
		panic(err)
	}
	m, err := extractor.Extract(tone(440, 16000, 16000))
	if err != nil {
		panic(err)
	}
	fmt.Println(m.Kind, m.Frames(), m.Dim)
	// Output: MFCC_D_A_0 98 39
}

func TestFramesAreIndependentAndFinite(t *testing.T) {
	// Digital silence, then sound: no frame may depend on its place in a block.
	samples := slices.Concat(make([]float32, 600), tone(440, 8000, 3000))
	for _, kind := range []feature.Kind{feature.MFCC, feature.PLP | feature.ZerothCoeff, feature.FBank, feature.LPC, feature.LPCepstra} {
		e, err := frontend.NewExtractor(kind, frontend.DefaultAnalysis(), 8000)
		if err != nil {
			t.Fatal(err)
		}
		whole, err := e.Extract(samples)
		if err != nil {
			t.Fatalf("%s: %v", kind, err)
		}
		if rest, err := e.Extract(samples[3*80:]); err != nil || !slices.Equal(rest.Values, whole.Values[3*whole.Dim:]) {
			t.Errorf("%s: frames changed with their place (%v)", kind, err)
		}
		if _, err := e.Extract(samples[:203]); err == nil {
			t.Errorf("%s: less than a window was analysed", kind)
		}
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	for name, spoil := range map[string]func(*frontend.Analysis){
		"WINDOWSIZE": func(a *frontend.Analysis) { a.Window = 25 },
		"TARGETRATE": func(a *frontend.Analysis) { a.Shift = 0 },
		"NUMCHANS":   func(a *frontend.Analysis) { a.Channels = 1 << 30 },
		"NUMCEPS":    func(a *frontend.Analysis) { a.Cepstra = 21 },
		"HIFREQ":     func(a *frontend.Analysis) { a.High = 7000 },
		"WARPFREQ":   func(a *frontend.Analysis) { a.Warp = 1.1 },
	} {
		a := frontend.DefaultAnalysis()
		spoil(&a)
		if _, err := frontend.NewExtractor(feature.MFCC, a, 8000); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestQualifyingIsUndoneByDropping(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const static = feature.MFCC | feature.Energy | feature.ZerothCoeff
		frames := rapid.IntRange(0, 8).Draw(t, "frames")
		m := &feature.Matrix{Kind: static, Dim: 4, Values: rapid.SliceOfN(rapid.Float32Range(-99, 99), 4*frames, 4*frames).Draw(t, "values")}
		wide, err := frontend.Qualify(m, static|feature.Delta|feature.Accel|feature.Third, frontend.DefaultRegression())
		if err != nil || wide.Dim != 16 {
			t.Fatalf("got %+v, %v", wide, err)
		}
		if back, err := frontend.Qualify(wide, static, frontend.DefaultRegression()); err != nil || !slices.Equal(back.Values, m.Values) {
			t.Fatalf("got %+v, %v", back, err)
		}
	})
}

func TestResample(t *testing.T) {
	for _, c := range []struct{ from, to, hz, gain float64 }{
		{16000, 8000, 3500, 1}, {16000, 8000, 4050, 0}, {44100, 16000, 1000, 1}, {44100, 16000, 9000, 0}, {8000, 16000, 3500, 1},
	} {
		r, err := frontend.Resample(&audio.Recording{Rate: c.from, Channels: 1, Samples: tone(c.hz, c.from, int(c.from/10))}, c.to)
		if err != nil || r.Len() != int(c.to/10) {
			t.Fatalf("%+v: %d samples, %v", c, r.Len(), err)
		}
		for i, want := range tone(c.hz, c.to, r.Len()-120)[120:] {
			if got := r.Samples[120+i]; math.Abs(float64(got)-c.gain*float64(want)) > 1 { // 80 dB
				t.Fatalf("%+v: sample %d is %g, want %g", c, 120+i, got, c.gain*float64(want))
			}
		}
	}
}

func BenchmarkPLP(b *testing.B) {
	e, err := frontend.NewExtractor(feature.PLP|feature.Energy, frontend.DefaultAnalysis(), 8000)
	if err != nil {
		b.Fatal(err)
	}
	samples := tone(440, 8000, 80000)
	for b.Loop() {
		if _, err := e.Extract(samples); err != nil {
			b.Fatal(err)
		}
	}
}
