//go:build !purego

package vector

import "golang.org/x/sys/cpu"

// Each of these does as much of its job as fills whole registers, and returns how much that was.

// whole returns the multiple of size, up to n, that vector instructions can do.
func whole(n, size int) int {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return n / size * size
}

func fastWithin(values []float32, most uint32) int {
	if n := whole(len(values), 16); n > 0 {
		return withinAVX2(values[:n], most)
	}
	return 0
}

func fastAddScaled(dst, x []float32, k float32) (n int) {
	if n = whole(len(dst), 8); n > 0 {
		addScaledAVX2(dst[:n], x, k)
	}
	return n
}

func fastAddDifference(dst, x, y []float32, k float32) (n int) {
	if n = whole(len(dst), 8); n > 0 {
		addDifferenceAVX2(dst[:n], x, y, k)
	}
	return n
}

func fastDivide(dst, x []float32) (n int) {
	if n = whole(len(dst), 8); n > 0 {
		divideAVX2(dst[:n], x)
	}
	return n
}

func fastShorts(dst []float32, b []byte, bigEndian bool) (n int) {
	if n = whole(len(dst), 8); n > 0 {
		shortsAVX2(dst[:n], b, uint64(8*count(bigEndian)))
	}
	return n
}

func fastReverse(dst, b []byte) (n int) {
	if n = whole(len(dst), 32); n > 0 {
		reverseAVX2(dst[:n], b)
	}
	return n
}

// fastTranspose does all rows or none, since its last four may overlap those before.
func fastTranspose(rows, values []float32, starts *[Lanes]int) int {
	if whole(len(rows), 4*Lanes) == 0 {
		return 0
	}
	transposeAVX2(rows, values, starts)
	return len(rows) / Lanes
}

//go:noescape
func withinAVX2(values []float32, most uint32) int

//go:noescape
func addScaledAVX2(dst, x []float32, k float32)

//go:noescape
func addDifferenceAVX2(dst, x, y []float32, k float32)

//go:noescape
func divideAVX2(dst, x []float32)

//go:noescape
func shortsAVX2(dst []float32, b []byte, rotation uint64)

//go:noescape
func reverseAVX2(dst, b []byte)

//go:noescape
func transposeAVX2(rows, values []float32, starts *[Lanes]int)
