//go:build !purego

package trellis

import "golang.org/x/sys/cpu"

func vectorKernels() []Kernel {
	var found []Kernel
	if cpu.X86.HasAVX512F {
		found = append(found, Kernel{"AVX-512", emitAVX512, stepAVX512, travelAVX, listAVX2})
	}
	if cpu.X86.HasAVX2 {
		found = append(found, Kernel{"AVX2", emitAVX2, stepAVX2, travelAVX, listAVX2})
	}
	return found
}

//go:noescape
func emitAVX512(f *Frame, emissions []float32, shift float32) (best, hub float32)

//go:noescape
func stepAVX512(f *Frame, threshold, bar float32) (exits int)

//go:noescape
func emitAVX2(f *Frame, emissions []float32, shift float32) (best, hub float32)

//go:noescape
func stepAVX2(f *Frame, threshold, bar float32) (exits int)

//go:noescape
func travelAVX(f *Frame, trips int)

//go:noescape
func listAVX2(to []int32, marks []uint8, first, end int) int
