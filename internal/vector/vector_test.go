package vector_test

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/accentkit/accentkit/internal/vector"
)

func noise(n, seed int) []float32 {
	r, values := rand.New(rand.NewPCG(uint64(seed), uint64(n))), make([]float32, n)
	for i := range values {
		values[i] = float32(r.NormFloat64())
	}
	return values
}

func TestArithmeticAtEveryLength(t *testing.T) {
	for n := range 40 {
		dst, x, y := noise(n+1, 1), noise(n, 2), noise(n, 3)
		want := slices.Clone(dst)
		for i := range n {
			want[i] = (want[i] + float32(0.3*x[i]) + float32(3*(x[i]-y[i]))) / y[i]
		}
		vector.AddScaled(dst[:n], x, 0.3)
		vector.AddDifference(dst[:n], x, y, 3)
		if vector.Divide(dst[:n], y); !slices.Equal(dst, want) {
			t.Errorf("%d values: got %v, want %v", n, dst, want)
		}
	}
}

func TestBytesAtEveryLength(t *testing.T) {
	for n := range 40 {
		values, b := noise(n, 1), make([]byte, 4*n)
		back, big, little := make([]float32, n), make([]float32, n), make([]float32, n)
		vector.ToBigEndian(b, values)
		vector.FromBigEndian(back, b)
		vector.Shorts(big, b, true)
		vector.Shorts(little, b, false)
		for i, v := range values {
			if binary.BigEndian.Uint32(b[4*i:]) != math.Float32bits(v) || back[i] != v ||
				big[i] != float32(int16(binary.BigEndian.Uint16(b[2*i:]))) || little[i] != float32(int16(binary.LittleEndian.Uint16(b[2*i:]))) {
				t.Fatalf("value %d of %d is wrong", i, n)
			}
		}
	}
}

func TestFirstBeyond(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(-1), -10.001, 11} {
		for at := range 50 {
			values := append(noise(49, 1), -10)
			if got := vector.FirstBeyond(values, 10); got != -1 {
				t.Fatalf("found %d among values within the limit", got)
			}
			values[at], values[49] = float32(bad), float32(bad)
			if got := vector.FirstBeyond(values, 10); got != at {
				t.Fatalf("%g at %d: got %d", bad, at, got)
			}
		}
	}
}

func TestTranspose(t *testing.T) {
	for size := 1; size < 14; size++ {
		for frames := 1; frames <= vector.Lanes; frames++ {
			rows, values := make([][vector.Lanes]float32, size), noise(5*(frames-1)+size, 1)
			vector.Transpose(rows, values, 5, frames)
			for i, v := range vector.Flat(rows) {
				if v != values[5*min(i%vector.Lanes, frames-1)+i/vector.Lanes] {
					t.Fatalf("%d frames of %d: value %d is wrong", frames, size, i)
				}
			}
		}
	}
}

func TestNthLargest(t *testing.T) {
	for n := 1; n <= 30; n++ {
		values := append(noise(15, n), noise(15, n)...)
		want := slices.Sorted(slices.Values(values))[30-n]
		if got := vector.NthLargest(values, n); got != want || slices.Min(values[:n]) != want || slices.Max(values[n-1:]) != want {
			t.Errorf("number %d: got %g in %v, want %g", n, got, values, want)
		}
	}
}
