//go:build !purego

package train

import "golang.org/x/sys/cpu"

func addMoments(sums, mean, x []float32, w float32) {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		addMomentsAVX2(sums[:2*len(mean)], mean, x[:len(mean)], w)
		return
	}
	addMomentsPortable(sums, mean, x, w)
}

//go:noescape
func addMomentsAVX2(sums, mean, x []float32, w float32)
