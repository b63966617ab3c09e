package train

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/transforms/gaussian"
)

// Utterance is speech with the names of the models that emitted it.
type Utterance struct {
	Name     string
	Features *feature.Matrix
	Models   []string

	// Input, if set, aligns the speech in place of the models themselves.
	Input Adaptation
	// Parent, if set, transforms the features that are accumulated.
	Parent Adaptation
	// Replacement, if set, is accumulated in place of Features, which still
	// give the alignment. This moves models to another front end in one pass.
	Replacement *feature.Matrix
}

// Adaptation is a model set as one speaker's transforms leave it; package mllr
// makes one.
type Adaptation interface {
	// Bank has the adapted states, numbered as in the unadapted set.
	Bank() *gaussian.Bank
	// Views returns the transformed copies of the features that Bank scores.
	Views(*feature.Matrix) []*feature.Matrix
	// View says which copy a Gaussian sees.
	View(*hmm.Gaussian) int
}

// Pruning is the beam of the backward pass, in log probability. An utterance
// that fails is tried again with the beam wider by Step, up to Limit. The zero
// value does not prune.
type Pruning struct {
	Beam, Step, Limit float64
}

// Options control [Statistics.Gather].
type Options struct {
	Pruning Pruning
	Jobs    int
	// Viterbi gives each frame wholly to the best path's state and to that
	// state's best component.
	Viterbi bool
	// Aligner, if set, is another model set that decides which state emitted a
	// frame. Its models need the same names and numbers of states.
	Aligner *hmm.Set
	// Observe, if set, is told of each utterance, in order.
	Observe func(Outcome)
}

// Outcome is what became of one utterance.
type Outcome struct {
	Name          string
	Frames        int
	LogLikelihood float64
	Beam          float64 // the last one tried
	// Skipped says why the utterance added nothing, or is nil.
	Skipped error
}

var (
	errPruned  = errors.New("no path through its labels survived; check the transcript or widen the beam")
	errTooLong = errors.New("aligning it would take too much memory; narrow the beam or cut the recording into sentences")
)

// Gather adds the statistics of some utterances. One that cannot be aligned is
// skipped, and reported to the observer. A label without a model, or features
// that do not fit the models, are an error.
func (s *Statistics) Gather(utterances iter.Seq2[Utterance, error], opts Options) error {
	aligner := s.layout
	if opts.Aligner != nil {
		var err error
		if aligner, err = newLayout(opts.Aligner); err != nil {
			return fmt.Errorf("the alignment models: %w", err)
		}
	}
	newWorker := func() func(Utterance) (Outcome, error) {
		w := &worker{Statistics: s, aligner: aligner, opts: opts, slots: map[int]int32{}}
		if w.partial.kept = &w.trellis.shares; opts.Aligner == nil {
			w.trellis.shares = newKeptShares(s.bank)
		}
		if w.trellis.curves = softCurves(); opts.Viterbi {
			w.trellis.curves = &curves{}
		}
		return func(u Utterance) (Outcome, error) {
			outcome, err := w.utterance(u)
			if err != nil {
				err = fmt.Errorf("%s: %w", u.Name, err)
			}
			return outcome, err
		}
	}
	for outcome, err := range parallel.Map(utterances, opts.Jobs, newWorker) {
		if err != nil {
			return err
		}
		if opts.Observe != nil {
			opts.Observe(outcome)
		}
	}
	return nil
}

// worker holds one goroutine's buffers.
type worker struct {
	*Statistics
	aligner *layout
	opts    Options
	trellis trellis
	partial partial

	aligning, sharing loadedScorer
	slots             map[int]int32
	chain             []*unit
}

// loadedScorer keeps a scorer for as long as its bank stays the same.
type loadedScorer struct {
	*gaussian.Scorer
	bank *gaussian.Bank
}

func (l *loadedScorer) load(bank *gaussian.Bank, views ...*feature.Matrix) error {
	if l.bank != bank {
		*l = loadedScorer{bank.NewScorer(), bank}
	}
	return l.Load(views...)
}

func (w *worker) utterance(u Utterance) (Outcome, error) {
	outcome := Outcome{Name: u.Name, Frames: u.Features.Frames()}
	shortest, err := w.link(u.Models)
	switch {
	case err != nil:
		return outcome, err
	case len(u.Models) == 0:
		outcome.Skipped = errors.New("it has no labels")
		return outcome, nil
	case outcome.Frames < max(shortest, 1):
		outcome.Skipped = fmt.Errorf("it has %d frames, but its labels need at least %d", outcome.Frames, max(shortest, 1))
		return outcome, nil
	}
	sharing, err := w.load(u)
	if err != nil {
		return outcome, err
	}
	if w.align(&outcome); outcome.Skipped != nil {
		return outcome, nil
	}
	if err := w.partial.begin(w.Statistics, w.chain, u, sharing, w.opts.Viterbi); err != nil {
		return outcome, err
	}
	w.trellis.forward(outcome.Frames, w.partial.frame)
	if err := w.partial.end(); err != nil {
		return outcome, err
	}
	w.count(outcome)
	return outcome, nil
}

// load prepares the scorers, and returns the one that divides a state's frames
// among its components.
func (w *worker) load(u Utterance) (*gaussian.Scorer, error) {
	bank, views := w.aligner.bank, []*feature.Matrix{u.Features}
	if u.Features.Dim != w.aligner.set.Dim() {
		return nil, w.aligning.load(bank, views...) // for its explanation
	}
	if u.Input != nil {
		if u.Input.Bank().Len() != bank.Len() {
			return nil, errors.New("its input transform was applied to another model set")
		}
		bank, views = u.Input.Bank(), u.Input.Views(u.Features)
	}
	if err := w.aligning.load(bank, views...); err != nil || w.opts.Aligner == nil {
		return w.aligning.Scorer, err
	}
	err := w.sharing.load(w.bank, u.Features)
	return w.sharing.Scorer, err
}

func (w *worker) align(outcome *Outcome) {
	p := w.opts.Pruning
	for outcome.Beam = p.Beam; ; outcome.Beam += p.Step {
		beam := outcome.Beam
		if beam <= 0 {
			beam = noBeam
		}
		outcome.LogLikelihood, outcome.Skipped = w.trellis.backward(w.aligning.Scorer, beam)
		if !errors.Is(outcome.Skipped, errPruned) || p.Beam <= 0 || p.Step <= 0 || outcome.Beam+p.Step > p.Limit {
			return
		}
	}
}

// link lays the named models end to end, and returns the fewest frames that
// they can emit.
func (w *worker) link(names []string) (shortest int, err error) {
	tr := &w.trellis
	tr.reset()
	w.chain = w.chain[:0]
	clear(w.slots)
	counts := 0
	for _, name := range names {
		trained, u := w.find(name), w.aligner.find(name)
		switch {
		case trained == nil:
			return 0, fmt.Errorf("the label %q is not in the model list", name)
		case u == nil || len(u.states) != len(trained.states):
			return 0, fmt.Errorf("the alignment models have no %q with %d emitting states", name, len(trained.states))
		case u.shortest < 0:
			return 0, fmt.Errorf("the transitions of model %q never reach its exit", name)
		}
		w.chain = append(w.chain, trained)
		tr.links = append(tr.links, link{len(tr.cells), shortest, u.shortest == 0, len(tr.irregular)})
		size := len(u.states) + 2
		for i, arcs := range u.arcs {
			var slot int32
			if i > 0 {
				slot = slotOf(w.slots, &tr.states, u.states[i-1])
			}
			tr.add(arcs, i > 0, slot, int32(counts+i*size+i))
		}
		shortest, counts = shortest+u.shortest, counts+size*size
	}
	tr.links = append(tr.links, link{entry: len(tr.cells), irregular: len(tr.irregular)})
	tr.add(nil, false, 0, 0)
	tr.counts = filled(tr.counts, counts, 0)
	return shortest, nil
}

// slotOf numbers the distinct states of an utterance, and lists them in states.
func slotOf(slots map[int]int32, states *[]int, state int) int32 {
	slot, ok := slots[state]
	if !ok {
		slot = int32(len(*states))
		slots[state], *states = slot, append(*states, state)
	}
	return slot
}

// count adds what the utterance says about models and transitions.
func (w *worker) count(outcome Outcome) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.sums.Utterances++
	w.sums.Frames += int64(outcome.Frames)
	w.sums.LogLikelihood += math.Round(outcome.LogLikelihood*1024) / 1024
	counts := w.trellis.counts
	for _, u := range w.chain {
		if u.number >= 0 {
			w.sums.Examples[u.number]++
		}
		sums := w.sums.Transitions[u.matrix]
		for i := range sums {
			sums[i] += onGrid(counts[i])
		}
		counts = counts[len(sums):]
	}
}

// Reestimate runs passes of [Statistics.Gather] and [Statistics.Update] over
// utterances that can be read repeatedly. It changes the set, and returns the
// statistics of the last pass. As with repeated runs of HERest, each MAP pass
// takes the one before for its prior.
func Reestimate(set *hmm.Set, utterances iter.Seq2[Utterance, error], passes int, opts Options, update Update) (*Statistics, error) {
	for pass := 1; ; pass++ {
		s, err := NewStatistics(set)
		if err != nil {
			return nil, err
		}
		if err := s.Gather(utterances, opts); err != nil {
			return nil, err
		}
		if _, err := s.Update(update); err != nil || pass >= passes {
			return s, err
		}
	}
}

func grown[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
