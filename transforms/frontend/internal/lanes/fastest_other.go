//go:build !amd64 || purego

package lanes

// Fastest returns the best kernels that the processor can run.
func Fastest() Kernels { return Portable() }
