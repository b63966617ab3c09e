package network

import (
	"fmt"

	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/ngram"
)

// Marks names the words that start and end a sentence in lattices and in a language model.
type Marks struct {
	Start, End           string
	ModelStart, ModelEnd string
}

// Expand returns a lattice whose language scores are those of a model. It has
// a copy of each node for each history that the model can tell apart there.
func Expand(l *lattice.Lattice, model *ngram.Scorer, marks Marks) (*lattice.Lattice, error) {
	type place struct {
		node    int
		history ngram.State
	}
	expanded := *l
	expanded.Nodes, expanded.Arcs, expanded.Stated = nil, nil, l.Stated|lattice.LanguageScores
	var places []place
	index := map[place]int{}
	visit := func(p place) int {
		if p.node == l.End {
			p.history = ngram.NoHistory
		}
		if _, seen := index[p]; !seen {
			index[p], places, expanded.Nodes = len(places), append(places, p), append(expanded.Nodes, l.Nodes[p.node])
		}
		return index[p]
	}
	opening, leaving := model.After(marks.ModelStart), l.Leaving()
	expanded.Start = visit(place{l.Start, opening})
	for from := 0; from < len(places); from++ {
		if len(expanded.Nodes)+len(expanded.Arcs) > lattice.MaxFlatSize {
			return nil, fmt.Errorf("the lattice expands to more than %d nodes and arcs; prune it first", lattice.MaxFlatSize)
		}
		for _, i := range leaving.Of(places[from].node) {
			arc, history := l.Arcs[i], places[from].history
			word, _ := l.WordOf(&arc)
			if word == marks.End {
				word = marks.ModelEnd
			}
			switch id, known := model.Word(word); {
			case word == "":
				arc.Language = 0
			case word == marks.Start || word == marks.ModelStart:
				arc.Language, history = 0, opening
			case !known:
				return nil, fmt.Errorf("the word %q is not in the language model", word)
			default:
				arc.Language, history = model.Score(history, id)
				arc.Language = max(arc.Language, impossible)
			}
			arc.From, arc.To = from, visit(place{arc.To, history})
			expanded.Arcs = append(expanded.Arcs, arc)
		}
	}
	expanded.End = visit(place{node: l.End})
	return &expanded, nil
}
