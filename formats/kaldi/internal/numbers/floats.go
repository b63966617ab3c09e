package numbers

import (
	"bytes"
	"slices"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/accentkit/accentkit/internal/vector"
)

// Copying a table is little more than these functions, so they move whole
// blocks of memory instead of one value at a time.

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
	dst = append(dst, vector.Memory(values)...)
	reorder(dst[len(dst)-4*len(values):])
	return dst
}
