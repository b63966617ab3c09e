package decode

import (
	"errors"
	"math"
	"runtime"
	"slices"

	"github.com/accentkit/accentkit/formats/ngram"
)

// LanguageModel returns the graph of a back-off n-gram model of any order, and
// the model's words that it left out because the lexicon lacks them. The
// sentence marks <s> and </s> are said as the lexicon has them, if it does.
//
// As in the networks of HTK and Kaldi, a path may back off although the longer
// n-gram is listed. Where that would undo a listed n-gram's lower probability,
// it is prevented for as many histories as a million more links allow,
// unless there are [Options.Weights].
func (c *Compiler) LanguageModel(lm *ngram.Model) (graph *Graph, missing []string, err error) {
	net, missing, err := c.languageNet(lm)
	if err != nil {
		return nil, nil, err
	}
	if len(net.nodes) >= largeNet {
		runtime.GC() // the model's index is garbage now, and as large as what comes next
	}
	graph, err = c.compile(net)
	return graph, missing, err
}

func (c *Compiler) languageNet(lm *ngram.Model) (net *wordNet, missing []string, err error) {
	b := lmBuilder{
		compiler: c, lm: lm, scorer: ngram.NewScorer(lm), net: newWordNet(), spare: 1 << 20,
		labels: make([]*label, len(lm.Vocabulary)), forgetful: make([]int32, len(lm.Vocabulary)),
	}
	b.nodes = make([]stateNodes, b.scorer.States())
	histories := 0
	for state := range ngram.State(b.scorer.States() - 1) {
		histories += count(b.listed(state) > 0)
	}
	b.net.nodes = slices.Grow(b.net.nodes, (histories+len(lm.Vocabulary))*(2+count(c.silence != nil)))
	if c.options.Weights.given() {
		b.spare = 0
	}
	first, last := "<s>", "</s>"
	for marks := sentenceMarks(); len(marks) > 0; marks = marks[2:] {
		if _, ok := b.scorer.Word(marks[1]); ok {
			first, last = marks[0], marks[1]
			break
		}
	}
	for i, word := range lm.Vocabulary {
		switch {
		case word == first || word == last:
		case c.words[word] == nil:
			missing = append(missing, word)
		default:
			b.labels[i] = b.net.label(word)
		}
	}
	if len(b.net.labels) == 1 {
		return nil, nil, errors.New("no word of the language model is in the lexicon")
	}
	var ends bool
	if b.lastWord, ends = b.scorer.Word(last); !ends {
		b.lastWord = -1
	}
	begin := b.mark(first)
	b.end = b.mark(last)
	b.net.join(startNode, begin, 0)
	b.net.join(begin, b.history(b.scorer.After(first)), 0)
	b.net.join(b.end, endNode, 0)
	for i := 0; i < len(b.pending); i++ {
		b.follow(b.pending[i])
	}
	return b.net, missing, nil
}

// lmBuilder makes a node for each history, and one for each word that leads to it.
type lmBuilder struct {
	compiler      *Compiler
	lm            *ngram.Model
	scorer        *ngram.Scorer
	net           *wordNet
	labels        []*label // of each word, or nil if it cannot be said
	nodes         []stateNodes
	forgetful     []int32 // the node of each word after which no history is left
	pending       []ngram.State
	lastWord, end int32
	spare         int
}

// stateNodes are the nodes of a history and of its last word, or 0 until they are made.
type stateNodes struct{ history, word int32 }

func (b *lmBuilder) mark(word string) int32 {
	if b.compiler.words[word] == nil {
		word = ""
	}
	return b.net.add(b.net.label(word), -1)
}

func (b *lmBuilder) history(state ngram.State) int32 {
	if b.nodes[state].history == 0 {
		b.nodes[state].history, b.pending = b.net.addNull(nil), append(b.pending, state)
	}
	return b.nodes[state].history
}

// listed counts the words that follow a history without backing off.
func (b *lmBuilder) listed(state ngram.State) (n int) {
	for range b.scorer.Transitions(state) {
		n++
	}
	return n
}

func (b *lmBuilder) follow(state ngram.State) {
	from := b.nodes[state].history
	b.net.nodes[from].links = make([]link, 0, b.listed(state)+1)
	if b.lastWord < 0 && state == ngram.NoHistory {
		b.net.join(from, b.end, 0)
	}
	// taken holds the words listed for longer histories, once one of them is undercut.
	var taken map[int32]bool
	for paid := 0.0; ; {
		backoff, shorter, ok := b.scorer.Backoff(state)
		undercut := false
		for t := range b.scorer.Transitions(state) {
			if taken[t.Word] || b.labels[t.Word] == nil && t.Word != b.lastWord {
				continue
			}
			b.join(from, t, paid)
			b.spare -= count(taken != nil)
			if ok && !undercut && (taken != nil || b.spare >= len(b.labels)) {
				lower, _ := b.scorer.Score(shorter, t.Word)
				undercut = backoff+lower > t.LogProb+undercutMargin
			}
		}
		if !ok {
			return
		}
		if paid += backoff; taken == nil && (!undercut || b.spare < len(b.labels)) {
			b.net.join(from, b.history(shorter), paid)
			return
		}
		if taken == nil {
			taken = map[int32]bool{}
		}
		for t := range b.scorer.Transitions(state) {
			taken[t.Word] = true
		}
		if state = shorter; b.lastWord < 0 && state == ngram.NoHistory {
			b.net.join(from, b.end, 0)
		}
	}
}

// undercutMargin is how much better backing off must score to be worth preventing.
const undercutMargin = math.Ln2

func (b *lmBuilder) join(from int32, t ngram.Transition, paid float64) {
	const never = -98 * math.Ln10 // ARPA files write -99 for the logarithm of zero
	if t.LogProb < never {
		return
	}
	if t.Word == b.lastWord {
		b.net.join(from, b.end, paid+t.LogProb)
		return
	}
	// To spare nodes, a large model backs off at once from a history that lists no word.
	for len(b.nodes) >= largeNet && b.nodes[t.Next].word == 0 && t.Next != ngram.NoHistory && b.listed(t.Next) == 0 {
		backoff, shorter, _ := b.scorer.Backoff(t.Next)
		paid, t.Next = paid+backoff, shorter
	}
	node := &b.nodes[t.Next].word
	if t.Next == ngram.NoHistory {
		node = &b.forgetful[t.Word]
	}
	if *node == 0 {
		*node = b.net.add(b.labels[t.Word], int(t.Word))
		b.net.join(*node, b.history(t.Next), 0)
	}
	b.net.join(from, *node, paid+t.LogProb)
}
