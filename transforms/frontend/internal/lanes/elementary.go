package lanes

import "math"

// The standard library's Log and Pow would take longer than the rest of the
// analysis. These are good to single precision, for positive normal arguments.

const tableBits = 7

type tableEntry struct{ inverse, log, exp float64 }

// table holds, for each interval of the mantissa, the inverse and logarithm of
// its midpoint, and 2 to the power of the entry's share of the table.
var table = func() (t [1 << tableBits]tableEntry) {
	for i := range t {
		mid := 1 + (float64(i)+0.5)/float64(len(t))
		t[i] = tableEntry{1 / mid, math.Log(mid), math.Exp2(float64(i) / float64(len(t)))}
	}
	return t
}()

func log(x float32) float64 {
	b := math.Float32bits(x)
	e := &table[b>>(23-tableBits)%(1<<tableBits)]
	r := float64(math.Float32frombits(b&0x7fffff|0x3f800000))*e.inverse - 1
	return float64(int32(b>>23)-127)*math.Ln2 + e.log + r*(1+r*(-0.5+r*(1.0/3)))
}

// Log replaces each value by the logarithm of it or of floor, whichever is greater.
func (r *Row) Log(floor float32) {
	for l, v := range r {
		if v < floor {
			v = floor
		}
		r[l] = float32(log(v))
	}
}

// Pow replaces each value x by (gain·max(x, floor))^p, for p up to 1.
func (r *Row) Pow(floor, gain float32, p float64) {
	const (
		step  = math.Ln2 / (1 << tableBits)
		round = 3 << 51 // adding it leaves the nearest integer in the low bits
	)
	// Two short loops let the processor work on more values at once than one long one.
	var exponents [Width]float64
	for l, v := range r {
		if v < floor {
			v = floor
		}
		exponents[l] = log(v*gain) * (p * (1 / step))
	}
	for l, steps := range &exponents {
		nearest := steps + round
		n, x := math.Float64bits(nearest), (steps-(nearest-round))*step
		scale := math.Float64frombits(math.Float64bits(table[n%(1<<tableBits)].exp) + n>>tableBits<<52)
		r[l] = float32(scale * (1 + x*(1+x*0.5)))
	}
}
