package cluster

import (
	"math"
	"slices"
)

// Limits say when [Agglomerate] stops.
type Limits struct {
	// Groups is the number of groups at which to stop.
	Groups int
	// Distance forbids a group whose members lie this far apart, or further.
	Distance float64
	// Afterwards, while a group has less than MinOccupancy, the smallest joins
	// its nearest neighbour. Occupancy has an entry for each thing, or is nil.
	MinOccupancy float64
	Occupancy    []float64
}

// Agglomerate clusters n things bottom-up by furthest neighbours, as HHEd's TC
// and NC do, and returns the indices in each group.
func Agglomerate(n int, distance func(i, j int) float64, limits Limits) [][]int {
	a := agglomeration{groups: make([][]int, n), apart: make([][]float32, n), live: make([]int, n)}
	for i := range n {
		a.groups[i], a.live[i], a.apart[i] = []int{i}, i, make([]float32, i)
		for j := range i {
			a.apart[i][j] = float32(distance(j, i))
		}
	}
	nearest := make([]int, n)
	for i := range n {
		nearest[i] = a.nearest(i)
	}
	for len(a.live) > max(1, limits.Groups) {
		i := a.live[0]
		for _, k := range a.live {
			if *a.between(k, nearest[k]) < *a.between(i, nearest[i]) {
				i = k
			}
		}
		j := nearest[i]
		if float64(*a.between(i, j)) >= limits.Distance {
			break
		}
		a.join(i, j)
		// A join only lengthens distances, so other neighbours stay the nearest.
		for _, k := range a.live {
			if nearest[k] == i || nearest[k] == j {
				nearest[k] = a.nearest(k)
			}
		}
	}
	a.removeOutliers(limits)
	return slices.DeleteFunc(a.groups, func(g []int) bool { return g == nil })
}

type agglomeration struct {
	groups [][]int
	apart  [][]float32 // a lower triangle
	live   []int
}

func (a *agglomeration) between(i, j int) *float32 { return &a.apart[max(i, j)][min(i, j)] }

func (a *agglomeration) nearest(i int) int {
	best := -1
	for _, k := range a.live {
		if k != i && (best < 0 || *a.between(i, k) < *a.between(i, best)) {
			best = k
		}
	}
	return best
}

// join moves group j into group i.
func (a *agglomeration) join(i, j int) {
	a.groups[i], a.groups[j] = append(a.groups[i], a.groups[j]...), nil
	a.live = slices.DeleteFunc(a.live, func(k int) bool { return k == j })
	for _, k := range a.live {
		if k != i {
			*a.between(i, k) = max(*a.between(i, k), *a.between(j, k))
		}
	}
}

func (a *agglomeration) removeOutliers(limits Limits) {
	for limits.Occupancy != nil && len(a.live) > 1 {
		smallest, least := 0, math.Inf(1)
		for _, k := range a.live {
			sum := 0.0
			for _, i := range a.groups[k] {
				sum += limits.Occupancy[i]
			}
			if sum < least {
				smallest, least = k, sum
			}
		}
		if least >= limits.MinOccupancy {
			return
		}
		a.join(smallest, a.nearest(smallest))
	}
}
