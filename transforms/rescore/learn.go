package rescore

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/formats/transcript"
)

// passes is how often the examples are aligned with the model so far and counted.
const passes = 4

// trainingSlack is tighter than exactSlack: the times of true words are better.
const trainingSlack = 0.03

// Example is what was said in one utterance, and the phones recognised from it.
// Times help but are not needed.
type Example struct {
	Words, Phones []transcript.Label
}

// packedExample is an example in the few bytes that are kept of it.
type packedExample struct {
	words  []timedWord
	tokens []token
}

type timedWord struct {
	entry      int32
	start, end float32
}

// Learn counts, by Viterbi training, what is heard for the words of the
// examples. The weights are the method's defaults. Examples with a word that
// the lexicon lacks are an error.
func Learn(lex *lexicon.Lexicon, examples iter.Seq2[Example, error], method rescorer.Method) (*Rescorer, error) {
	m := &rescorer.Model{Method: method}
	m.Separate, m.Merged, m.Ranked = defaultWeights(method)
	phones := map[string]int{}
	note := func(name string) {
		if _, known := phones[basePhone(name)]; !known && basePhone(name) != "" {
			phones[basePhone(name)], m.Phones = len(m.Phones), append(m.Phones, rescorer.Name(basePhone(name)))
		}
	}
	for _, name := range lex.Phones() {
		note(name)
	}
	var err error
	if m.Words, err = entries(lex, phones); err != nil {
		return nil, err
	}
	packed, err := gather(m, examples, phones, note)
	if err != nil {
		return nil, err
	}
	m.Insertions = newCounts(len(m.Phones))
	for pass := range passes {
		r, err := New(m)
		if err != nil {
			return nil, err
		}
		// In the combined method word counts wait for the last pass, so that a
		// rare word cannot confirm its own first alignment.
		m = r.count(packed, method == rescorer.WordHMMs || method == rescorer.Combined && pass == passes-1)
	}
	return New(m)
}

func gather(m *rescorer.Model, examples iter.Seq2[Example, error], phones map[string]int, note func(string)) ([]packedExample, error) {
	index := make(map[string]int32, len(m.Words))
	for i, w := range m.Words {
		index[string(w.Name)] = int32(i)
	}
	var packed []packedExample
	heard, silent := 0, (&Rescorer{}).Silent
	for e, err := range examples {
		if err != nil {
			return nil, err
		}
		for _, p := range e.Phones {
			if note(p.Name); len(m.Phones) > rescorer.MaxPhones {
				return nil, fmt.Errorf("found over %d different phones, such as %q; are the recognised labels words?", rescorer.MaxPhones, p.Name)
			}
		}
		l := packedExample{tokens: tokenise(e.Phones, phones)}
		for _, w := range e.Words {
			if entry, ok := index[w.Name]; ok {
				l.words = append(l.words, timedWord{entry, float32(w.Start.Seconds()), float32(w.End.Seconds())})
			} else if !silent(w.Name) {
				return nil, fmt.Errorf("the word %q is not in the lexicon", w.Name)
			}
		}
		packed, heard = append(packed, l), heard+len(l.tokens)*min(len(l.words), 1)
	}
	if heard == 0 {
		return nil, errors.New("there is nothing to learn from: no utterance has both words and recognised phones")
	}
	return packed, nil
}

// defaultWeights are those of the papers, and for the combined method what
// suits a language scale of about 16. The canonical weight is negative because
// the acoustic score has already rewarded native pronunciations.
func defaultWeights(method rescorer.Method) (separate, merged, ranked rescorer.Weights) {
	switch method {
	case rescorer.WordHMMs:
		return rescorer.Weights{Language: 5, Words: 1, Pauses: 1},
			rescorer.Weights{FirstPass: 1, Words: 1, Pauses: 1}, rescorer.Weights{Rank: 10, Words: 1, Pauses: 1}
	case rescorer.Triphones:
		merged = rescorer.Weights{FirstPass: 1, Channel: 1, Pauses: 1}
		return merged, merged, rescorer.Weights{Rank: 4, Channel: 1, Pauses: 1}
	default:
		merged = rescorer.Weights{FirstPass: 1, Channel: 3, Words: 5.5, Canonical: -1.5, Pauses: 5}
		ranked = merged
		ranked.FirstPass, ranked.Rank = 0.8, 8
		return merged, merged, ranked
	}
}

func newCounts(n int) []rescorer.Counts {
	counts := make([]rescorer.Counts, n)
	for i := range counts {
		counts[i] = rescorer.Counts{}
	}
	return counts
}

// tally is the counts of one pass.
type tally struct {
	rescorer.Model
	contexts  map[context]rescorer.Counts
	durations map[rescorer.Duration][rescorer.DurationClasses]int
	words     map[*word]*rescorer.Word
}

// count aligns the examples and returns a model of the counts.
func (r *Rescorer) count(packed []packedExample, countWords bool) *rescorer.Model {
	t := tally{
		Model: *r.Model, contexts: map[context]rescorer.Counts{}, words: map[*word]*rescorer.Word{},
		durations: map[rescorer.Duration][rescorer.DurationClasses]int{},
	}
	t.Insertions, t.Pauses = newCounts(len(t.Phones)), [2]rescorer.Pause{{Heard: rescorer.Counts{}}, {Heard: rescorer.Counts{}}}
	weights := rescorer.Weights{Channel: 1, Pauses: 1}
	if t.Method == rescorer.WordHMMs {
		weights = rescorer.Weights{Words: 1, Pauses: 1}
	}
	var words []nbest.Word
	for _, l := range packed {
		words = words[:0]
		for _, w := range l.words {
			words = append(words, nbest.Word{Name: string(t.Words[w.entry].Name), Start: float64(w.start), End: float64(w.end)})
		}
		prefixScorer := r.scorer(l.tokens, weights).prefixScorer()
		if len(words) > 0 {
			if prefixScorer.useTimes(words[len(words)-1].End, false); prefixScorer.slack > 0 {
				prefixScorer.slack = trainingSlack
			}
		}
		prefixScorer.total(words)
		for _, p := range prefixScorer.segments() {
			tokens := l.tokens[p.start:p.end]
			if p.table == nil {
				t.pause(p.sort, tokens)
				continue
			}
			if t.Method != rescorer.WordHMMs {
				t.confusions(r.channel.align(p.table.word.variants, tokens))
			}
			if countWords {
				t.word(p.table.word, tokens)
			}
		}
	}
	return t.model(r)
}

func (t *tally) duration(source int, heard token, inserted bool) {
	if key := (rescorer.Duration{Source: source, Heard: heard.phone, Inserted: inserted}); heard.class >= 0 && t.Method == rescorer.Combined {
		classes := t.durations[key]
		classes[heard.class]++
		t.durations[key] = classes
	}
}

func (t *tally) pause(sort int, tokens []token) {
	p := &t.Pauses[sort]
	p.Empty, p.Filled = p.Empty+1-min(len(tokens), 1), p.Filled+min(len(tokens), 1)
	for _, heard := range tokens {
		p.Heard[heard.phone]++
		t.duration(len(t.Phones)+sort, heard, true)
	}
}

func (t *tally) confusions(units []unit, shares [][]token) {
	for i, u := range units {
		if t.contexts[u.context] == nil {
			t.contexts[u.context] = rescorer.Counts{}
		}
		if len(shares[i]) == 0 {
			t.contexts[u.context][rescorer.Nothing]++
			continue
		}
		t.contexts[u.context][shares[i][0].phone]++
		t.Insertions[u.phone][rescorer.Nothing]++
		for j, heard := range shares[i] {
			if t.duration(u.phone, heard, j > 0); j > 0 {
				t.Insertions[u.phone][heard.phone]++
			}
		}
	}
}

func (t *tally) word(w *word, tokens []token) {
	counts := t.words[w]
	if counts == nil {
		counts = &rescorer.Word{Heard: newCounts(w.States()), Moves: newCounts(w.States() + 1)}
		t.words[w] = counts
	}
	from := 0
	for i, state := range w.trained.align(tokens) {
		counts.Heard[state-1][tokens[i].phone]++
		counts.Moves[from][state]++
		from = state
	}
	counts.Moves[from][w.States()+1]++
}

func (t *tally) model(r *Rescorer) *rescorer.Model {
	m := t.Model
	m.Words, m.Contexts, m.Durations = slices.Clone(m.Words), []rescorer.Context{}, []rescorer.Duration{}
	for i := range m.Words {
		if counts := t.words[r.words[string(m.Words[i].Name)]]; counts != nil {
			m.Words[i].Heard, m.Words[i].Moves = counts.Heard, counts.Moves
		}
	}
	for _, x := range slices.SortedFunc(maps.Keys(t.contexts), func(a, b context) int {
		return cmp.Or(a.phone-b.phone, a.left-b.left, a.right-b.right)
	}) {
		m.Contexts = append(m.Contexts, rescorer.Context{Left: x.left, Phone: x.phone, Right: x.right, Heard: t.contexts[x]})
	}
	for d, classes := range t.durations {
		d.Classes = classes
		m.Durations = append(m.Durations, d)
	}
	slices.SortFunc(m.Durations, func(a, b rescorer.Duration) int {
		return r.channel.durationIndex(a.Source, a.Heard, a.Inserted) - r.channel.durationIndex(b.Source, b.Heard, b.Inserted)
	})
	return &m
}
