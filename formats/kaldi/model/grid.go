package model

import (
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
)

// grid holds one phone's model for every left and right context.
type grid struct {
	centre string
	sides  [2][]context
	models [][]*hmm.Model // by left, then right
}

// context is the Kaldi phones that a set's models know by one name.
type context struct {
	name string
	ids  []int32
}

func newGrid(v *inventory, p phone, phones []phone) *grid {
	g := &grid{centre: p.centre}
	for side := range g.sides {
		places := map[string]int{}
		for _, neighbour := range append([]phone{{}}, phones...) {
			name := v.context(p, neighbour, side)
			at, ok := places[name]
			if !ok {
				at = len(places)
				places[name], g.sides[side] = at, append(g.sides[side], context{name: name})
			}
			g.sides[side][at].ids = append(g.sides[side][at].ids, neighbour.id)
		}
	}
	for _, left := range g.sides[0] {
		row := make([]*hmm.Model, len(g.sides[1]))
		for i, right := range g.sides[1] {
			row[i] = v.model(left.name, p.centre, right.name)
		}
		g.models = append(g.models, row)
	}
	return g
}

// distinct returns each model once.
func (g *grid) distinct() []*hmm.Model {
	seen := map[*hmm.Model]bool{}
	return slices.DeleteFunc(slices.Concat(g.models...), func(m *hmm.Model) bool {
		again := seen[m]
		seen[m] = true
		return again
	})
}

// grow returns a tree that gives every context its model's pdf. It asks the
// questions of guide, which may be nil, for as long as they separate pdfs.
func (g *grid) grow(guide *hmm.Node, pdf func(*hmm.Model) int32) *node {
	t := grower{grid: g, pdfs: make([][]int32, len(g.models))}
	for l, row := range g.models {
		for _, m := range row {
			t.pdfs[l] = append(t.pdfs[l], pdf(m))
		}
	}
	var all cells
	for side := range all {
		for i := range g.sides[side] {
			all[side] = append(all[side], i)
		}
	}
	return t.grow(guide, all)
}

type grower struct {
	*grid
	pdfs [][]int32
}

// cells is some of a grid's left contexts with some of its right ones.
type cells [2][]int

func (t grower) grow(guide *hmm.Node, c cells) *node {
	groups := [2][][]int{t.alike(c, 0), t.alike(c, 1)}
	if len(groups[0]) == 1 && len(groups[1]) == 1 {
		return leaf(t.pdfs[c[0][0]][c[1][0]])
	}
	for guide != nil && guide.Question != nil {
		for side := range c {
			yes := slices.DeleteFunc(slices.Clone(c[side]), func(i int) bool {
				at := [2]int{c[0][0], c[1][0]}
				at[side] = i
				return !guide.Question.Matches(t.name(at[0], at[1]))
			})
			if len(yes) > 0 && len(yes) < len(c[side]) {
				return t.split(c, side, yes, guide)
			}
		}
		if guide.Question.Matches(t.name(c[0][0], c[1][0])) {
			guide = guide.Yes
		} else {
			guide = guide.No
		}
	}
	side := 0
	if len(groups[0]) == 1 {
		side = 1
	}
	return t.split(c, side, slices.Concat(groups[side][:len(groups[side])/2]...), &hmm.Node{})
}

func (t grower) name(left, right int) string {
	return hmm.JoinContext(t.sides[0][left].name, t.centre, t.sides[1][right].name)
}

// alike groups the contexts on one side that get the same pdfs throughout c.
func (t grower) alike(c cells, side int) [][]int {
	var groups [][]int
	for _, i := range c[side] {
		at := slices.IndexFunc(groups, func(group []int) bool {
			return !slices.ContainsFunc(c[1-side], func(other int) bool {
				if side == 0 {
					return t.pdfs[i][other] != t.pdfs[group[0]][other]
				}
				return t.pdfs[other][i] != t.pdfs[other][group[0]]
			})
		})
		if at < 0 {
			at, groups = len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], i)
	}
	return groups
}

func (t grower) split(c cells, side int, chosen []int, guide *hmm.Node) *node {
	yes, no := c, c
	yes[side] = chosen
	no[side] = slices.DeleteFunc(slices.Clone(c[side]), func(i int) bool { return slices.Contains(chosen, i) })
	var ids []int32
	for _, i := range chosen {
		ids = append(ids, t.sides[side][i].ids...)
	}
	slices.Sort(ids)
	return question(int32(2*side), ids, t.grow(guide.Yes, yes), t.grow(guide.No, no))
}
