package rescore

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/transforms/score"
)

// How many word sequences are taken from a lattice for tuning: as an n-best list
// would hold them, at each other setting of the first pass, and after rescoring.
const (
	listDepth     = 30
	settingDepth  = 15
	rescoredDepth = 100
)

// Trial is one utterance of a development set, with either a lattice or a list.
type Trial struct {
	Lattice   *lattice.Lattice
	List      *nbest.List
	Phones    []transcript.Label
	Reference []string
}

// Tuning is the outcome for one basis. The counts are on the development set,
// among the hypotheses that were tried.
type Tuning struct {
	Basis Basis
	// FirstPass counts the errors of the input as it came, Baseline those under
	// BaselineWeights, the best found without pronunciation, and Rescored those
	// under the model's new weights.
	FirstPass, Baseline, Rescored score.Counts
	BaselineWeights               rescorer.Weights
}

// candidate is a hypothesis as tuning sees it.
type candidate struct {
	features
	counts score.Counts
}

// pool is the candidates of one utterance, the first pass's best first.
type pool struct {
	basis        Basis
	candidates   []candidate
	listed       int // how many of them are in the first pass's order
	folded, fall float64
}

// Tune sets the weights that give the fewest errors, for each basis that most of
// the trials support: all three for lattices. It reads the trials once, and
// keeps only a few numbers for each hypothesis.
func (r *Rescorer) Tune(trials iter.Seq2[Trial, error], jobs int) ([]Tuning, error) {
	var pools []pool
	for p, err := range parallel.Map(trials, jobs, func() func(Trial) (pool, error) { return r.pool }) {
		if err != nil {
			return nil, err
		}
		if len(p.candidates) > 0 {
			pools = append(pools, p)
		}
	}
	if !slices.ContainsFunc(pools, func(p pool) bool { return len(p.candidates) > 1 }) {
		return nil, errors.New("there is nothing to tune on: no utterance has more than one hypothesis")
	}
	var tunings []Tuning
	for _, basis := range []Basis{Separate, Merged, Ranked} {
		var lists [][]candidate
		choices := 0
		for _, p := range pools {
			if choices += min(len(p.candidates)-1, 1); len(p.candidates) > 1 && p.basis > basis {
				choices -= 2
			} else if basis == Separate {
				lists = append(lists, p.candidates)
			} else {
				list := slices.Clone(p.candidates[:p.listed])
				for i := 0; basis == Ranked && i < len(list); i++ {
					list[i].features[firstPassAt] = p.fall * list[i].features[rankAt]
				}
				lists = append(lists, list)
			}
		}
		if choices > 0 {
			tunings = append(tunings, r.tune(basis, lists))
		}
	}
	r.Model.FoldedPenalty = pools[0].folded
	return tunings, nil
}

func (r *Rescorer) pool(t Trial) (pool, error) {
	list, p := t.List, pool{folded: r.Model.FoldedPenalty}
	if t.Lattice != nil {
		var err error
		if list, p.listed, err = r.explore(t.Lattice, t.Phones); errors.Is(err, lattice.ErrNoPath) {
			return p, nil
		} else if err != nil {
			return p, fmt.Errorf("%s: %w", t.Lattice.Name, err)
		}
	} else {
		p.listed, p.basis = len(list.Hypotheses), BasisOf(list)
	}
	if !list.Folded && list.LanguageScale != 0 {
		p.folded = list.WordPenalty / list.LanguageScale
	}
	h := r.scorerUntil(t.Phones, r.Model.Separate, list.Duration(), list.LooseTimes && !list.Folded)
	h.all, p.fall = true, steepness(list)
	s := r.scales(list.AcousticScale, list.LanguageScale, list.PronunciationScale, list.WordPenalty, list.Folded)
	prefixScorer, reference := h.prefixScorer(), slices.DeleteFunc(slices.Clone(t.Reference), r.Silent)
	for rank, hyp := range list.Hypotheses {
		c := candidate{h.firstPass(s, hyp, rank), score.Count(reference, slices.DeleteFunc(hyp.Names(), r.Silent))}
		scores := prefixScorer.scores(hyp.Words)
		copy(c.features[channelAt:], []float64{scores.Channel, scores.Words, scores.Canonical, scores.Pauses})
		if p.candidates = append(p.candidates, c); len(h.tokens) == 0 {
			p.listed = 1 // such an utterance passes through unchanged
			break
		}
	}
	return p, nil
}

// explore lists the paths that win under a spread of weights, so that tuning
// sees the errors that any of them would make. The first pass's own come first.
func (r *Rescorer) explore(original *lattice.Lattice, phones []transcript.Label) (list *nbest.List, listed int, err error) {
	l, err := original.Flatten()
	if err != nil {
		return nil, 0, err
	}
	paths, err := l.BestPaths(listDepth, r.Silent)
	if err != nil {
		return nil, 0, err
	}
	listed = len(paths)
	seen := map[string]bool{}
	for _, p := range paths {
		seen[strings.Join(l.Words(p), " ")] = true
	}
	take := func(from *lattice.Lattice, depth int) {
		more, _ := from.BestPaths(depth, r.Silent) // it has the paths of l
		for _, p := range more {
			if text := strings.Join(l.Words(p), " "); !seen[text] {
				seen[text], paths = true, append(paths, p)
			}
		}
	}
	for _, change := range [][2]float64{{0.7, 0}, {1.5, 0}, {1, -2}, {1, 2}, {1.5, 3}} {
		other := *l
		other.LanguageScale, other.WordPenalty = l.LanguageScale*change[0], l.WordPenalty+l.LanguageScale*change[1]
		take(&other, settingDepth)
	}
	// Pronunciation evidence wants a heavier language model to balance it.
	heavy := r.Model.Separate
	if !heavy.Tuned && heavy.FirstPass != 0 {
		heavy.Language, heavy.Penalty = 0.6*l.LanguageScale/l.AcousticScale, -l.WordPenalty/l.AcousticScale
		heavy.Channel, heavy.Words, heavy.Canonical, heavy.Pauses = 2*heavy.Channel, 2*heavy.Words, 2*heavy.Canonical, 2*heavy.Pauses
	}
	for _, weights := range []rescorer.Weights{r.Model.Separate, heavy} {
		rescored, err := r.lattice(l, phones, weights)
		if err != nil {
			return nil, 0, err
		}
		take(rescored, rescoredDepth)
	}
	return nbest.FromPaths(l, paths), listed, nil
}
