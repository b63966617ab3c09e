package numbers

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// Copying a table is little more than these three functions, so they move whole
// blocks of memory instead of one value at a time.

func memory(values []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 4*len(values))
}

// reorder converts between the processor's order of bytes and the file's.
func reorder(b []byte) {
	for i := 0; cpu.IsBigEndian && i < len(b); i += 4 {
		slices.Reverse(b[i : i+4])
	}
}

func floats(b []byte) []float32 {
	if len(b) == 0 {
		return nil
	}
	b = bytes.Clone(b) // unlike make it does not clear first; its block is aligned
	reorder(b)
	return unsafe.Slice((*float32)(unsafe.Pointer(&b[0])), len(b)/4)
}

func appendFloats(dst []byte, values []float32) []byte {
	dst = append(dst, memory(values)...)
	reorder(dst[len(dst)-4*len(values):])
	return dst
}

// NonFinite returns the index of the first NaN or infinity, or -1.
func NonFinite(values []float32) int {
	// Adding one to an exponent of all ones carries into the sign's place.
	const exponents, ones, signs = 0x7f8000007f800000, 0x0080000000800000, 0x8000000080000000
	carry := func(b []byte) uint64 { return binary.NativeEndian.Uint64(b)&exponents + ones }
	b := memory(values)
	for len(b) >= 32 && (carry(b[:8])|carry(b[8:16])|carry(b[16:24])|carry(b[24:32]))&signs == 0 {
		b = b[32:]
	}
	for i := len(values) - len(b)/4; i < len(values); i++ {
		if v := float64(values[i]); math.IsNaN(v) || math.IsInf(v, 0) {
			return i
		}
	}
	return -1
}
