//go:build !purego

package gaussian

import "golang.org/x/sys/cpu"

func vectorKernels() []kernel {
	var found []kernel
	if cpu.X86.HasAVX512F {
		found = append(found, kernel{"AVX-512", densitiesAVX512, logSumAVX512})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		found = append(found, kernel{"AVX2", densitiesAVX2, logSumAVX2})
	}
	return found
}

//go:noescape
func densitiesAVX512(x []Lanes, rows []float32, out []Lanes)

//go:noescape
func logSumAVX512(terms []Lanes, total *Lanes, shares bool)

//go:noescape
func densitiesAVX2(x []Lanes, rows []float32, out []Lanes)

//go:noescape
func logSumAVX2(terms []Lanes, total *Lanes, shares bool)
