package lanes

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mjibson/go-dsp/fft"
)

func noise(n int) []Row {
	r, rows := rand.New(rand.NewPCG(1, uint64(n))), make([]Row, n)
	for i := range rows {
		for l := range Width {
			rows[i][l] = float32(r.NormFloat64())
		}
	}
	return rows
}

func TestSpectrum(t *testing.T) {
	for _, n := range []int{4, 8, 64, 512} {
		rows, got := noise(n), make([]Row, n/2)
		NewFFT(n, Portable()).Spectrum(got, slices.Clone(rows), false)
		frame := make([]float64, n)
		for i := range frame {
			frame[i] = float64(rows[i][5])
		}
		for k, want := range fft.FFTReal(frame)[:n/2] {
			if math.Abs(float64(got[k][5])-cmplx.Abs(want)) > 1e-4 {
				t.Fatalf("size %d, bin %d: %g, want %g", n, k, got[k][5], cmplx.Abs(want))
			}
		}
	}
}

func TestFastestEqualsPortable(t *testing.T) {
	run := func(k Kernels, n int, power bool) []Row {
		rows, out := noise(64), make([]Row, 34)
		weights := slices.Concat(rows[0][:], rows[1][:])
		k.Combine(&out[32], weights[:n], rows)
		k.Dot(&out[33], rows[:n], rows[3:])
		k.Subtract(rows[:n], &out[32])
		k.Shape(rows[:n], weights, 0.97)
		NewFFT(64, k).Spectrum(out, rows, power)
		return out
	}
	for _, n := range []int{0, 1, 2, 31} {
		if !slices.Equal(run(Fastest(), n, n%2 == 0), run(Portable(), n, n%2 == 0)) {
			t.Errorf("the kernels differ on %d rows", n)
		}
	}
}

func TestElementaryFunctions(t *testing.T) {
	for x := float32(1e-20); x < 1e30; x *= 1.0713 {
		logs, powers := Row{x}, Row{x}
		logs.Log(1e-30)
		powers.Pow(1e-30, 0.5, 0.33)
		if want := math.Log(float64(x)); math.Abs(float64(logs[0])-want) > 1e-7*max(1, math.Abs(want)) {
			t.Fatalf("log %g = %g, want %g", x, logs[0], want)
		}
		if want := math.Pow(float64(x)/2, 0.33); math.Abs(float64(powers[0])/want-1) > 2e-7 {
			t.Fatalf("pow %g = %g, want %g", x, powers[0], want)
		}
	}
}
