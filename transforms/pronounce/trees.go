package pronounce

import (
	"errors"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Tree predicts what becomes of one phone, or of the boundary "#", from its neighbours.
type Tree struct {
	Phone string `json:"phone"`
	// Nodes starts with the root; a node's children come after it.
	Nodes []Node `json:"nodes"`
}

// Node is a question with its two children, or a leaf with its outcomes.
type Node struct {
	Question
	Yes      int       `json:"yes,omitempty"`
	No       int       `json:"no,omitempty"`
	Outcomes []Outcome `json:"outcomes,omitempty"`
}

// Question asks whether a neighbour has an IPA feature, or is a certain phone.
type Question struct {
	Side    string `json:"side,omitempty"`    // "left" or "right"; empty in a leaf
	Feature string `json:"feature,omitempty"` // "#" is the edge of the word
	Phone   string `json:"is,omitempty"`
}

// triphone is a phone between its neighbours in the word.
type triphone struct{ left, phone, right string }

func triphoneAt(phones []string, at int) triphone {
	get := func(i int) string {
		if i < 1 || i > len(phones) {
			return boundary
		}
		return phones[i-1]
	}
	return triphone{get(at - 1), get(at), get(at + 1)}
}

func (inv *inventory) answer(q Question, t triphone) bool {
	neighbour := t.left
	if q.Side == "right" {
		neighbour = t.right
	}
	return neighbour == q.Phone || slices.Contains(inv.features[neighbour], q.Feature)
}

// questions lists the broadest first, so that of equal splits the most general is taken.
func (inv *inventory) questions() []Question {
	size := map[string]int{}
	for _, features := range inv.features {
		for _, f := range features {
			size[f]++
		}
	}
	size[boundary] = math.MaxInt
	var all []Question
	for _, f := range commonest(size) {
		all = append(all, Question{Side: "left", Feature: f}, Question{Side: "right", Feature: f})
	}
	for _, name := range inv.names {
		all = append(all, Question{Side: "left", Phone: name}, Question{Side: "right", Phone: name})
	}
	return all
}

// TreeOptions control the growing of trees.
type TreeOptions struct {
	// MinLeaf is the fewest observations in a leaf.
	MinLeaf int
	// MinGain is the least that a split must add to the log likelihood of the
	// observations, each being left out of its own leaf.
	MinGain float64
}

// DefaultTreeOptions returns the options that did best on held-out accented speech.
func DefaultTreeOptions() TreeOptions { return TreeOptions{MinLeaf: 10, MinGain: 5} }

// Validate reports options that cannot be used.
func (o TreeOptions) Validate() error {
	if o.MinLeaf < 1 || !nonNegative(o.MinGain) {
		return errors.New("a leaf needs at least 1 observation, and the gain must be finite and not negative")
	}
	return nil
}

// sample is what was said for one triphone.
type sample struct {
	triphone
	said   tally
	counts []float64 // by the index of the edit among those of the phone
}

// samples returns the triphones of each phone.
func (c *Counts) samples() map[string][]*sample {
	byPhone, seen := map[string][]*sample{}, map[triphone]*sample{}
	for key, w := range c.sorted() {
		phones := split(key.canonical)
		for at, edits := range w.edits {
			t := triphoneAt(phones, at)
			if seen[t] == nil {
				seen[t] = &sample{triphone: t, said: tally{}}
				byPhone[t.phone] = append(byPhone[t.phone], seen[t])
			}
			seen[t].said.add(key.word, edits)
		}
	}
	return byPhone
}

// Trees estimates an accent with one classification tree for each phone.
func (l *Language) Trees(counts *Counts, opts TreeOptions) (*Accent, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	if counts.total == 0 {
		return nil, errNothingObserved
	}
	a := l.accent(TreeMethod, counts)
	samples, questions := counts.samples(), l.questions()
	for _, phone := range slices.Sorted(maps.Keys(samples)) {
		g := grower{inventory: l.inventory, opts: opts, questions: questions}
		all := gather(samples[phone])
		for _, s := range samples[phone] {
			s.counts = make([]float64, len(all))
			for i, o := range all {
				for _, n := range s.said[o.Edit] {
					s.counts[i] += float64(n)
				}
			}
		}
		g.grow(samples[phone])
		a.Trees = append(a.Trees, Tree{phone, g.nodes})
	}
	return a, nil
}

func gather(samples []*sample) []Outcome {
	sum := tally{}
	for _, s := range samples {
		for e, words := range s.said {
			for word, n := range words {
				sum.add(word, map[Edit]int{e: n})
			}
		}
	}
	return sum.outcomes()
}

type grower struct {
	*inventory
	opts      TreeOptions
	questions []Question
	nodes     []Node
}

func (g *grower) grow(samples []*sample) int {
	at := len(g.nodes)
	g.nodes = append(g.nodes, Node{})
	q, ok := g.bestQuestion(samples)
	if !ok {
		g.nodes[at].Outcomes = gather(samples)
		return at
	}
	var yes, no []*sample
	for _, s := range samples {
		if g.answer(q, s.triphone) {
			yes = append(yes, s)
		} else {
			no = append(no, s)
		}
	}
	node := Node{Question: q, Yes: g.grow(yes), No: g.grow(no)}
	g.nodes[at] = node
	return at
}

func (g *grower) bestQuestion(samples []*sample) (best Question, found bool) {
	kinds := len(samples[0].counts)
	all, yes, no := make([]float64, kinds), make([]float64, kinds), make([]float64, kinds)
	for _, s := range samples {
		floats.Add(all, s.counts)
	}
	top := heldOutLikelihood(all, all) + g.opts.MinGain
	for _, q := range g.questions {
		clear(yes)
		for _, s := range samples {
			if g.answer(q, s.triphone) {
				floats.Add(yes, s.counts)
			}
		}
		floats.SubTo(no, all, yes)
		if min(floats.Sum(yes), floats.Sum(no)) < float64(g.opts.MinLeaf) {
			continue
		}
		// The margin keeps rounding from choosing between questions that split alike.
		if score := heldOutLikelihood(yes, all) + heldOutLikelihood(no, all); score > top+1e-6 {
			best, top, found = q, score, true
		}
	}
	return best, found
}

// heldOutLikelihood is the log likelihood of a node's observations when each is
// predicted by the others, smoothed towards the parent.
func heldOutLikelihood(node, parent []float64) (sum float64) {
	const borrowed = 10
	n, all := floats.Sum(node), floats.Sum(parent)
	for i, c := range node {
		if c > 0 && parent[i] > 1 {
			sum += c * math.Log(smooth(c-1, n-1, (parent[i]-1)/(all-1), borrowed))
		}
	}
	return sum
}

type treeModel struct {
	*inventory
	trees  []Tree
	index  map[string]*Tree
	floor  float64
	cache  map[triphone]bin
	leaves map[*Node]bin
}

func newTreeModel(inv *inventory, trees []Tree) *treeModel {
	m := &treeModel{inventory: inv, trees: trees, index: map[string]*Tree{}, cache: map[triphone]bin{}, leaves: map[*Node]bin{}}
	for i := range trees {
		m.index[trees[i].Phone] = &trees[i]
	}
	return m
}

// descend returns the leaf for a triphone and the answers that lead there, or nil.
func (m *treeModel) descend(t triphone) (leaf *Node, path []condition) {
	tree := m.index[t.phone]
	if tree == nil {
		return nil, nil
	}
	for leaf = &tree.Nodes[0]; leaf.Side != ""; {
		c := condition{leaf.Question, m.answer(leaf.Question, t)}
		if path = append(path, c); c.holds {
			leaf = &tree.Nodes[leaf.Yes]
		} else {
			leaf = &tree.Nodes[leaf.No]
		}
	}
	return leaf, path
}

func (m *treeModel) bins(dst []bin, e entry) []bin {
	for at := range len(e.phones) + 1 {
		t := triphoneAt(e.phones, at)
		b, ok := m.cache[t]
		if !ok {
			leaf, _ := m.descend(t)
			b = m.bin(leaf, unchanged(e.phones, at))
			m.cache[t] = b
		}
		dst = append(dst, b)
	}
	return dst
}

func (m *treeModel) bin(leaf *Node, same Edit) bin {
	if leaf == nil {
		return bin{{same, 1}}
	}
	if m.leaves[leaf] == nil {
		var choices []choice
		n := total(leaf.Outcomes)
		for _, o := range pool(leaf.Outcomes, []Outcome{{Edit: same}}) {
			choices = append(choices, choice{o.Edit, smooth(o.Count, n, indicator(o.Edit == same), 1)})
		}
		m.leaves[leaf] = newBin(choices, same, m.floor)
	}
	return m.leaves[leaf]
}
