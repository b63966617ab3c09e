package frontend

import (
	"fmt"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/internal/vector"
)

// Regression says how differences over time are taken.
type Regression struct {
	// Windows are the half-widths for _D, _A and _T.
	Windows [3]int
	// Simple uses only the two ends of each window.
	Simple bool
}

// DefaultRegression returns HTK's defaults.
func DefaultRegression() Regression { return Regression{Windows: [3]int{2, 2, 2}} }

// Convertible reports why [Qualify] cannot make one kind from another, or nil.
func Convertible(from, to feature.Kind) error {
	from, to = from.Plain(), to.Plain()
	if from == to {
		return nil
	}
	if err := to.Validate(); err != nil {
		return err
	}
	var why string
	switch {
	case from.Base() != to.Base():
		why = "compute them from the audio"
	case (from | to).Has(feature.VQ) || from.Base() == feature.Discrete:
		why = "vector quantisation is not supported"
	case from.Has(feature.NoEnergy):
		why = "the absolute energy is gone"
	case to.Has(feature.Energy) && !from.Has(feature.Energy):
		why = "they lack the energy"
	case to.Has(feature.ZerothCoeff) && !from.Has(feature.ZerothCoeff):
		why = "they lack C0"
	default:
		return nil
	}
	return fmt.Errorf("%s features cannot be converted to %s: %s", from, to, why)
}

// Qualify converts features to another kind with the same base, as HTK does on
// loading them. It drops _E, _0 and differences that are not wanted, adds
// missing differences, removes the utterance's mean from the static
// coefficients other than the energy (_Z), and suppresses the absolute energy
// (_N). It returns m itself if that has the kind already.
func Qualify(m *feature.Matrix, kind feature.Kind, r Regression) (*feature.Matrix, error) {
	if kind = kind.Plain(); m.Kind == kind {
		return m, nil
	}
	if err := Convertible(m.Kind, kind); err != nil {
		return nil, err
	}
	n, ok := m.Kind.Coefficients(m.Dim)
	if !ok {
		return nil, fmt.Errorf("a frame of %s cannot have %d values", m.Kind, m.Dim)
	}
	full := kind &^ feature.NoEnergy
	out := &feature.Matrix{Name: m.Name, Kind: kind, Period: m.Period, Dim: full.Dim(n)}
	out.Values = make([]float32, m.Frames()*out.Dim)
	width, kept := out.Dim/kind.Orders(), min(m.Kind.Orders(), kind.Orders())
	cepstra := n
	if kind.Has(feature.ZerothCoeff) {
		cepstra++
	}
	oldWidth := m.Dim / m.Kind.Orders()
	hasEnergy := kind.Has(feature.Energy)
	for t := range out.Frames() {
		for order := range kept {
			src, dst := m.Frame(t)[order*oldWidth:][:oldWidth], out.Frame(t)[order*width:][:width]
			copy(dst, src[:cepstra])
			if hasEnergy {
				dst[width-1] = src[oldWidth-1]
			}
		}
	}
	for order := kept; order < kind.Orders(); order++ {
		if w := r.Windows[order-1]; w < 1 || w > maxRegression {
			return nil, fmt.Errorf("found a regression window of %d frames, expected 1 to %d", w, maxRegression)
		}
		regress(out, (order-1)*width, width, r.Windows[order-1], r.Simple)
	}
	if kind.Has(feature.ZeroMean) && !m.Kind.Has(feature.ZeroMean) {
		removeMean(out, cepstra)
	}
	if kind.Has(feature.NoEnergy) {
		dropColumn(out, width-1)
	}
	return out, nil
}

// regress fills the block that follows the one at column from with
//
//	d[t] = Σ θ·(c[t+θ] − c[t−θ]) / 2Σθ²
//
// repeating the first and last frames where the window overhangs.
func regress(m *feature.Matrix, from, width, window int, simple bool) {
	first, divisor := 1, float32(window*(window+1)*(2*window+1)/3)
	if simple {
		first, divisor = window, float32(2*window*window)
	}
	// A stretch of the block at a time is laid out alone, so that each step is one long loop.
	const stretch = 64
	last := m.Frames() - 1
	buffer := make([]float32, (3*stretch+2*window)*width)
	divisors, sums, c := buffer[:stretch*width], buffer[stretch*width:2*stretch*width], buffer[2*stretch*width:]
	for i := range divisors {
		divisors[i] = divisor
	}
	for start := 0; start <= last; start += stretch {
		frames := min(stretch, last+1-start)
		for i := range frames + 2*window {
			copy(c[i*width:][:width], m.Values[min(max(start+i-window, 0), last)*m.Dim+from:])
		}
		d := sums[:frames*width]
		clear(d)
		for theta := first; theta <= window; theta++ {
			vector.AddDifference(d, c[(window+theta)*width:], c[(window-theta)*width:], float32(theta))
		}
		vector.Divide(d, divisors)
		for i := range frames {
			copy(m.Values[(start+i)*m.Dim+from+width:], d[i*width:][:width])
		}
	}
}

func removeMean(m *feature.Matrix, columns int) {
	sum, mean := make([]float64, columns), make([]float32, columns)
	for t := range m.Frames() {
		for i, v := range m.Frame(t)[:columns] {
			sum[i] += float64(v)
		}
	}
	for i := range mean {
		mean[i] = float32(sum[i] / float64(m.Frames()))
	}
	for t := range m.Frames() {
		frame := m.Frame(t)
		for i, v := range mean {
			frame[i] -= v
		}
	}
}

func dropColumn(m *feature.Matrix, column int) {
	kept := m.Values[:0]
	for t := range m.Frames() {
		frame := m.Frame(t)
		kept = append(append(kept, frame[:column]...), frame[column+1:]...)
	}
	m.Values, m.Dim = kept, m.Dim-1
}
