package decode

import (
	"errors"
	"math"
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
	b := lmBuilder{
		compiler: c, lm: lm, scorer: ngram.NewScorer(lm), net: newWordNet(), spare: 1 << 20,
		histories: map[ngram.State]int32{}, words: map[[2]int32]int32{}, usable: make([]bool, len(lm.Vocabulary)),
	}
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
		if b.usable[i] = c.words[word] != nil && word != first && word != last; c.words[word] == nil && word != first && word != last {
			missing = append(missing, word)
		}
	}
	if !slices.Contains(b.usable, true) {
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
	graph, err = c.compile(b.net)
	return graph, missing, err
}

// lmBuilder makes a node for each history, and one for each word that leads to it.
type lmBuilder struct {
	compiler      *Compiler
	lm            *ngram.Model
	scorer        *ngram.Scorer
	net           *wordNet
	usable        []bool
	histories     map[ngram.State]int32
	words         map[[2]int32]int32
	pending       []ngram.State
	lastWord, end int32
	spare         int
}

func (b *lmBuilder) mark(word string) int32 {
	if b.compiler.words[word] == nil {
		word = ""
	}
	return b.net.add(wordNode{word: word, source: -1})
}

func (b *lmBuilder) history(state ngram.State) int32 {
	node, ok := b.histories[state]
	if !ok {
		node = b.net.add(wordNode{source: -1})
		b.histories[state], b.pending = node, append(b.pending, state)
	}
	return node
}

func (b *lmBuilder) follow(state ngram.State) {
	from := b.histories[state]
	if b.lastWord < 0 && state == ngram.NoHistory {
		b.net.join(from, b.end, 0)
	}
	// taken holds the words listed for longer histories, once one of them is undercut.
	var taken map[int32]bool
	for paid := 0.0; ; {
		backoff, shorter, ok := b.scorer.Backoff(state)
		undercut := false
		for t := range b.scorer.Transitions(state) {
			if taken[t.Word] || !b.usable[t.Word] && t.Word != b.lastWord {
				continue
			}
			b.join(from, t, paid)
			b.spare -= count(taken != nil)
			if ok && !undercut {
				lower, _ := b.scorer.Score(shorter, t.Word)
				undercut = backoff+lower > t.LogProb+undercutMargin
			}
		}
		if !ok {
			return
		}
		if paid += backoff; taken == nil && (!undercut || b.spare < len(b.usable)) {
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
	key := [2]int32{t.Word, int32(t.Next)}
	node, ok := b.words[key]
	if !ok {
		node = b.net.add(wordNode{word: b.lm.Vocabulary[t.Word], source: int(t.Word)})
		b.words[key] = node
		b.net.join(node, b.history(t.Next), 0)
	}
	b.net.join(from, node, paid+t.LogProb)
}
