package ngram

import (
	"iter"
	"math"
)

// State is as much of a word history as the model can tell apart.
type State int32

// NoHistory is the state in which words have their unigram probabilities.
const NoHistory State = 0

// Transition is a word that the model lists after a history.
type Transition struct {
	Word    int32   // an index of the vocabulary
	LogProb float64 // a natural logarithm
	Next    State
}

// Scorer is a model as an automaton with back-off states. Unlike the model's,
// its scores are natural logarithms. It is safe for concurrent use.
type Scorer struct {
	words map[string]int32
	edges map[[2]int32]State // a history and a word give an n-gram
	grams []gram             // the empty history first
}

// gram is an n-gram, listed by the model or implied by a longer one.
type gram struct {
	parent, shorter, next State // without its last word; the longest known suffix; the state after it
	child, sibling        State
	word                  int32
	logProb, backoff      float32
	listed                bool
}

// NewScorer indexes a model. If an n-gram is repeated, the last one counts.
func NewScorer(m *Model) *Scorer {
	s := &Scorer{words: make(map[string]int32, len(m.Vocabulary)), edges: map[[2]int32]State{}, grams: []gram{{}}}
	for i, w := range m.Vocabulary {
		s.words[w] = int32(i)
	}
	var levels [][]State
	for n, order := range m.Orders {
		levels = append(levels, nil)
		for i, logProb := range order.LogProbs {
			at := NoHistory
			for depth, word := range order.Words[i*(n+1) : (i+1)*(n+1)] {
				next, ok := s.edges[[2]int32{int32(at), word}]
				if !ok {
					next = State(len(s.grams))
					s.edges[[2]int32{int32(at), word}] = next
					s.grams = append(s.grams, gram{parent: at, word: word})
					levels[depth] = append(levels[depth], next)
				}
				at = next
			}
			g := &s.grams[at]
			g.logProb, g.listed = logProb, true
			if n+1 < len(m.Orders) && i < len(order.Backoffs) {
				g.backoff = order.Backoffs[i]
			}
		}
	}
	for at := State(len(s.grams) - 1); at > 0; at-- {
		parent := &s.grams[s.grams[at].parent]
		s.grams[at].sibling, parent.child = parent.child, at
	}
	for _, level := range levels {
		for _, at := range level {
			s.link(at)
		}
	}
	return s
}

// link completes an n-gram once all shorter ones are complete.
func (s *Scorer) link(at State) {
	g := &s.grams[at]
	parent := &s.grams[g.parent]
	for h := g.parent; h != NoHistory && g.shorter == NoHistory; {
		h = s.grams[h].shorter
		g.shorter = s.edges[[2]int32{int32(h), g.word}]
	}
	if g.next = at; g.child == 0 && g.backoff == 0 {
		g.next = s.grams[g.shorter].next
	}
	if !g.listed {
		g.logProb = float32(math.Inf(-1))
		if g.parent != NoHistory {
			logProb, _ := s.Score(parent.shorter, g.word)
			g.logProb = parent.backoff + float32(logProb/math.Ln10)
		}
	}
}

// Word returns a word's index in the vocabulary.
func (s *Scorer) Word(word string) (index int32, ok bool) {
	index, ok = s.words[word]
	return index, ok
}

// After returns the state after the given words, such as "<s>".
func (s *Scorer) After(words ...string) State {
	at := NoHistory
	for _, w := range words {
		index, ok := s.words[w]
		if !ok {
			index = -1
		}
		_, at = s.Score(at, index)
	}
	return at
}

// Score returns the log probability of a word, backing off as far as it must,
// and the state after it. A word with no unigram scores minus infinity.
func (s *Scorer) Score(history State, word int32) (logProb float64, next State) {
	for {
		if at, ok := s.edges[[2]int32{int32(history), word}]; ok {
			return (logProb + float64(s.grams[at].logProb)) * math.Ln10, s.grams[at].next
		}
		if history == NoHistory {
			return math.Inf(-1), NoHistory
		}
		logProb += float64(s.grams[history].backoff)
		history = s.grams[history].shorter
	}
}

// Backoff returns the log weight of forgetting the oldest word of a history,
// and the state that remains. ok is false for [NoHistory].
func (s *Scorer) Backoff(history State) (logWeight float64, shorter State, ok bool) {
	g := &s.grams[history]
	return float64(g.backoff) * math.Ln10, s.grams[g.shorter].next, history != NoHistory
}

// Transitions yields the words that follow a history without backing off.
func (s *Scorer) Transitions(history State) iter.Seq[Transition] {
	return func(yield func(Transition) bool) {
		for at := s.grams[history].child; at != 0; at = s.grams[at].sibling {
			if g := &s.grams[at]; !yield(Transition{g.word, float64(g.logProb) * math.Ln10, g.next}) {
				return
			}
		}
	}
}

// States returns a number that is greater than every [State].
func (s *Scorer) States() int { return len(s.grams) }
