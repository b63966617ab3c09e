//go:build !amd64 || purego

package gaussian

func vectorKernels() []kernel { return nil }
