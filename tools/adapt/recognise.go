package adapt

import (
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/score"
)

// The language scales and word penalties among which tuning chooses.
var (
	scales    = []float64{1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 18, 20, 23, 26, 30, 34}
	penalties = []float64{-140, -120, -100, -85, -70, -60, -50, -40, -30, -20, -10, 0, 10, 20, 30, 40}
)

// setting is a place in the grid of scales and penalties.
type setting struct{ Scale, Penalty int }

var firstSetting = setting{slices.Index(scales, 18), slices.Index(penalties, -10)}

func (s setting) valid() bool {
	return s.Scale >= 0 && s.Scale < len(scales) && s.Penalty >= 0 && s.Penalty < len(penalties)
}

// search gives a system with very many paths a narrower beam, which is several times as fast.
func (w *world) search(of system, s setting) decode.Search {
	beam := max(220, 12*scales[s.Scale])
	if of.Expanded || w.base.Kaldi != nil && w.hasContexts() {
		beam = max(180, 10*scales[s.Scale])
	}
	return decode.Search{
		Scale: scales[s.Scale], Penalty: penalties[s.Penalty], PronunciationScale: scales[s.Scale],
		Beam: beam, BeamStep: beam, BeamLimit: 3 * beam,
	}
}

// reach is how many steps of the grid a lattice stays good for.
const reach = 3

// around lists the settings within a distance, itself included.
func (s setting) around(distance int) (near []setting) {
	for i := -distance; i <= distance; i++ {
		for j := -distance; j <= distance; j++ {
			if other := (setting{s.Scale + i, s.Penalty + j}); other.valid() {
				near = append(near, other)
			}
		}
	}
	return near
}

type recogniseWork struct {
	Grammar grammar
	Setting setting
	// Sweep asks for the errors at nearby settings too, which a lattice gives
	// for much less than a decode at each.
	Sweep bool
}

type recognition struct {
	Words []string
	// Nearby has the errors at each of Setting.around(reach).
	Nearby []int
}

func (w *world) recognise(t task, data *recogniser.Data) (result, error) {
	prepared, compiler, err := w.prepare(t.System)
	if err != nil {
		return result{}, err
	}
	graph, err := w.compile(t.Recognise.Grammar, compiler)
	if err != nil {
		return result{}, err
	}
	search := w.search(t.System, t.Recognise.Setting)
	if t.Recognise.Sweep {
		search.Predecessors = 3
	}
	return w.each(t, "recognising", data, func(d *decode.Decoder, u *speech.Utterance) (f finding, err error) {
		if err := prepared.Load(d, u); err != nil {
			return f, err
		}
		found, err := d.Decode(graph, search)
		if err != nil {
			return f, err
		}
		f.Recognition.Words = w.spoken(found.Path)
		if t.Recognise.Sweep {
			reference, err := data.Words(u)
			if err != nil {
				return f, err
			}
			f.Recognition.Nearby, err = w.sweep(found.Lattice, w.scored(reference), t.Recognise.Setting.around(reach))
			return f, err
		}
		return f, nil
	})
}

// spoken returns the scored words of a path.
func (w *world) spoken(path decode.Path) []string {
	var words []string
	for _, word := range path.Words {
		if !word.Optional {
			words = append(words, word.Pronunciation.Word)
		}
	}
	return w.scored(words)
}

// sweep counts the errors of a lattice's best path at each setting.
func (w *world) sweep(l *lattice.Lattice, reference []string, settings []setting) ([]int, error) {
	order, err := l.TopologicalOrder()
	if err != nil {
		return nil, err
	}
	leaving := l.Leaving()
	best, via := make([]float64, len(l.Nodes)), make([]int32, len(l.Nodes))
	errors := make([]int, len(settings))
	for i, s := range settings {
		l.LanguageScale, l.PronunciationScale, l.WordPenalty = scales[s.Scale], scales[s.Scale], penalties[s.Penalty]
		for n := range best {
			best[n] = math.Inf(-1)
		}
		best[l.Start] = 0
		for _, n := range order {
			for _, a := range leaving.Of(n) {
				if arc := &l.Arcs[a]; best[n]+l.Score(arc) > best[arc.To] {
					best[arc.To], via[arc.To] = best[n]+l.Score(arc), a
				}
			}
		}
		var words []string
		for n := l.End; n != l.Start && !math.IsInf(best[n], -1); n = l.Arcs[via[n]].From {
			word, _ := l.WordOf(&l.Arcs[via[n]])
			words = append(words, word)
		}
		slices.Reverse(words)
		errors[i] = score.Count(reference, w.scored(words)).Errors()
	}
	return errors, nil
}
