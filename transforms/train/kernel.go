package train

import (
	"math/bits"

	"github.com/accentkit/accentkit/transforms/gaussian"
)

// padding is the multiple to which vectors are padded for addMoments.
const padding = 8

func padded(n int) int { return (n + padding - 1) / padding * padding }

// lever, added and taken away again, rounds to a multiple of 2⁻²⁶.
const lever = 3 << 25

// onGrid rounds to the grid on which additions are exact. The conversion
// forbids a fused multiply-add.
func onGrid(v float64) float64 { return float64(v) + lever - lever }

// stepBackPortable sets beta[c] to the log sum of stay[c]+next[c] and
// leave[c]+next[c+1], and returns the largest.
func stepBackPortable(beta, next, stay, leave []float64, gain *curve) float64 {
	top := never
	for c := range beta {
		x, y := stay[c]+next[c], leave[c]+next[c+1]
		beta[c] = max(x, y) + lookUp(gain, x-y)
		top = max(top, beta[c])
	}
	return top
}

// weighPortable multiplies shares by the occupancy, and marks in masks the
// lanes of each that then exceed least.
func weighPortable(shares []gaussian.Lanes, occupancy *gaussian.Lanes, masks []uint16, least float32) {
	for i := range shares {
		masks[i] = 0
		for lane, o := range occupancy {
			if shares[i][lane] *= o; shares[i][lane] > least {
				masks[i] |= 1 << lane
			}
		}
	}
}

// addMomentsPortable adds w(x-mean) to the first len(mean) sums and w(x-mean)²
// to the next, for the weight w and row x of each marked lane. It returns the sum
// of those weights. The length of mean is a positive multiple of padding.
func addMomentsPortable(sums, mean, rows []float32, stride int, weights *gaussian.Lanes, lanes uint16) (total float64) {
	first, second := sums[:len(mean)], sums[len(mean):][:len(mean)]
	for ; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros16(lanes)
		w, x := weights[lane], rows[lane*stride:][:len(mean)]
		total += float64(w)
		for i, m := range mean {
			d := x[i] - m
			first[i] += w * d
			second[i] += w * d * d
		}
	}
	return total
}

// addProducts is addMoments with the lower triangle of w(x-mean)(x-mean)ᵀ for
// second moments. It overwrites centred.
func addProducts(first, second, mean, rows []float32, stride int, weights *gaussian.Lanes, lanes uint16, centred []float32) (total float64) {
	for ; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros16(lanes)
		w, x, triangle := weights[lane], rows[lane*stride:], second
		total += float64(w)
		for i, m := range mean {
			centred[i] = x[i] - m
			wd, row := w*centred[i], triangle[:i+1]
			first[i] += wd
			for j, d := range centred[:i+1] {
				row[j] += wd * d
			}
			triangle = triangle[i+1:]
		}
	}
	return total
}

// addRoundedPortable scales moments and adds them, on the grid, to the totals.
// The result is finite only if the second moments are.
func addRoundedPortable(toFirst, toSecond []float64, first, second []float32, scale []float64) (check float64) {
	for i, s := range scale {
		toFirst[i] += onGrid(float64(first[i]) * s)
		toSecond[i] += onGrid(float64(second[i]) * s * s)
		check += float64(second[i])
	}
	return check
}
