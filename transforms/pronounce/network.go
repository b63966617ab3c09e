package pronounce

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/transforms/decode"
)

// network is a row of slots, each offering alternatives.
type network struct {
	*lattice.Lattice
	owner []int // the word of each node
}

func (n *network) node(model string, word int) int {
	n.Nodes, n.owner = append(n.Nodes, lattice.Node{Word: model}), append(n.owner, word)
	return len(n.Nodes) - 1
}

// alternative is a row of models, perhaps empty, with its log probability.
type alternative struct {
	models []string
	score  float64
}

func (n *network) slot(word int, alternatives ...alternative) {
	from, to := n.End, n.node("", word)
	for _, a := range alternatives {
		at, score := from, a.score
		for _, model := range a.models {
			next := n.node(model, word)
			n.Arcs = append(n.Arcs, lattice.Arc{From: at, To: next, Language: score})
			at, score = next, 0
		}
		n.Arcs = append(n.Arcs, lattice.Arc{From: at, To: to, Language: score})
	}
	n.End = to
}

// realign aligns again, with alternatives for each phone of the first alignment.
func (pw *passWorker) realign(aligned *decode.Result, words []spokenWord) ([][]timedPhone, error) {
	if pw.offerer == nil {
		offerer, err := pw.offers()
		if err != nil {
			return nil, err
		}
		pw.offerer, pw.slots = offerer, map[offerKey][2][]alternative{}
	}
	net := network{Lattice: lattice.New(aligned.Name)}
	net.node("", -1)
	for i, w := range aligned.Words {
		var bins []bin
		if canonical := words[i].entries[0]; len(canonical.phones) > 0 {
			bins = pw.offerer.bins(nil, canonical)
			pw.offer(&net, i, bins[0], symbol{position: "_B"})
		}
		at := 0
		for _, p := range w.Phones {
			sym := pw.names.symbol(p.Name)
			if sym.bare == "" {
				net.slot(i, alternative{models: []string{p.Name}})
				continue
			}
			at++
			sym.position = positionMark(at == 1, at == len(bins)-1)
			pw.offer(&net, i, bins[at], sym)
		}
	}
	graph, err := pw.phones.Network(net.Lattice)
	if err != nil {
		return nil, err
	}
	result, err := pw.decode(graph, pw.scale, cmp.Or(pw.Search.Beam, networkBeam), decode.WordTimes)
	if err != nil {
		return nil, err
	}
	said := make([][]timedPhone, len(words))
	for _, w := range result.Words {
		if p := pw.timed(w.Pronunciation.Word, w.Start, w.End); p.name != "" {
			said[net.owner[w.Node]] = append(said[net.owner[w.Node]], p)
		}
	}
	return said, nil
}

// offerKey identifies a bin, which offerers reuse, and how its phones are spelt.
type offerKey struct {
	first     *choice
	canonical symbol
}

// offer adds a slot for what a phone becomes, and one for what follows it. Taking
// the two as independent keeps the network small.
func (pw *passWorker) offer(net *network, word int, b bin, canonical symbol) {
	key := offerKey{&b[0], canonical}
	slots, ok := pw.slots[key]
	if !ok {
		slots[0] = pw.alternatives(b, func(c choice) string { return c.Phone }, canonical, mostPhones)
		slots[1] = pw.alternatives(b, func(c choice) string { return c.Inserted }, symbol{position: "_I"}, mostInsertions)
		if len(b) > 1 {
			pw.slots[key] = slots
		}
	}
	for _, alternatives := range slots {
		if len(alternatives) > 1 || len(alternatives) == 1 && alternatives[0].models != nil {
			net.slot(word, alternatives...)
		}
	}
}

// leastOffered is the ratio to the likeliest alternative below which one would hardly ever win.
const leastOffered = 0.01

// With triphones a network grows as the cube of its slots' sizes, so those are bounded.
const (
	mostPhones     = 6
	mostInsertions = 2
)

// alternatives sums a bin by one part of its edits, and returns those that have models.
func (pw *passWorker) alternatives(b bin, part func(choice) string, canonical symbol, most int) (all []alternative) {
	_, learnt := pw.offerer.(*predictor)
	contextual := len(pw.Models.Set().Models) > len(pw.names.known)
	sums, best := map[string]float64{}, 0.0
	for _, c := range b {
		sums[part(c)] += c.p
		best = max(best, sums[part(c)])
	}
parts:
	for _, phones := range slices.SortedFunc(maps.Keys(sums), func(a, b string) int { return cmp.Or(cmp.Compare(sums[b], sums[a]), cmp.Compare(a, b)) }) {
		if phones != canonical.bare && (learnt && !pw.unweighted && sums[phones] < leastOffered*best || contextual && len(all) >= most) {
			continue
		}
		a := alternative{score: math.Log(sums[phones] / best)}
		for phone := range strings.FieldsFuncSeq(phones, isSpace) {
			model, ok := pw.names.model(phone, canonical.stress, canonical.position)
			if !ok {
				continue parts
			}
			a.models = append(a.models, model)
		}
		all = append(all, a)
	}
	return all
}
