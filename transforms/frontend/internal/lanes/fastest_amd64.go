//go:build !purego

package lanes

import "golang.org/x/sys/cpu"

// Fastest returns the best kernels that the processor can run.
func Fastest() Kernels {
	if !cpu.X86.HasAVX {
		return Portable()
	}
	// The slicing checks the bounds on which the assembly relies.
	return Kernels{
		Combine:     func(dst *Row, weights []float32, rows []Row) { combineAVX(dst, weights, rows[:len(weights)]) },
		Dot:         func(dst *Row, a, b []Row) { dotAVX(dst, a, b[:len(a)]) },
		Subtract:    subtractAVX,
		Shape:       func(rows []Row, window []float32, k float32) { shapeAVX(rows, window[:len(rows)], k) },
		butterflies: butterfliesAVX,
		untangle:    untangleAVX,
	}
}

//go:noescape
func combineAVX(dst *Row, weights []float32, rows []Row)

//go:noescape
func dotAVX(dst *Row, a, b []Row)

//go:noescape
func subtractAVX(rows []Row, offset *Row)

//go:noescape
func shapeAVX(rows []Row, window []float32, k float32)

//go:noescape
func butterfliesAVX(rows []Row, twiddles []twiddle)

//go:noescape
func untangleAVX(dst, rows []Row, bins []bin, root bool)
