package decode

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// randomRecogniser has models, words and speech, all drawn for features of one value.
type randomRecogniser struct {
	*rand.Rand
	set     *hmm.Set
	lexicon *lexicon.Lexicon
	words   []string
	speech  *feature.Matrix
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// model draws one whose states are in a row, with other transitions now and then.
func (rec *randomRecogniser) model(name string, states int, tee bool) {
	size := states + 2
	m := &hmm.Model{Name: name, Transitions: &hmm.Transitions{Size: size, Values: make([]float32, size*size)}}
	for range states {
		g := hmm.NewGaussian([]float32{float32(2 * rec.NormFloat64())}, []float32{float32(0.3 + rec.Float64())})
		m.States = append(m.States, &hmm.State{Streams: []hmm.Mixture{{Components: []hmm.Component{{Weight: 1, Gaussian: g}}}}})
	}
	for i := range size - 1 {
		for j := 1; j < size; j++ {
			if j == i || j == i+1 || i == 0 && j == size-1 && tee || (i > 0 || j < size-1) && rec.IntN(8) == 0 {
				m.Transitions.Row(i)[j] = float32(0.1 + 0.5*rec.Float64())
			}
		}
	}
	rec.set.Models = append(rec.set.Models, m)
}

// newRecogniser draws monophones, or triphones for every context in contexts.
func newRecogniser(seed uint64, words, frames int, contexts ...string) *randomRecogniser {
	rec := &randomRecogniser{Rand: rand.New(rand.NewPCG(seed, 7)), set: &hmm.Set{StreamWidths: []int{1}}, lexicon: &lexicon.Lexicon{}}
	phones := []string{"a", "b", "c"}
	for _, p := range phones {
		rec.model(p, 1+rec.IntN(3), false)
		for _, l := range contexts {
			for _, r := range contexts {
				if name := hmm.JoinContext(l, p, r); name != p && rec.IntN(4) > 0 {
					rec.model(name, 1+rec.IntN(2), false)
				}
			}
		}
	}
	rec.model("sil", 1+rec.IntN(3)+17*count(rec.IntN(6) == 0), false)
	rec.model("sp", 1, true)
	for i := range words {
		rec.words = append(rec.words, fmt.Sprint("W", i))
		for range 1 + rec.IntN(2) {
			p := lexicon.Pronunciation{Word: rec.words[i], Probability: 0.2 + 0.8*rec.Float64()}
			for range 1 + rec.IntN(3) + 5*count(rec.IntN(12) == 0) {
				p.Phones = append(p.Phones, phones[rec.IntN(3)])
			}
			if rec.IntN(2) == 0 {
				p.Phones = append(p.Phones, "sp")
			}
			if rec.IntN(12) == 0 {
				p.Phones = []string{"sil"}
			}
			rec.lexicon.Entries = append(rec.lexicon.Entries, p)
		}
	}
	rec.speech = &feature.Matrix{Dim: 1}
	for range frames {
		rec.speech.Values = append(rec.speech.Values, float32(2*rec.NormFloat64()))
	}
	return rec
}

// bigram draws a back-off network. Node 0 is the start, 1 the end and 2 backs off.
func (rec *randomRecogniser) bigram() *lattice.Lattice {
	l := &lattice.Lattice{End: 1, Nodes: make([]lattice.Node, 3)}
	join := func(from, to int, worst float64) {
		l.Arcs = append(l.Arcs, lattice.Arc{From: from, To: to, Language: 0.3 - worst*rec.Float64()})
	}
	join(0, 2, 1)
	join(2, 1, 3)
	for i, word := range rec.words {
		l.Nodes = append(l.Nodes, lattice.Node{Word: word})
		join(2, 3+i, 6)
		join(3+i, 2, 3)
		for range rec.IntN(4) {
			join(3+i, 3+rec.IntN(len(rec.words)), 2)
		}
	}
	return l
}

// acyclicNetwork draws a network with no cycle, and some nodes with no word.
func (rec *randomRecogniser) acyclicNetwork() *lattice.Lattice {
	const size = 7
	l := &lattice.Lattice{End: size - 1, Nodes: make([]lattice.Node, size)}
	for i := range size {
		if rec.IntN(4) > 0 {
			l.Nodes[i].Word = rec.words[rec.IntN(len(rec.words))]
		}
		for j := i + 1; j < size; j++ {
			if j == i+1 || rec.IntN(3) == 0 {
				l.Arcs = append(l.Arcs, lattice.Arc{From: i, To: j, Language: -2 * rec.Float64()})
			}
		}
	}
	return l
}

var never = math.Inf(-1)

// through is the plainest Viterbi pass: given the best score of entering a model
// after each number of frames, it returns the best of leaving it.
func (rec *randomRecogniser) through(m *hmm.Model, entering []float64) []float64 {
	n, leaving := len(m.States), make([]float64, len(entering))
	a := func(i, j int) float64 { return math.Log(float64(m.Transitions.At(i, j))) }
	states := make([]float64, n+1)
	for i := range states {
		states[i] = never
	}
	for t := range entering {
		states[0], leaving[t] = entering[t], never
		for i, score := range states {
			leaving[t] = max(leaving[t], score+a(i, n+1))
		}
		if t == rec.speech.Frames() {
			break
		}
		next := make([]float64, n+1)
		for j := 1; j <= n; j++ {
			next[j] = never
			for i, score := range states {
				if score > never && m.Transitions.At(i, j) > 0 {
					next[j] = max(next[j], score+a(i, j))
				}
			}
			g := m.States[j-1].Streams[0].Components[0].Gaussian
			d := float64(rec.speech.Values[t] - g.Mean.Values[0])
			next[j] -= (float64(g.GConst) + d*d/float64(g.Variance.Values[0])) / 2
		}
		states = next
	}
	return leaving
}

func (rec *randomRecogniser) only(frame int, score float64) []float64 {
	scores := make([]float64, rec.speech.Frames()+1)
	for t := range scores {
		scores[t] = never
	}
	scores[frame] = score
	return scores
}
