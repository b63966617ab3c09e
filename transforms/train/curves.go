package train

import (
	"math"
	"sync"
)

// The tables cover differences of log probability up to 16, in steps that keep
// the error of linear interpolation below 1e-5 of the value.
const (
	curveSteps = 128
	curveSize  = 16*curveSteps + 1
)

// curve has a value and a slope for each step.
type curve [curveSize][2]float32

// curves tabulates two functions of the difference d between two log
// probabilities. Tables of zeros give the better of the
// two everything, which turns forward-backward into Viterbi alignment.
type curves struct {
	gain  curve // ln(1 + e⁻ᵈ)
	share curve // 1 / (1 + eᵈ)
}

var softCurves = sync.OnceValue(func() *curves {
	c := &curves{}
	for i := range curveSize - 1 {
		a, b := math.Exp(-float64(i)/curveSteps), math.Exp(-float64(i+1)/curveSteps)
		c.gain[i] = [2]float32{float32(math.Log1p(a)), float32(math.Log1p(b) - math.Log1p(a))}
		c.share[i] = [2]float32{float32(a / (1 + a)), float32(b/(1+b) - a/(1+a))}
	}
	return c
})

func lookUp(table *curve, d float64) float64 {
	if d = math.Abs(d) * curveSteps; !(d < curveSize-1) {
		return 0
	}
	e := &table[int(d)]
	return float64(e[0]) + float64(e[1])*(d-float64(int(d)))
}

// logAdd returns ln(eˣ + eʸ).
func (c *curves) logAdd(x, y float64) float64 {
	if x < y {
		x, y = y, x
	}
	return x + lookUp(&c.gain, x-y)
}

// divide splits mass in the ratio of eˣ to eʸ.
func (c *curves) divide(mass, x, y float64) (float64, float64) {
	less := mass * lookUp(&c.share, x-y)
	if x < y {
		return less, mass - less
	}
	return mass - less, less
}
