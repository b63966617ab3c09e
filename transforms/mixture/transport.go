package mixture

import "math"

// Transport solves the transportation problem exactly: it finds the flows, one
// for each pair (i, j) at plan[i*len(demand)+j], whose rows sum to supply and
// whose columns sum to demand, at least total cost. cost is laid out like the
// plan and is not negative. Supply and demand are each scaled to sum to one.
func Transport(supply, demand, cost []float64) (plan []float64, total float64) {
	n, m := len(supply), len(demand)
	t := transport{
		n: n, m: m, cost: cost, plan: make([]float64, n*m),
		left:      append(normalised(supply), normalised(demand)...),
		potential: make([]float64, n+m), distance: make([]float64, n+m), from: make([]int, n+m), settled: make([]bool, n+m),
	}
	for sink := t.shortestPath(); sink >= 0; sink = t.shortestPath() {
		t.augment(sink)
	}
	for k, flow := range t.plan {
		total += flow * cost[k]
	}
	return t.plan, total
}

// negligible is the mass below which a node counts as served.
const negligible = 1e-13

// transport is the state of successive shortest paths. Nodes below n supply;
// the rest demand. Potentials keep reduced costs from being negative.
type transport struct {
	n, m                      int
	cost, plan                []float64
	left, potential, distance []float64
	from                      []int
	settled                   []bool
}

// shortestPath runs Dijkstra's algorithm from all nodes with supply left, and
// returns the nearest node with demand left, or -1.
func (t *transport) shortestPath() int {
	for v := range t.distance {
		t.distance[v], t.from[v], t.settled[v] = math.Inf(1), -1, false
		if v < t.n && t.left[v] > negligible {
			t.distance[v] = 0
		}
	}
	for {
		u, nearest := -1, math.Inf(1)
		for v, d := range t.distance {
			if !t.settled[v] && d < nearest {
				u, nearest = v, d
			}
		}
		if u < 0 {
			return -1
		}
		if u >= t.n && t.left[u] > negligible {
			for v, d := range t.distance {
				t.potential[v] += min(d, nearest)
			}
			return u
		}
		t.settled[u] = true
		if u < t.n {
			for j := range t.m {
				t.relax(u, t.n+j, t.cost[u*t.m+j])
			}
			continue
		}
		for i := range t.n {
			if k := i*t.m + u - t.n; t.plan[k] > negligible {
				t.relax(u, i, -t.cost[k])
			}
		}
	}
}

func (t *transport) relax(u, v int, cost float64) {
	if d := t.distance[u] + max(0, cost+t.potential[u]-t.potential[v]); !t.settled[v] && d < t.distance[v] {
		t.distance[v], t.from[v] = d, u
	}
}

func (t *transport) augment(sink int) {
	amount, source := t.left[sink], sink
	for ; t.from[source] >= 0; source = t.from[source] {
		if source < t.n {
			amount = min(amount, t.plan[source*t.m+t.from[source]-t.n])
		}
	}
	amount = min(amount, t.left[source])
	t.left[source] -= amount
	t.left[sink] -= amount
	for v := sink; t.from[v] >= 0; v = t.from[v] {
		if v < t.n {
			t.plan[v*t.m+t.from[v]-t.n] -= amount
		} else {
			t.plan[t.from[v]*t.m+v-t.n] += amount
		}
	}
}

func normalised(masses []float64) []float64 {
	sum := 0.0
	for _, m := range masses {
		sum += m
	}
	scaled := make([]float64, len(masses))
	for i, m := range masses {
		if sum > 0 {
			scaled[i] = m / sum
		}
	}
	return scaled
}
