package ngram

import (
	"iter"
	"math"
	"slices"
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
	// grams holds the empty history, then each length in order of histories and words,
	// and last one that only marks where the children of the others end.
	grams []gram
}

// gram is an n-gram, listed by the model or implied by a longer one.
type gram struct {
	shorter, next    State // the longest known suffix; the state after it
	child            State // the first of those that continue it
	word             int32
	logProb, backoff float32
}

// NewScorer indexes a model. If an n-gram is repeated, the last one counts.
func NewScorer(m *Model) *Scorer {
	s := &Scorer{words: make(map[string]int32, len(m.Vocabulary))}
	for i, w := range m.Vocabulary {
		s.words[w] = int32(i)
	}
	// reached holds, for each n-gram, as much of it as has been indexed.
	reached, total := make([][]State, len(m.Orders)), 2
	for n, order := range m.Orders {
		reached[n] = make([]State, len(order.LogProbs))
		total += len(order.LogProbs)
	}
	s.grams = append(make([]gram, 0, total), gram{})
	parents := 0
	for depth := range m.Orders {
		parents = s.addLength(m, depth, reached, parents)
		for n := depth; n < len(m.Orders); n++ {
			for i, at := range reached[n] {
				reached[n][i] = s.find(at, m.Orders[n].Words[i*(n+1)+depth])
			}
		}
		order := &m.Orders[depth]
		for i, at := range reached[depth] {
			if s.grams[at].logProb = order.LogProbs[i]; depth+1 < len(m.Orders) && i < len(order.Backoffs) {
				s.grams[at].backoff = order.Backoffs[i]
			}
		}
	}
	end := State(len(s.grams))
	for s.grams = append(s.grams, gram{}); parents < len(s.grams); parents++ {
		s.grams[parents].child = end
	}
	for parent := range end {
		for at := s.grams[parent].child; at < s.grams[parent+1].child; at++ {
			s.link(parent, at)
		}
	}
	return s
}

// addLength adds the n-grams of depth+1 words, whose parents begin at the given one,
// and returns where they begin themselves. Their probabilities are NaN until they are known.
func (s *Scorer) addLength(m *Model, depth int, reached [][]State, parent int) int {
	keys := make([]uint64, 0, len(reached[depth]))
	for n := depth; n < len(m.Orders); n++ {
		for i, at := range reached[n] {
			if key := uint64(at)<<32 | uint64(m.Orders[n].Words[i*(n+1)+depth]); len(keys) == 0 || key != keys[len(keys)-1] {
				keys = append(keys, key)
			}
		}
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	first := len(s.grams)
	for ; parent < first; parent++ {
		for s.grams[parent].child = State(len(s.grams)); len(keys) > 0 && int(keys[0]>>32) == parent; keys = keys[1:] {
			s.grams = append(s.grams, gram{word: int32(keys[0]), logProb: float32(math.NaN())})
		}
	}
	if len(s.grams) > first {
		s.grams[first].child = State(len(s.grams))
	}
	return first
}

// find returns the n-gram that continues a history with a word, or NoHistory.
func (s *Scorer) find(history State, word int32) State {
	low, high := s.grams[history].child, s.grams[history+1].child
	if at := low + State(word); history == NoHistory && low <= at && at < high && s.grams[at].word == word {
		return at
	}
	if i, ok := slices.BinarySearchFunc(s.grams[low:high], word, func(g gram, word int32) int { return int(g.word - word) }); ok {
		return low + State(i)
	}
	return NoHistory
}

// link completes an n-gram once all shorter ones are complete.
func (s *Scorer) link(parent, at State) {
	g := &s.grams[at]
	for h := parent; h != NoHistory && g.shorter == NoHistory; {
		h = s.grams[h].shorter
		g.shorter = s.find(h, g.word)
	}
	if g.next = at; g.child == s.grams[at+1].child && g.backoff == 0 {
		g.next = s.grams[g.shorter].next
	}
	if math.IsNaN(float64(g.logProb)) {
		g.logProb = float32(math.Inf(-1))
		if parent != NoHistory {
			logProb, _ := s.Score(s.grams[parent].shorter, g.word)
			g.logProb = s.grams[parent].backoff + float32(logProb/math.Ln10)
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
		if at := s.find(history, word); at != NoHistory {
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
		for at := s.grams[history].child; at < s.grams[history+1].child; at++ {
			if g := &s.grams[at]; !yield(Transition{g.word, float64(g.logProb) * math.Ln10, g.next}) {
				return
			}
		}
	}
}

// States returns a number that is greater than every [State].
func (s *Scorer) States() int { return len(s.grams) }
