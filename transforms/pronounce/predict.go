package pronounce

import (
	"cmp"
	"slices"
)

// choice is one thing that a position may become.
type choice struct {
	Edit
	p float64
}

// bin holds the choices at one position, likeliest first.
type bin []choice

// model predicts each position of a pronunciation. It keeps buffers, so it
// serves one goroutine.
type model interface {
	// bins appends the bin of the boundary and of each phone.
	bins(dst []bin, e entry) []bin
	// reason returns the evidence for a change at a position.
	reason(e entry, at int, c change) Rule
	rules() []Rule
}

// negligible is the probability below which an edit is not worth listing.
const negligible = 1e-3

// newBin sorts choices, and drops changes that are not above the floor.
func newBin(choices []choice, same Edit, floor float64) bin {
	choices = slices.DeleteFunc(choices, func(c choice) bool { return c.Edit != same && c.p <= max(floor, negligible) })
	if at := slices.IndexFunc(choices, func(c choice) bool { return c.Edit == same }); at < 0 {
		choices = append(choices, choice{same, negligible})
	} else {
		choices[at].p = max(choices[at].p, negligible)
	}
	slices.SortFunc(choices, func(a, b choice) int { return cmp.Or(cmp.Compare(b.p, a.p), compareEdits(a.Edit, b.Edit)) })
	return slices.Clip(choices)
}

func (b bin) probability(e Edit) float64 {
	for _, c := range b {
		if c.Edit == e {
			return c.p
		}
	}
	return 0
}

// histogram is a list of outcomes made ready for look-up.
type histogram struct {
	place    Place
	outcomes []Outcome
	total    float64
	phones   map[string]float64 // whatever was inserted
	edits    map[Edit]float64
}

func newHistogram(place Place, outcomes []Outcome) *histogram {
	h := &histogram{place, outcomes, total(outcomes), map[string]float64{}, map[Edit]float64{}}
	for _, o := range outcomes {
		h.phones[o.Phone] += o.Count
		h.edits[o.Edit] += o.Count
	}
	return h
}

// smooth returns count/total, drawn towards a prior that weighs as much as the
// given number of observations.
func smooth(count, total, prior, weight float64) float64 {
	if total <= 0 {
		return prior
	}
	return (count + weight*prior) / (total + weight)
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// stack holds the evidence for one position: the phone in any context, then its
// cell on each layer. What was never seen is nil.
type stack struct {
	phone *histogram
	cells [len(layers)]*histogram
}

type tableModel struct {
	*inventory
	tables  *Tables
	floor   float64
	phones  map[string]*histogram
	cells   map[Place]*histogram
	used    [len(layers)]bool
	cache   map[stack]bin
	parser  parseTable
	groups  map[*histogram][][]Edit
	weights [len(layers)]float64
	choices []choice
	// estimated says that the cells hold probabilities, not counts.
	estimated bool
}

func newTableModel(inv *inventory, t *Tables) *tableModel {
	m := &tableModel{inventory: inv, tables: t, phones: map[string]*histogram{}, cells: map[Place]*histogram{}, cache: map[stack]bin{}}
	m.groups = map[*histogram][][]Edit{}
	lists := map[string][][]Outcome{}
	for _, c := range t.Cells {
		m.cells[c.Place], m.used[layerIndex(c.Layer)] = newHistogram(c.Place, c.Outcomes), true
		if c.Layer == PhoneLayer {
			lists[c.Unit] = append(lists[c.Unit], c.Outcomes)
		}
	}
	for phone, list := range lists {
		m.phones[phone] = newHistogram(Place{Layer: PhoneLayer, Unit: phone}, pool(list...))
		m.groups[m.phones[phone]] = m.phones[phone].group()
	}
	for i, layer := range layers {
		m.weights[i] = t.Weights[layer]
	}
	return m
}

func (m *tableModel) stack(places [len(layers)]Place) stack {
	s := stack{phone: m.phones[places[0].Unit]}
	for i := range places {
		if m.used[i] {
			s.cells[i] = m.cells[places[i]]
		}
	}
	return s
}

func (h *histogram) same() Edit {
	if h.place.Unit == boundary {
		return Edit{}
	}
	return Edit{Phone: h.place.Unit}
}

// substitution returns the probability of a phone on each layer, each backing off
// to the one below, after taking heldOut observations of it from every cell.
func (m *tableModel) substitution(s stack, phone string, heldOut float64) (p [len(layers)]float64) {
	tau := m.tables.Smoothing
	below := smooth(s.phone.phones[phone]-heldOut, s.phone.total-heldOut, indicator(phone == s.phone.same().Phone), min(tau, 1))
	for i, h := range s.cells {
		if h != nil {
			below = smooth(h.phones[phone]-heldOut, h.total-heldOut, below, tau)
		}
		p[i] = below
	}
	return p
}

// insertion returns the probability of an insertion given the phone said before it.
func (m *tableModel) insertion(s stack, e Edit) float64 {
	tau := m.tables.Smoothing
	p := smooth(s.phone.edits[e], s.phone.phones[e.Phone], indicator(e.Inserted == ""), min(tau, 1))
	if h := s.cells[0]; h != nil {
		p = smooth(h.edits[e], h.phones[e.Phone], p, tau)
	}
	return p
}

// bin applies the paper's equations 4 and 5.
func (m *tableModel) bin(s stack) bin {
	choices := m.choices[:0]
	for _, group := range m.groups[s.phone] {
		mixed := 0.0
		for i, p := range m.substitution(s, group[0].Phone, 0) {
			mixed += m.weights[i] * p
		}
		for i := 0; i < len(group) && (i == 0 || mixed > negligible); i++ {
			choices = append(choices, choice{group[i], mixed * m.insertion(s, group[i])})
		}
	}
	m.choices = choices
	return slices.Clone(newBin(choices, s.phone.same(), m.floor))
}

// group returns each phone that may be said, bare and then with each insertion seen after it.
func (h *histogram) group() (groups [][]Edit) {
	for _, o := range append([]Outcome{{Edit: h.same()}}, h.outcomes...) {
		at := slices.IndexFunc(groups, func(g []Edit) bool { return g[0].Phone == o.Phone })
		if at < 0 {
			at, groups = len(groups), append(groups, []Edit{{Phone: o.Phone}})
		}
		if o.Inserted != "" {
			groups[at] = append(groups[at], o.Edit)
		}
	}
	return groups
}

func (m *tableModel) bins(dst []bin, e entry) []bin {
	for at, places := range m.parser.locate(m.inventory, e, m.tables.Context) {
		s := m.stack(places)
		if s.phone == nil {
			dst = append(dst, bin{{unchanged(e.phones, at), 1}})
			continue
		}
		b, ok := m.cache[s]
		if !ok {
			b = m.bin(s)
			m.cache[s] = b
		}
		dst = append(dst, b)
	}
	return dst
}
