//go:build !amd64 || purego

package train

import "github.com/accentkit/accentkit/transforms/gaussian"

func stepBack(beta, next, stay, leave []float64, gain *curve) float64 {
	return stepBackPortable(beta, next, stay, leave, gain)
}

func weigh(shares []gaussian.Lanes, occupancy *gaussian.Lanes, masks []uint16, least float32) {
	weighPortable(shares, occupancy, masks, least)
}

func addMoments(sums, mean, rows []float32, stride int, weights *gaussian.Lanes, lanes uint16) float64 {
	return addMomentsPortable(sums, mean, rows, stride, weights, lanes)
}

func addRounded(toFirst, toSecond []float64, first, second []float32, scale []float64) float64 {
	return addRoundedPortable(toFirst, toSecond, first, second, scale)
}
