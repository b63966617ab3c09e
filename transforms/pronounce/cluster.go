package pronounce

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// centres returns the mean point of the speakers under each label. The zero label means none.
func centres[L comparable](speakers []Speaker, label func(Speaker) L) map[L][]float64 {
	var none L
	sums, sizes := map[L][]float64{}, map[L]float64{}
	for _, s := range speakers {
		if l := label(s); l != none {
			if sums[l] == nil {
				sums[l] = make([]float64, len(s.Coordinates))
			}
			floats.Add(sums[l], s.Coordinates)
			sizes[l]++
		}
	}
	for l, sum := range sums {
		floats.Scale(1/sizes[l], sum)
	}
	return sums
}

func nearest[L cmp.Ordered](centres map[L][]float64, point []float64) (best L, least float64) {
	least = math.Inf(1)
	for _, l := range slices.Sorted(maps.Keys(centres)) {
		if d := floats.Distance(centres[l], point, 2); d < least {
			best, least = l, d
		}
	}
	return best, least
}

func nearestCentre[L cmp.Ordered](speakers []Speaker, point []float64, label func(Speaker) L) L {
	best, _ := nearest(centres(speakers, label), point)
	return best
}

// mostClusters bounds the search for their number.
const mostClusters = 8

// cluster divides the speakers by k-means. With k = 0 the best silhouette decides k.
func (s *Space) cluster(k int) {
	from, to := k, k
	if k == 0 {
		from, to = 2, max(2, min(mostClusters, len(s.Speakers)/2))
	}
	var best []Speaker
	top := math.Inf(-1)
	for k := from; k <= to; k++ {
		divided := kMeans(s.Speakers, k)
		if score := silhouette(divided); score > top {
			best, top = divided, score
		}
	}
	numbers := map[int]int{}
	for i, speaker := range best {
		if numbers[speaker.Cluster] == 0 {
			numbers[speaker.Cluster] = len(numbers) + 1
		}
		s.Speakers[i].Cluster = numbers[speaker.Cluster]
	}
}

// kMeans returns the tightest of several runs, each started by k-means++ from a fixed seed.
func kMeans(speakers []Speaker, k int) (best []Speaker) {
	const starts, rounds = 20, 100
	random, least := rand.New(rand.NewPCG(1, 1)), math.Inf(1)
	for range starts {
		run := slices.Clone(speakers)
		means := map[int][]float64{1: run[random.IntN(len(run))].Coordinates}
		for len(means) < k {
			weights := make([]float64, len(run))
			for i, s := range run {
				_, d := nearest(means, s.Coordinates)
				weights[i] = d * d
			}
			floats.CumSum(weights, weights)
			at, _ := slices.BinarySearch(weights, random.Float64()*weights[len(run)-1])
			means[len(means)+1] = run[at].Coordinates
		}
		spread := 0.0
		for round, moved := 0, true; moved && round < rounds; round++ {
			moved, spread = false, 0
			for i := range run {
				c, d := nearest(means, run[i].Coordinates)
				moved, spread, run[i].Cluster = moved || c != run[i].Cluster, spread+d*d, c
			}
			means = centres(run, func(s Speaker) int { return s.Cluster })
		}
		if spread < least {
			best, least = run, spread
		}
	}
	return best
}

// silhouette is the mean of (b - a) / max(a, b), where a is a speaker's mean distance
// within its cluster and b that to the nearest other cluster.
func silhouette(speakers []Speaker) (sum float64) {
	for i, s := range speakers {
		distances, sizes := map[int]float64{}, map[int]float64{}
		for j, t := range speakers {
			if i != j {
				distances[t.Cluster] += floats.Distance(s.Coordinates, t.Coordinates, 2)
				sizes[t.Cluster]++
			}
		}
		if sizes[s.Cluster] == 0 || len(sizes) == 1 {
			continue
		}
		a, b := distances[s.Cluster]/sizes[s.Cluster], math.Inf(1)
		for c, d := range distances {
			if c != s.Cluster {
				b = min(b, d/sizes[c])
			}
		}
		if a != b {
			sum += (b - a) / max(a, b)
		}
	}
	return sum / float64(len(speakers))
}
