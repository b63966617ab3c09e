//go:build !purego

package train

import (
	"math/bits"

	"golang.org/x/sys/cpu"

	"github.com/accentkit/accentkit/transforms/gaussian"
)

// The vector versions trust their lengths, so these check them by slicing.

func vectors() bool { return cpu.X86.HasAVX2 && cpu.X86.HasFMA }

func stepBack(beta, next, stay, leave []float64, gain *curve) float64 {
	if n := len(beta); n >= 4 && vectors() {
		return stepBackAVX2(beta, next[:n+1], stay[:n], leave[:n], gain, &[3]float64{curveSteps, curveSize - 1, never})
	}
	return stepBackPortable(beta, next, stay, leave, gain)
}

func weigh(shares []gaussian.Lanes, occupancy *gaussian.Lanes, masks []uint16, least float32) {
	if len(shares) > 0 && vectors() {
		weighAVX2(shares, occupancy, masks[:len(shares)], least)
		return
	}
	weighPortable(shares, occupancy, masks, least)
}

func addMoments(sums, mean, rows []float32, stride int, weights *gaussian.Lanes, lanes uint16) float64 {
	if lanes != 0 && vectors() {
		return addMomentsAVX2(sums[:2*len(mean)], mean, rows[:(bits.Len16(lanes)-1)*stride+len(mean)], stride, weights, uint64(lanes))
	}
	return addMomentsPortable(sums, mean, rows, stride, weights, lanes)
}

func addRounded(toFirst, toSecond []float64, first, second []float32, scale []float64) (check float64) {
	n := 0
	if len(scale) >= 4 && vectors() {
		n = len(scale) &^ 3
		check = addRoundedAVX2(toFirst[:n], toSecond[:n], first[:n], second[:n], scale[:n], lever)
	}
	return check + addRoundedPortable(toFirst[n:], toSecond[n:], first[n:], second[n:], scale[n:])
}

//go:noescape
func stepBackAVX2(beta, next, stay, leave []float64, gain *curve, constants *[3]float64) float64

//go:noescape
func weighAVX2(shares []gaussian.Lanes, occupancy *gaussian.Lanes, masks []uint16, least float32)

//go:noescape
func addMomentsAVX2(sums, mean, rows []float32, stride int, weights *gaussian.Lanes, lanes uint64) float64

//go:noescape
func addRoundedAVX2(toFirst, toSecond []float64, first, second []float32, scale []float64, lever float64) float64
