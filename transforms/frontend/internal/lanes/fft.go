package lanes

import (
	"math"
	"math/bits"
)

type twiddle struct{ re, im float32 }

func newTwiddle(k, n int) twiddle {
	sin, cos := math.Sincos(-2 * math.Pi * float64(k) / float64(n))
	return twiddle{float32(cos), float32(sin)}
}

// bin says where the half-size transform left the two values that make up one
// bin of the real transform.
type bin struct {
	at, mirror int32
	twiddle
}

// FFT is a plan for the spectra of real frames. A frame of n samples is taken
// for n/2 complex ones, whose transform is then untangled.
type FFT struct {
	kernels Kernels
	passes  [][]twiddle
	bins    []bin
}

// NewFFT plans for frames of n samples, a power of two and at least 4.
func NewFFT(n int, kernels Kernels) *FFT {
	f := &FFT{kernels: kernels}
	for span := n / 2; span >= 2; span /= 2 {
		pass := make([]twiddle, span/2)
		for k := range pass {
			pass[k] = newTwiddle(k, span)
		}
		f.passes = append(f.passes, pass)
	}
	row := func(k int) int32 { return 2 * int32(bits.Reverse32(uint32(k%(n/2)))>>(32-len(f.passes))) }
	for k := range n / 2 {
		f.bins = append(f.bins, bin{row(k), row(n/2 - k), newTwiddle(k, n)})
	}
	return f
}

// Size returns the number of samples in a frame.
func (f *FFT) Size() int { return 2 * len(f.bins) }

// Spectrum puts into dst the power, or else the magnitude, of each bin below
// the Nyquist frequency. It overwrites rows.
func (f *FFT) Spectrum(dst, rows []Row, power bool) {
	rows = rows[:f.Size()]
	for _, pass := range f.passes {
		f.kernels.butterflies(rows, pass)
	}
	f.kernels.untangle(dst[:len(f.bins)], rows, f.bins, !power)
}
