package train

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/accentkit/accentkit/transforms/gaussian"
)

func normals[T float32 | float64](r *rand.Rand, n int, scale float64) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = T(scale * r.NormFloat64())
	}
	return values
}

func TestKernelsAgreeWithThePortableOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	same := func(what string, got, want any, margin float64) {
		t.Helper()
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(margin, margin)); diff != "" {
			t.Fatalf("%s: %s", what, diff)
		}
	}
	for n := 1; n < 45; n++ {
		next, stay, leave := normals[float64](r, n+1, 10), normals[float64](r, n, 1), normals[float64](r, n, 1)
		next[r.IntN(n)], stay[r.IntN(n)] = never, never
		got, want := make([]float64, n), make([]float64, n)
		same("top", stepBack(got, next, stay, leave, &softCurves().gain), stepBackPortable(want, next, stay, leave, &softCurves().gain), 1e-12)
		same("beta", got, want, 1e-12)

		shares, occupancy := make([]gaussian.Lanes, n), gaussian.Lanes(normals[float32](r, gaussian.Width, 1))
		for i := range shares {
			shares[i] = gaussian.Lanes(normals[float32](r, gaussian.Width, 1))
		}
		wantShares, masks, wantMasks := slices.Clone(shares), make([]uint16, n), make([]uint16, n)
		weigh(shares, &occupancy, masks, 0.1)
		weighPortable(wantShares, &occupancy, wantMasks, 0.1)
		same("shares", shares, wantShares, 0)
		same("masks", masks, wantMasks, 0)

		width, stride := padded(n), padded(n)+padding
		mean, rows, sums := normals[float32](r, width, 1), normals[float32](r, gaussian.Width*stride, 1), normals[float32](r, 2*width, 1)
		wantSums := slices.Clone(sums)
		same("weight", addMoments(sums, mean, rows, stride, &occupancy, masks[0]), addMomentsPortable(wantSums, mean, rows, stride, &occupancy, masks[0]), 0)
		same("moments", sums, wantSums, 1e-4)

		got, want = make([]float64, 2*n), make([]float64, 2*n)
		same("check", addRounded(got[:n], got[n:], sums, sums[n:], leave), addRoundedPortable(want[:n], want[n:], sums, sums[n:], leave), 1e-9)
		same("totals", got, want, 0)
	}
}
