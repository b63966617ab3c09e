// Package vector has the loops over long slices on which reading and preparing features
// spend their time. Vector instructions do the bulk where the processor has them, and
// plain Go does the rest; both give the same bits.
package vector

import (
	"encoding/binary"
	"math"
	"unsafe"
)

// FirstBeyond returns the index of the first value that is NaN or larger in size than a limit, or -1.
func FirstBeyond(values []float32, limit float32) int {
	most := math.Float32bits(limit)
	for i := fastWithin(values, most); i < len(values); i++ {
		if math.Float32bits(values[i])&^(1<<31) > most {
			return i
		}
	}
	return -1
}

// NonFinite returns the index of the first NaN or infinity, or -1.
func NonFinite(values []float32) int { return FirstBeyond(values, math.MaxFloat32) }

// AddScaled adds k·x to dst.
func AddScaled(dst, x []float32, k float32) {
	x = x[:len(dst)]
	for i := fastAddScaled(dst, x, k); i < len(dst); i++ {
		dst[i] += float32(k * x[i])
	}
}

// AddDifference adds k·(x − y) to dst.
func AddDifference(dst, x, y []float32, k float32) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := fastAddDifference(dst, x, y, k); i < len(dst); i++ {
		dst[i] += float32(k * (x[i] - y[i]))
	}
}

// Divide divides each of dst by the same place of x.
func Divide(dst, x []float32) {
	x = x[:len(dst)]
	for i := fastDivide(dst, x); i < len(dst); i++ {
		dst[i] /= x[i]
	}
}

// Shorts fills dst from 16-bit integers.
func Shorts(dst []float32, b []byte, bigEndian bool) {
	b = b[:2*len(dst)]
	for i := fastShorts(dst, b, bigEndian); i < len(dst); i++ {
		if bigEndian {
			dst[i] = float32(int16(binary.BigEndian.Uint16(b[2*i:])))
		} else {
			dst[i] = float32(int16(binary.LittleEndian.Uint16(b[2*i:])))
		}
	}
}

// FromBigEndian fills dst from floats with their highest byte first.
func FromBigEndian(dst []float32, b []byte) {
	b = b[:4*len(dst)]
	for i := fastReverse(Memory(dst), b) / 4; i < len(dst); i++ {
		dst[i] = math.Float32frombits(binary.BigEndian.Uint32(b[4*i:]))
	}
}

// ToBigEndian undoes [FromBigEndian].
func ToBigEndian(b []byte, values []float32) {
	b = b[:4*len(values)]
	for i := fastReverse(b, Memory(values)) / 4; i < len(values); i++ {
		binary.BigEndian.PutUint32(b[4*i:], math.Float32bits(values[i]))
	}
}

// Memory returns the bytes that hold some values.
func Memory(values []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 4*len(values)) //nolint:gosec // the same extent
}

// Lanes is the number of frames that [Transpose] lays side by side.
const Lanes = 16

// Flat returns the values of some rows as one slice.
func Flat[Row ~[Lanes]float32](rows []Row) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(rows))), Lanes*len(rows)) //nolint:gosec // the same extent
}

// Transpose puts n frames, which begin step apart, into the lanes of some rows, and repeats the last in any that are left.
func Transpose[Row ~[Lanes]float32](rows []Row, values []float32, step, n int) {
	var starts [Lanes]int
	for l := range starts {
		starts[l] = min(l, n-1) * step
	}
	values, flat := values[:starts[Lanes-1]+len(rows)], Flat(rows)
	for i := fastTranspose(flat, values, &starts); i < len(rows); i++ {
		for l, start := range &starts {
			flat[i*Lanes+l] = values[start+i]
		}
	}
}

// NthLargest finds the nth largest value, from 1, by repeated partition. It leaves those above it before it, and the rest after.
func NthLargest(values []float32, n int) float32 {
	for low, high := 0, len(values); ; {
		// Which side a value falls on cannot be predicted, so each is moved without a branch.
		pivot, above := values[n-1], low
		for i, v := range values[low:high] {
			values[low+i], values[above] = values[above], v
			above += count(v > pivot)
		}
		if n <= above {
			high = above
			continue
		} else if above > low {
			low = above
			continue
		}
		// The pivot is the largest, so its equals move to the front.
		for ; above < high; above++ {
			v := values[above]
			values[above], values[low] = values[low], v
			low += count(!(v < pivot))
		}
		if n <= low {
			return pivot
		}
	}
}

func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
