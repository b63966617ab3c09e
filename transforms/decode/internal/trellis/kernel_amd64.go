//go:build !purego

package trellis

import "golang.org/x/sys/cpu"

func vectorKernels() []Kernel {
	var found []Kernel
	if cpu.X86.HasAVX512F {
		found = append(found, Kernel{"AVX-512", hearAVX512, stepAVX512})
	}
	if cpu.X86.HasAVX2 {
		found = append(found, Kernel{"AVX2", hearAVX2, stepAVX2})
	}
	return found
}

//go:noescape
func hearAVX512(f *Frame, emissions []float32, shift float32) (best, hub float32)

//go:noescape
func stepAVX512(f *Frame, threshold, bar float32) (live, exits int)

//go:noescape
func hearAVX2(f *Frame, emissions []float32, shift float32) (best, hub float32)

//go:noescape
func stepAVX2(f *Frame, threshold, bar float32) (live, exits int)
