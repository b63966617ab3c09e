package gaussian

import "math"

// Width is the number of frames in a block, which are scored together.
const Width = 16

// Lanes holds one number for each frame of a block.
type Lanes [Width]float32

// LogZero stands for the logarithm of zero. No density scores below it.
const LogZero = -1e10

// kernel is the pair of inner loops, for one instruction set.
type kernel struct {
	name string
	// densities sets out[g] = c - Σ (s·x[d] + m)², where row g of rows is c and
	// then s and m for each dimension. Neither x nor out is empty.
	densities func(x []Lanes, rows []float32, out []Lanes)
	// logSum sets total = ln Σ exp(terms[g]). It overwrites terms: with their
	// shares of the sum if shares is true.
	logSum func(terms []Lanes, total *Lanes, shares bool)
}

// kernels returns those that this processor can run, the fastest first.
func kernels() []kernel {
	return append(vectorKernels(), kernel{"portable", densitiesPortable, logSumPortable})
}

func densitiesPortable(x []Lanes, rows []float32, out []Lanes) {
	stride := 2*len(x) + 1
	for g := range out {
		row := rows[g*stride : (g+1)*stride]
		for i := 0; i < Width; i += 4 {
			var a0, a1, a2, a3 float32
			for d := range x {
				s, m, v := row[2*d+1], row[2*d+2], x[d][i:i+4]
				t0, t1, t2, t3 := s*v[0]+m, s*v[1]+m, s*v[2]+m, s*v[3]+m
				a0, a1, a2, a3 = a0+t0*t0, a1+t1*t1, a2+t2*t2, a3+t3*t3
			}
			for j, a := range [...]float32{a0, a1, a2, a3} {
				out[g][i+j] = max(row[0]-a, LogZero)
			}
		}
	}
}

func logSumPortable(terms []Lanes, total *Lanes, shares bool) {
	for i := range Width {
		top := terms[0][i]
		for g := range terms {
			top = max(top, terms[g][i])
		}
		var sum float64
		for g := range terms {
			e := math.Exp(float64(terms[g][i] - top))
			terms[g][i] = float32(e)
			sum += e
		}
		total[i] = top + float32(math.Log(sum))
		if shares {
			for g := range terms {
				terms[g][i] /= float32(sum)
			}
		}
	}
}
