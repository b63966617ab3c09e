//go:build !(amd64 || arm64) || purego

package gaussian

func vectorKernels() []kernel { return nil }
