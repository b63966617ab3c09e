// Package lanes does the arithmetic of speech analysis on sixteen frames at
// once. Each frame keeps to its own lane, so vector code needs no shuffles and
// does the very operations of the portable code, in the same order.
package lanes

import "math"

// Width is the number of frames in a [Row].
const Width = 16

// Row holds the same sample, bin or coefficient of each frame.
type Row [Width]float32

// Kernels are the inner loops.
type Kernels struct {
	// Combine sets dst to Σ weights[i]·rows[i].
	Combine func(dst *Row, weights []float32, rows []Row)
	// Dot sets dst to Σ a[i]·b[i].
	Dot func(dst *Row, a, b []Row)
	// Subtract takes offset from each row.
	Subtract func(rows []Row, offset *Row)
	// Shape replaces rows[i] by (rows[i] − k·rows[i−1])·window[i], for i from 1.
	Shape func(rows []Row, window []float32, k float32)

	// butterflies does one decimation-in-frequency pass over complex values,
	// each a real and an imaginary row, in groups of 2·len(twiddles).
	butterflies func(rows []Row, twiddles []twiddle)
	// untangle sets dst[i] to the power, or its root, of bins[i].
	untangle func(dst, rows []Row, bins []bin, root bool)
}

// Portable returns the kernels that are written in Go.
func Portable() Kernels {
	return Kernels{combine, dot, subtract, shape, butterflies, untangle}
}

// The conversions to float32 below forbid fused multiply-adds, so that all
// processors give the same bits.

func combine(dst *Row, weights []float32, rows []Row) {
	rows = rows[:len(weights)]
	for l := 0; l < Width; l += 4 {
		var a, b, c, d float32
		for i, w := range weights {
			r := (*[4]float32)(rows[i][l:])
			a, b, c, d = a+float32(w*r[0]), b+float32(w*r[1]), c+float32(w*r[2]), d+float32(w*r[3])
		}
		*(*[4]float32)(dst[l:]) = [4]float32{a, b, c, d}
	}
}

func dot(dst *Row, x, y []Row) {
	y = y[:len(x)]
	for l := 0; l < Width; l += 4 {
		var a, b, c, d float32
		for i := range x {
			p, q := (*[4]float32)(x[i][l:]), (*[4]float32)(y[i][l:])
			a, b, c, d = a+float32(p[0]*q[0]), b+float32(p[1]*q[1]), c+float32(p[2]*q[2]), d+float32(p[3]*q[3])
		}
		*(*[4]float32)(dst[l:]) = [4]float32{a, b, c, d}
	}
}

func subtract(rows []Row, offset *Row) {
	for i := range rows {
		r := &rows[i]
		for l := range r {
			r[l] -= offset[l]
		}
	}
}

func shape(rows []Row, window []float32, k float32) {
	for i := len(rows) - 1; i > 0; i-- {
		r, before, w := &rows[i], &rows[i-1], window[i]
		for l := range r {
			r[l] = (r[l] - float32(k*before[l])) * w
		}
	}
}

func butterflies(rows []Row, twiddles []twiddle) {
	half := 2 * len(twiddles)
	for ; len(rows) > 0; rows = rows[2*half:] {
		for i, w := range twiddles {
			ar, ai, br, bi := &rows[2*i], &rows[2*i+1], &rows[half+2*i], &rows[half+2*i+1]
			for l := range ar {
				xr, xi, yr, yi := ar[l], ai[l], br[l], bi[l]
				dr, di := xr-yr, xi-yi
				ar[l], ai[l] = xr+yr, xi+yi
				br[l], bi[l] = float32(dr*w.re)-float32(di*w.im), float32(dr*w.im)+float32(di*w.re)
			}
		}
	}
}

func untangle(dst, rows []Row, bins []bin, root bool) {
	for i, b := range bins {
		ar, ai, br, bi, out := &rows[b.at], &rows[b.at+1], &rows[b.mirror], &rows[b.mirror+1], &dst[i]
		for l := range out {
			oddRe, oddIm := ai[l]+bi[l], br[l]-ar[l]
			re := (ar[l] + br[l]) + (float32(oddRe*b.re) - float32(oddIm*b.im))
			im := (ai[l] - bi[l]) + (float32(oddRe*b.im) + float32(oddIm*b.re))
			power := (float32(re*re) + float32(im*im)) * 0.25
			if root {
				power = float32(math.Sqrt(float64(power)))
			}
			out[l] = power
		}
	}
}
