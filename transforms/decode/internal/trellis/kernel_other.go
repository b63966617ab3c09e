//go:build !amd64 || purego

package trellis

func vectorKernels() []Kernel { return nil }
