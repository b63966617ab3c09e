package pronounce

import (
	"maps"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/decode"
)

// mostContexts bounds the triphones that complete adds to about a million.
const mostContexts = 100

// complete lets every phone stand in every context. A tied list often holds only
// the triphones of its lexicon, and accented speech has others; without trees to
// say better, each gets the model whose contexts sound most alike.
func (l *Listener) complete() error {
	if l.completed != nil {
		return nil
	}
	l.completed = l.Models
	set := l.Models.Set()
	// Trees, HTK's or a Kaldi model's own, have a model for every context.
	if _, ownTree := set.Origin.(hmm.ContextTree); ownTree || set.Trees != nil {
		return nil
	}
	index := set.Index()
	type listed struct {
		left, right int
		model       string
	}
	var lefts, rights []string
	number := func(names *[]string, name string) int {
		if !slices.Contains(*names, name) {
			*names = append(*names, name)
		}
		return slices.Index(*names, name)
	}
	byPhone, dependent := map[string][]listed{}, map[string]bool{}
	list := &hmm.List{}
	for _, name := range slices.Sorted(maps.Keys(index)) {
		left, phone, right := hmm.SplitContext(name)
		byPhone[phone] = append(byPhone[phone], listed{number(&lefts, left), number(&rights, right), index[name].Name})
		dependent[phone] = dependent[phone] || phone != name
		list.Entries = append(list.Entries, hmm.ListEntry{Logical: name, Physical: index[name].Name})
	}
	if n := max(len(lefts), len(rights)); n == 1 || n > mostContexts {
		return nil
	}
	leftDistance, rightDistance := l.Language.distances(lefts), l.Language.distances(rights)
	for _, phone := range slices.Sorted(maps.Keys(byPhone)) {
		for k := 0; dependent[phone] && k < len(lefts)*len(rights); k++ {
			i, j := k/len(rights), k%len(rights)
			entry, least := hmm.ListEntry{Logical: hmm.JoinContext(lefts[i], phone, rights[j])}, math.Inf(1)
			if index[entry.Logical] != nil {
				continue
			}
			for _, m := range byPhone[phone] {
				if d := leftDistance[i][m.left] + rightDistance[j][m.right]; d < least {
					entry.Physical, least = m.model, d
				}
			}
			list.Entries = append(list.Entries, entry)
		}
	}
	full := *set
	full.List = list
	var err error
	l.completed, err = decode.NewModels(&full)
	return err
}

func (l *Language) distances(names []string) [][]float64 {
	rows := make([][]float64, len(names))
	for i, a := range names {
		for _, b := range names {
			rows[i] = append(rows[i], l.distance(l.symbol(a).bare, l.symbol(b).bare))
		}
	}
	return rows
}
