package decode

import (
	"math"
	"slices"
)

// piece is the least that the branches of a tree can share: one state of a model
// whose states are in a plain row, or else a whole model.
type piece struct {
	state              int32
	enter, stay, leave float32
	whole              *topology // if set, the rest is unused
}

// pieces is the runs of a graph, cut up.
type pieces struct {
	all []piece
	// rows holds each run's indexes of all. They are sorted, so that those which begin alike lie together.
	rows  [][]int32
	rowOf []int32 // for each run
}

func newPieces(runs [][]int32, units []*topology) pieces {
	p, numbers := pieces{rowOf: make([]int32, len(runs))}, map[piece]int32{}
	rows := make([][]int32, len(runs))
	for i, run := range runs {
		rows[i] = make([]int32, 0, 3*len(run))
		for _, u := range run {
			for _, part := range cut(units[u]) {
				n, ok := numbers[part]
				if !ok {
					n = int32(len(p.all))
					numbers[part], p.all = n, append(p.all, part)
				}
				rows[i] = append(rows[i], n)
			}
		}
	}
	p.rows = slices.CompactFunc(slices.SortedFunc(slices.Values(rows), slices.Compare), slices.Equal)
	for i, row := range rows {
		n, _ := slices.BinarySearchFunc(p.rows, row, slices.Compare)
		p.rowOf[i] = int32(n)
	}
	return p
}

func cut(u *topology) []piece {
	last := int32(len(u.states) - 1)
	if !math.IsInf(u.tee, -1) || len(u.entries) != 1 || u.entries[0].to != 0 || len(u.leaves) != 1 || u.leaves[0].from != last {
		return []piece{{whole: u}}
	}
	row := make([]piece, len(u.states))
	for i, state := range u.states {
		row[i] = piece{state: state, stay: dead, leave: dead}
	}
	row[0].enter, row[last].leave = float32(u.entries[0].logProb), float32(u.leaves[0].logProb)
	for _, tr := range u.inner {
		switch tr.to {
		case tr.from:
			row[tr.from].stay = float32(tr.logProb)
		case tr.from + 1:
			row[tr.from].leave = float32(tr.logProb)
		default:
			return []piece{{whole: u}}
		}
	}
	return row
}
