package adapt

import (
	"time"

	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/score"
)

// recogniseTask recognises words.
type recogniseTask struct {
	Grammar grammar
	Search  decode.Search
	// Sweep asks for the errors at other settings too, which a lattice gives
	// for much less than a decode at each.
	Sweep []score.Scales
}

type recognition struct {
	Words  []string
	Errors []int // at each setting of the sweep
	Cost   cost
}

func (t recogniseTask) run(w *worker, s system, all excerpts) (result, error) {
	r, compiler, err := w.open(s)
	if err != nil {
		return result{}, err
	}
	lex, err := r.Lexicon()
	if err != nil {
		return result{}, err
	}
	graph, err := w.compile(t.Grammar, compiler)
	if err != nil {
		return result{}, err
	}
	if len(t.Sweep) > 0 {
		t.Search.Predecessors = 3
	}
	silent, components := unscoredWords(lex), componentsPerState(r.Set)
	return w.each(r, "recognising", all, func(d *decode.Decoder, u *speech.Utterance) (f finding, err error) {
		began := time.Now()
		found, err := r.Decode(d, u, graph, t.Search)
		if err != nil {
			return f, err
		}
		f.Recognition.Cost = costOf(found, components, time.Since(began))
		for _, word := range found.Words {
			if name := word.Pronunciation.Word; !word.Optional && !silent[name] {
				f.Recognition.Words = append(f.Recognition.Words, name)
			}
		}
		if len(t.Sweep) == 0 {
			return f, nil
		}
		said, err := u.Words()
		if err != nil {
			return f, err
		}
		paths, err := score.Sweep(found.Lattice, t.Sweep)
		for _, words := range paths {
			f.Recognition.Errors = append(f.Recognition.Errors, score.Count(silent.drop(said), silent.drop(words)).Errors())
		}
		return f, err
	})
}
