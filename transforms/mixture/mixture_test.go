package mixture_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/mixture"
)

func randomMasses(rng *rand.Rand, n int) []float64 {
	masses := make([]float64, n)
	for i := range masses {
		masses[i] = 0.05 + rng.Float64()
	}
	floats.Scale(1/floats.Sum(masses), masses)
	return masses
}

func TestTransportMatchesALinearProgramme(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		n, m := 1+rng.IntN(6), 2+rng.IntN(6)
		supply, demand, cost := randomMasses(rng, n), randomMasses(rng, m), randomMasses(rng, n*m)
		// The last column's constraint follows from the others.
		a := mat.NewDense(n+m-1, n*m, nil)
		for k := range cost {
			a.Set(k/m, k, 1)
			if k%m < m-1 {
				a.Set(n+k%m, k, 1)
			}
		}
		b := append(append([]float64{}, supply...), demand[:m-1]...)
		want, _, err := lp.Simplex(cost, a, b, 1e-12, nil)
		if err != nil {
			t.Fatal(err)
		}
		plan, got := mixture.Transport(supply, demand, cost)
		if math.Abs(got-want) > 1e-9 {
			t.Fatalf("%d by %d: cost %g, the simplex method gives %g", n, m, got, want)
		}
		var margins mat.VecDense
		margins.MulVec(a, mat.NewVecDense(n*m, plan))
		if !floats.EqualApprox(margins.RawVector().Data, b, 1e-9) || floats.Min(plan) < -1e-12 {
			t.Fatalf("%d by %d: the plan %v is not feasible", n, m, plan)
		}
	}
}

func component(weight, mean, variance float32) hmm.Component {
	return hmm.Component{Weight: weight, Gaussian: hmm.NewGaussian([]float32{mean}, []float32{variance})}
}

func moments(components []hmm.Component) []float64 {
	m := make([]float64, 3)
	for _, c := range components {
		w, mean := float64(c.Weight), float64(c.Gaussian.Mean.Values[0])
		floats.Add(m, []float64{w, w * mean, w * (mean*mean + float64(c.Gaussian.Variance.Values[0]))})
	}
	return m
}

func TestReduceKeepsTheMoments(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		var components []hmm.Component
		for _, w := range randomMasses(rng, 1+rng.IntN(20)) {
			components = append(components, component(float32(w), float32(rng.NormFloat64()), 0.1+rng.Float32()))
		}
		want, size := moments(components), 1+rng.IntN(8)
		reduced, err := mixture.Reduce(components, size)
		if err != nil || len(reduced) != min(size, len(components)) {
			t.Fatalf("%d components reduced to %d, want %d: %v", len(components), len(reduced), size, err)
		}
		if got := moments(reduced); !floats.EqualApprox(got, want, 1e-5) {
			t.Fatalf("moments %v, want %v", got, want)
		}
	}
}

func ExampleReduce() {
	reduced, _ := mixture.Reduce([]hmm.Component{component(0.25, 0, 1), component(0.5, 10, 1), component(0.25, 1, 1)}, 2)
	for _, c := range reduced {
		fmt.Println(c.Weight, c.Gaussian.Mean.Values, c.Gaussian.Variance.Values)
	}
	// Output:
	// 0.5 [0.5] [1.25]
	// 0.5 [10] [1]
}

func ExampleDistance() {
	narrow, wide := []hmm.Component{component(1, 0, 1)}, []hmm.Component{component(1, 6, 9)}
	there, _ := mixture.Distance(narrow, wide)
	back, _ := mixture.Distance(wide, narrow)
	fmt.Println(there, back)
	// Output: 4 36
}

func ExampleSplit() {
	for _, c := range mixture.Split([]hmm.Component{component(0.25, 0, 1), component(0.75, 10, 25)}, 3) {
		fmt.Println(c.Weight, c.Gaussian.Mean.Values)
	}
	// Output:
	// 0.25 [0]
	// 0.375 [11]
	// 0.375 [9]
}
