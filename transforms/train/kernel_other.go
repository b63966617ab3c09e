//go:build !amd64 || purego

package train

func addMoments(sums, mean, x []float32, w float32) { addMomentsPortable(sums, mean, x, w) }
