package decode

import (
	"errors"
	"fmt"
	"math"

	"github.com/accentkit/accentkit/formats/feature"
)

// Search holds the settings of one search. A path scores its acoustic log
// likelihood, and for each word Scale × language + PronunciationScale ×
// pronunciation + Penalty. Note that both scales are usually at least 1.
type Search struct {
	Scale, PronunciationScale, Penalty float64

	// Beam drops the paths that fall this far behind the best; 0 drops none.
	Beam float64
	// If no path reaches the end, the search is repeated with the beam wider by
	// BeamStep for as long as that is within BeamLimit.
	BeamStep, BeamLimit float64
	// WordBeam drops the word ends that fall this far behind the best one; 0 drops none.
	WordBeam float64
	// MaxActive narrows the beam when more than about this many models are in it; 0 never does.
	MaxActive int
	// MaxActiveIfLarge stands in for a MaxActive of 0 when there is a beam, and the word
	// network has 100,000 links or more. There a beam alone can leave a million states.
	MaxActiveIfLarge int
	// Partial accepts the best unfinished path when none reaches the end.
	Partial bool

	Detail Detail
	// Predecessors, if above 0, asks for a lattice in which each word follows up
	// to this many others. It does what HVite's number of tokens does.
	Predecessors int
	// NBest, if above 1, asks for this many word sequences. They come from the
	// lattice, whose Predecessors are then 5 unless given.
	NBest int
}

const (
	// widestBeam is the beam of a search without pruning.
	widestBeam = 1 << 19
	// largestStep bounds a frame's score and each setting, so that no sum loses the rest.
	largestStep = 1 << 15
)

// Detail says how finely a result is aligned.
type Detail uint8

// The levels of detail.
const (
	WordTimes Detail = iota
	PhoneTimes
	StateTimes
)

// Validate reports settings that make no sense.
func (s Search) Validate() error {
	for _, scale := range []float64{s.Scale, s.PronunciationScale} {
		if !(scale >= 0 && scale <= largestStep) {
			return fmt.Errorf("found a scale of %g, expected one from 0 to %d", scale, largestStep)
		}
	}
	if !(math.Abs(s.Penalty) <= largestStep) {
		return fmt.Errorf("found a penalty of %g, expected one within %d of 0", s.Penalty, largestStep)
	}
	if !(s.Beam >= 0 && s.BeamStep >= 0 && s.BeamLimit >= 0 && s.WordBeam >= 0) || min(s.MaxActive, s.MaxActiveIfLarge) < 0 || s.Predecessors < 0 || s.NBest < 0 {
		return errors.New("beams and counts must not be negative")
	}
	if s.BeamStep > 0 && (min(s.BeamLimit, widestBeam)-s.Beam)/s.BeamStep > 1000 {
		return errors.New("the beam's limit must be at most 1000 steps away")
	}
	return nil
}

// ErrNoPath says that no path reached the end of the graph.
var ErrNoPath = errors.New("no path reached the end of the network")

// Decoder searches graphs for the best paths of one utterance at a time. The zero
// value is ready to use. It keeps its buffers, so reuse it.
type Decoder struct {
	models    *Models
	gaussians gaussianScorer
	scores    frameScores
	loaded    bool
	period    int64
	name      string
	search    searcher
	rows      rowSearch
	trees     treeSearch
	// boundTo is the set in which the searcher's topologies were found.
	boundTo    *Models
	boundScale float64
	language   languageScores
	aligner    aligner
	lattices   latticeBuilder
}

// Load sets the utterance and the models for the searches that follow. They share
// their frame scores, so trying further settings or graphs costs less.
func (d *Decoder) Load(models *Models, features *feature.Matrix) error {
	if d.loaded = false; models.columns != nil {
		scorer, err := models.columns.scorer(features)
		if err != nil {
			return err
		}
		return d.LoadScores(models, scorer, features.Name, features.Period)
	}
	if err := d.gaussians.load(models.gaussians, features); err != nil {
		return err
	}
	return d.LoadScores(models, &d.gaussians, features.Name, features.Period)
}

// LoadScores is [Decoder.Load] for any acoustic model. The scorer is used until
// the next load. The utterance's name and frame period, in units of 100 ns, go
// into the results; a period of 0 means 10 ms.
func (d *Decoder) LoadScores(models *Models, scorer Scorer, name string, period int64) error {
	d.loaded = false
	if scorer.States() != len(models.states) {
		return fmt.Errorf("found scores for %d states, but the models have %d", scorer.States(), len(models.states))
	}
	d.scores.load(scorer)
	d.models, d.name, d.period, d.loaded = models, name, period, d.scores.frames > 0
	if d.period <= 0 {
		d.period = 100_000
	}
	return nil
}

// prepare binds a graph to the loaded models, and returns the kind of search that suits it.
func (d *Decoder) prepare(g *Graph, w weights) (run func() (last token, finished bool), err error) {
	s, scales := &d.search, g.net.weights
	if s.graph != g || d.boundTo != d.models || scales.given() && d.boundScale != w.scale {
		if s.units, err = g.bind(d.models, s.units); err != nil {
			s.graph = nil
			return nil, err
		}
		for i := 0; scales.given() && i < len(s.units); i++ {
			s.units[i] = scales.scaled(s.units[i], w.scale)
		}
		s.graph, s.scores, d.boundTo, d.boundScale = g, &d.scores, d.models, w.scale
		d.rows.searcher, d.trees.searcher, d.rows.plan = s, s, nil
	}
	if g.lazy {
		d.trees.use(d.models, w)
		s.visitRecords = d.trees.visit
		return d.trees.run, nil
	}
	if d.rows.plan == nil || d.rows.plan.weights != w {
		d.rows.use(g.plan(s.units, w))
	}
	s.visitRecords = d.rows.visit
	return d.rows.run, nil
}

// Decode finds the best path through a graph. If there is none, the error is [ErrNoPath].
func (d *Decoder) Decode(g *Graph, settings Search) (*Result, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	if !d.loaded {
		return nil, errors.New("the utterance has no frames")
	}
	if settings.NBest > 1 && settings.Predecessors == 0 {
		settings.Predecessors = 5
	}
	if settings.MaxActive == 0 && settings.Beam > 0 && g.net.large() {
		settings.MaxActive = settings.MaxActiveIfLarge
	}
	s := &d.search
	if scales := g.net.weights; scales.given() && g.net.transcript {
		settings.Scale = scales.TranscriptScale
	}
	run, err := d.prepare(g, weights{settings.Scale, settings.PronunciationScale, settings.Penalty})
	if err != nil {
		return nil, err
	}
	if s.tidy = func() { s.history.collect(s.visitRecords) }; settings.Predecessors > 0 {
		s.tidy = d.lattices.prune
	}
	d.language.reset(g.net)
	for {
		s.begin(settings)
		d.lattices.reset(d)
		last, finished := run()
		d.scores.ahead = false
		switch {
		case finished:
			return d.result(last, false)
		case settings.Beam > 0 && settings.BeamStep > 0 && settings.Beam+settings.BeamStep <= min(settings.BeamLimit, widestBeam):
			settings.Beam += settings.BeamStep
		case settings.Partial && last.lives():
			return d.result(last, true)
		case settings.Beam > 0:
			return nil, fmt.Errorf("%w in %d frames with a beam of %g", ErrNoPath, d.scores.frames, settings.Beam)
		default:
			return nil, fmt.Errorf("%w in %d frames", ErrNoPath, d.scores.frames)
		}
	}
}
