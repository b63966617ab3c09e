package gaussian

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
)

func drawMixture(r *rand.Rand, size, dim int) hmm.Mixture {
	var m hmm.Mixture
	for range size {
		mean, variance := make([]float32, dim), make([]float32, dim)
		for d := range dim {
			mean[d], variance[d] = float32(r.NormFloat64()), float32(math.Exp(r.NormFloat64()))
		}
		m.Components = append(m.Components, hmm.Component{Weight: 1 / float32(size), Gaussian: hmm.NewGaussian(mean, variance)})
	}
	return m
}

func drawFrames(r *rand.Rand, frames, dim int) *feature.Matrix {
	m := &feature.Matrix{Dim: dim, Values: make([]float32, frames*dim)}
	for i := range m.Values {
		m.Values[i] = float32(r.NormFloat64())
	}
	return m
}

// byDefinition returns a mixture's log likelihood and its components' shares.
func byDefinition(m hmm.Mixture, x []float32) (total float64, shares []float64) {
	shares = make([]float64, len(m.Components))
	for i, c := range m.Components {
		if c.Gaussian == nil {
			continue
		}
		shares[i] = float64(c.Weight)
		for d, v := range c.Gaussian.Variance.Values {
			diff := float64(x[d] - c.Gaussian.Mean.Values[d])
			shares[i] *= math.Exp(-diff*diff/float64(2*v)) / math.Sqrt(2*math.Pi*float64(v))
		}
		total += shares[i]
	}
	for i := range shares {
		shares[i] /= total
	}
	return math.Log(total), shares
}

func loadedScorer(t testing.TB, k kernel, x *feature.Matrix, widths []int, states ...*hmm.State) *Scorer {
	bank, err := CompileStates(states, feature.User, widths)
	if err != nil {
		t.Fatal(err)
	}
	bank.kernel = k
	s := bank.NewScorer()
	if err := s.Load(x); err != nil {
		t.Fatal(err)
	}
	return s
}

func oneStream(m hmm.Mixture) *hmm.State { return &hmm.State{Streams: []hmm.Mixture{m}} }

func agree(got float32, want float64) bool {
	return math.Abs(float64(got)-want) <= 2e-6*(10+math.Abs(want))
}

func TestEveryKernelMatchesTheDefinition(t *testing.T) {
	for _, k := range kernels() {
		t.Run(k.name, func(t *testing.T) {
			r := rand.New(rand.NewPCG(1, 2))
			for trial := range 120 {
				size, dim := 1+trial%19, 1+r.IntN(40)
				m, x := drawMixture(r, size, dim), drawFrames(r, 1+r.IntN(40), dim)
				if size > 2 && trial%2 == 0 {
					m.Components[1] = hmm.Component{}
				} else if trial%3 == 0 {
					m.Pool = "pool"
				}
				s := loadedScorer(t, k, x, []int{dim}, oneStream(m))
				for f := range x.Frames() {
					var score, total Lanes
					s.Score(0, f/Width, &score)
					shares := s.Posteriors(0, 0, f/Width, &total)
					want, wantShares := byDefinition(m, x.Frame(f))
					if !agree(score[f%Width], want) || score != total {
						t.Fatalf("%d components of size %d: scores %g and %g, want %g", size, dim, score[f%Width], total[f%Width], want)
					}
					for i, w := range wantShares {
						if got := shares[i][f%Width]; math.Abs(float64(got)-w) > 5e-5 {
							t.Fatalf("component %d of %d: share %g, want %g", i, size, got, w)
						}
					}
				}
			}
		})
	}
}

func TestOverflowScoresLogZero(t *testing.T) {
	for _, k := range kernels() {
		m := drawMixture(rand.New(rand.NewPCG(1, 2)), 5, 1)
		var got Lanes
		loadedScorer(t, k, &feature.Matrix{Dim: 1, Values: []float32{1e38}}, []int{1}, oneStream(m)).Score(0, 0, &got)
		if got[0] != LogZero {
			t.Errorf("%s: got %g", k.name, got[0])
		}
	}
}

func TestWeightedAndDiscreteStreams(t *testing.T) {
	m := drawMixture(rand.New(rand.NewPCG(3, 4)), 3, 2)
	state := &hmm.State{
		Streams:       []hmm.Mixture{m, {Discrete: []int16{32767, 1644}}},
		StreamWeights: &hmm.Vector{Values: []float32{0.5, 2}},
	}
	var got Lanes
	x := &feature.Matrix{Dim: 3, Values: []float32{1, -1, 2, 1, -1, 1, 1, -1, 3}}
	loadedScorer(t, kernels()[0], x, []int{2, 1}, state).Score(0, 0, &got)
	first, _ := byDefinition(m, x.Frame(0))
	if want := first/2 - 2*1644/2371.8; !agree(got[0], want) || got[1] > LogZero || got[2] > LogZero {
		t.Errorf("got %g, want %g and two impossible frames", got[:3], want)
	}
}

func TestCovarianceKindsAgree(t *testing.T) {
	// L = [2 0; 1 3] and LLᵀ = [4 2; 2 10], so (1, 2) lies at squared distance 52.
	for kind, values := range map[hmm.CovarianceKind][]float32{
		hmm.Full: {4, 2, 2, 10}, hmm.Cholesky: {2, 1, 1, 3}, hmm.Transformed: {2, 1, 0, 3},
	} {
		g := &hmm.Gaussian{Mean: &hmm.Vector{Values: []float32{1, 1}}, Covariance: kind, GConst: 4, Matrix: &hmm.Matrix{Rows: 2, Cols: 2, Values: values}}
		state := oneStream(hmm.Mixture{Components: []hmm.Component{{Weight: 1, Gaussian: g}}})
		var got Lanes
		loadedScorer(t, kernels()[0], &feature.Matrix{Dim: 2, Values: []float32{2, 3}}, []int{2}, state).Score(0, 0, &got)
		if got[0] != -28 {
			t.Errorf("kind %d: got %g, want -28", kind, got[0])
		}
	}
}

func TestComponentsSeeTheirViews(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	m, views := drawMixture(r, 3, 2), []*feature.Matrix{drawFrames(r, 20, 2), drawFrames(r, 20, 2)}
	set := &hmm.Set{StreamWidths: []int{2}, Models: []*hmm.Model{{States: []*hmm.State{oneStream(m)}}}}
	viewOf := map[*hmm.Gaussian]int{m.Components[1].Gaussian: 1}
	bank, err := CompileViews(set, func(g *hmm.Gaussian) int { return viewOf[g] })
	if err != nil {
		t.Fatal(err)
	}
	s := bank.NewScorer()
	if s.Load(views[0]) == nil || s.Load(views...) != nil {
		t.Fatal("Load must take two views, and no fewer")
	}
	for i, got := range s.Components(0, 0, 1) {
		want, _ := byDefinition(hmm.Mixture{Components: m.Components[i : i+1]}, views[i%2].Frame(Width+2))
		if !agree(got[2], want) {
			t.Errorf("component %d: got %g, want %g", i, got[2], want)
		}
	}
}

func TestStreamColumns(t *testing.T) {
	const ed = feature.MFCC | feature.Energy | feature.Delta
	for _, c := range []struct {
		kind   feature.Kind
		widths []int
		want   [][]int
	}{
		{ed, []int{3, 3}, [][]int{{0, 1, 2}, {3, 4, 5}}},
		{ed, []int{4, 2}, [][]int{{0, 1, 3, 4}, {2, 5}}},
		{ed, []int{2, 2, 2}, [][]int{{0, 1}, {3, 4}, {2, 5}}},
		{ed | feature.NoEnergy, []int{2, 2, 1}, [][]int{{0, 1}, {2, 3}, {4}}},
		{ed | feature.Accel, []int{3, 3, 3}, [][]int{{0, 1, 2}, {3, 4, 5}, {6, 7, 8}}},
	} {
		if diff := cmp.Diff(c.want, StreamColumns(c.kind, c.widths)); diff != "" {
			t.Errorf("%v %v: %s", c.kind, c.widths, diff)
		}
	}
}

func TestScorerRefusesBadNumbers(t *testing.T) {
	m := drawMixture(rand.New(rand.NewPCG(1, 2)), 1, 2)
	s := loadedScorer(t, kernels()[0], &feature.Matrix{Dim: 2}, []int{2}, oneStream(m))
	if err := s.Load(&feature.Matrix{Dim: 2, Values: []float32{0, 0, 0, float32(math.NaN())}}); err == nil || !strings.Contains(err.Error(), "value 2 of frame 1") {
		t.Errorf("NaN: got %v", err)
	}
	if err := s.Load(&feature.Matrix{Dim: 3}); err == nil {
		t.Error("features of the wrong size were accepted")
	}
	m.Components[0].Gaussian.Variance.Values[1] = -1
	if _, err := CompileStates([]*hmm.State{oneStream(m)}, feature.User, []int{2}); err == nil || !strings.Contains(err.Error(), "dimension 2") {
		t.Errorf("negative variance: got %v", err)
	}
}

// BenchmarkScore scores 120 states of 16 components and 39 dimensions. Each
// dimension of each component costs two multiply-adds: four operations.
func BenchmarkScore(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 2))
	states := make([]*hmm.State, 120)
	for i := range states {
		states[i] = oneStream(drawMixture(r, 16, 39))
	}
	for _, k := range kernels() {
		b.Run(k.name, func(b *testing.B) {
			s := loadedScorer(b, k, drawFrames(r, Width, 39), []int{39}, states...)
			var out Lanes
			for b.Loop() {
				for i := range states {
					s.Score(i, 0, &out)
				}
			}
			b.ReportMetric(float64(b.N)*120*16*39*4*Width/b.Elapsed().Seconds()/1e9, "GFLOP/s")
		})
	}
}
