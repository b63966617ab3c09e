package pronounce

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// Rule is one thing that was learnt, in a phonetician's terms.
type Rule struct {
	// From is empty for an insertion, and To for a deletion.
	From    string `json:"from"`
	To      string `json:"to"`
	Context string `json:"context"`
	// Rate is Count over Total. An accent of the [LatentMethod] has rates only.
	Rate     float64  `json:"rate"`
	Count    int      `json:"count"`
	Total    int      `json:"total"`
	Examples []string `json:"examples,omitempty"`
}

// String gives a line such as "dh → d / word-initial, 0.41, 212 of 517".
func (r Rule) String() string {
	s := fmt.Sprintf("%s → %s / %s, %.2f", cmp.Or(r.From, "∅"), cmp.Or(r.To, "∅"), r.Context, r.Rate)
	if r.Total > 0 {
		s += fmt.Sprintf(", %d of %d", r.Count, r.Total)
	}
	return s
}

// Rules returns the changes seen at least minCount times at a rate of at least
// minRate, commonest first. A rule of parse tables gets the widest context that
// the counts allow.
func (a *Accent) Rules(minRate float64, minCount int) ([]Rule, error) {
	p, err := a.predictor()
	if err != nil {
		return nil, err
	}
	rules := slices.DeleteFunc(p.rules(), func(r Rule) bool { return r.Rate < minRate || r.Total > 0 && r.Count < minCount })
	slices.SortStableFunc(rules, func(a, b Rule) int { return cmp.Or(cmp.Compare(b.Count, a.Count), cmp.Compare(b.Rate, a.Rate)) })
	return rules, nil
}

// change is a substitution or deletion whatever follows it, or an insertion
// whatever precedes it.
type change struct {
	to       string
	inserted bool
}

func (c change) in(o Outcome) bool {
	if c.inserted {
		return o.Inserted == c.to
	}
	return o.Phone == c.to
}

func (c change) count(outcomes []Outcome) (n float64) {
	for _, o := range outcomes {
		n += o.Count * indicator(c.in(o))
	}
	return n
}

// changes lists the changes of a phone among its outcomes.
func changes(phone string, outcomes []Outcome) []change {
	var all []change
	for _, o := range outcomes {
		if c := (change{to: o.Phone}); o.Phone != phone && phone != boundary && !slices.Contains(all, c) {
			all = append(all, c)
		}
		if c := (change{o.Inserted, true}); o.Inserted != "" && !slices.Contains(all, c) {
			all = append(all, c)
		}
	}
	return all
}

func (c change) rule(phone, context string, outcomes []Outcome) Rule {
	count, all := c.count(outcomes), total(outcomes)
	r := Rule{From: phone, To: c.to, Context: cmp.Or(context, "anywhere"), Count: int(count), Total: int(all)}
	if all > 0 {
		r.Rate = count / all
	}
	if at := slices.IndexFunc(outcomes, c.in); at >= 0 {
		r.Examples = outcomes[at].Examples
	}
	switch {
	case phone == boundary:
		r.From, r.Context = "", phrase("word-initial", context)
	case c.inserted:
		r.From, r.Context = "", phrase("after "+phone, context)
	}
	return r
}

func phrase(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", ")
}

// describe names ever narrower contexts, the last being the place itself.
func (p Place) describe() []string {
	neighbours := ""
	if p.Left != "" {
		neighbours = p.Left + " _ " + p.Right
	}
	switch {
	case p.Unit == boundary:
		return []string{"before " + p.Right}
	case p.Layer == PhoneLayer && p.Left == "":
		return []string{p.Class}
	case p.Layer == PhoneLayer && p.Parent == "":
		return []string{"_ " + p.Right, neighbours}
	case p.Layer == PhoneLayer:
		return []string{p.Class, neighbours + ", " + p.Class + " /" + p.Parent + "/"}
	case p.Layer != ClusterLayer:
		return []string{phrase(fmt.Sprintf("in the %s /%s/", p.Layer, p.Unit), p.Class, neighbours)}
	}
	where := cmp.Or(p.Class, p.Role)
	if p.Class == "word-medial" {
		where += " " + p.Role
	}
	exact := fmt.Sprintf("%s, in the %s /%s/", where, p.Role, p.Unit)
	if p.Unit == p.phone() {
		exact = where + ", alone"
	}
	// "Word-initial" is for the first phone only, and "word-final" for the last.
	if p.Class == "word-initial" && p.At > 0 || p.Class == "word-final" && p.At < len(split(p.Unit))-1 {
		where = "inside a " + p.Class + " " + p.Role
		exact = fmt.Sprintf("%s /%s/", where, p.Unit)
	}
	if p.Role == nucleus {
		return []string{where}
	}
	return []string{p.Role, where, exact}
}

// evidence is a cell's outcomes under its ever narrower contexts.
type evidence struct {
	contexts []string
	outcomes []Outcome
}

func (m *tableModel) rules() []Rule {
	cells := map[Layer]map[string][]evidence{PhoneLayer: {}, ClusterLayer: {}}
	for _, c := range m.tables.Cells {
		if byPhone := cells[c.Layer]; byPhone != nil {
			byPhone[c.phone()] = append(byPhone[c.phone()], evidence{c.describe(), c.Outcomes})
		}
	}
	var rules []Rule
	for _, phone := range slices.Sorted(maps.Keys(m.phones)) {
		for _, c := range changes(phone, m.phones[phone].outcomes) {
			from := cells[PhoneLayer][phone]
			if clusters := cells[ClusterLayer][phone]; clusters != nil && !c.inserted && m.tables.Context == ClassContext {
				from = clusters
			}
			if !m.estimated {
				rules = narrow(rules, phone, c, "", from, 0)
				continue
			}
			for _, e := range from {
				if r := m.rule(c, phone, e.contexts[len(e.contexts)-1], e.outcomes); r.Rate > 0 {
					rules = append(rules, r)
				}
			}
		}
	}
	return rules
}

func (m *tableModel) rule(c change, phone, context string, outcomes []Outcome) Rule {
	r := c.rule(phone, context, outcomes)
	if m.estimated {
		r.Count, r.Total = 0, 0
	}
	return r
}

// narrow appends the rule for a context, or rules for those parts of it in which
// the change is significantly commoner, and one for the rest.
func narrow(rules []Rule, phone string, c change, context string, cells []evidence, depth int) []Rule {
	groups := map[string][]evidence{}
	var rest []evidence
	for _, e := range cells {
		if depth < len(e.contexts) {
			groups[e.contexts[depth]] = append(groups[e.contexts[depth]], e)
		} else {
			rest = append(rest, e)
		}
	}
	count, all := c.tally(cells)
	var except []string
	for _, name := range slices.Sorted(maps.Keys(groups)) {
		k, n := c.tally(groups[name])
		switch {
		case n == all:
			return narrow(rules, phone, c, context, cells, depth+1)
		case commoner(k, n, count-k, all-n):
			rules, except = narrow(rules, phone, c, name, groups[name], depth+1), append(except, strings.TrimPrefix(name, context+", "))
		default:
			rest = append(rest, groups[name]...)
		}
	}
	if len(except) == 1 {
		context = phrase(context, "except "+except[0])
	} else if len(except) > 1 {
		context = phrase(context, "elsewhere")
	}
	var lists [][]Outcome
	for _, e := range rest {
		lists = append(lists, e.outcomes)
	}
	if r := c.rule(phone, context, pool(lists...)); r.Rate > 0 {
		rules = append(rules, r)
	}
	return rules
}

func (c change) tally(cells []evidence) (count, all float64) {
	for _, e := range cells {
		count, all = count+c.count(e.outcomes), all+total(e.outcomes)
	}
	return count, all
}

// commoner reports whether k of n exceeds l of m, by a likelihood-ratio test at 0.1%.
func commoner(k, n, l, m float64) bool {
	fit := func(k, n float64) float64 {
		if k <= 0 || k >= n {
			return 0
		}
		return k*math.Log(k/n) + (n-k)*math.Log(1-k/n)
	}
	return k/n > l/m && 2*(fit(k, n)+fit(l, m)-fit(k+l, n+m)) > 10.83
}

// reason cites the narrowest cell that has seen the change and that outweighs what it borrows.
func (m *tableModel) reason(e entry, at int, c change) Rule {
	places := m.parser.locate(m.inventory, e, m.tables.Context)[at]
	s, phone := m.stack(places), places[0].Unit
	for _, h := range slices.Backward(s.cells[:]) {
		if h != nil && h.total >= m.tables.Smoothing && c.count(h.outcomes) > 0 {
			contexts := h.place.describe()
			return m.rule(c, phone, contexts[len(contexts)-1], h.outcomes)
		}
	}
	if s.phone == nil {
		return c.rule(phone, "", nil)
	}
	return m.rule(c, phone, "", s.phone.outcomes)
}

// condition is a question with its answer.
type condition struct {
	Question
	holds bool
}

func (c condition) String() string {
	word, edge := "after ", "word-initial"
	if c.Side == "right" {
		word, edge = "before ", "word-final"
	}
	s := word + "[" + c.Feature + "]"
	if c.Phone != "" {
		s = word + c.Phone
	} else if c.Feature == boundary {
		s = edge
	}
	if !c.holds {
		return "not " + s
	}
	return s
}

func describePath(path []condition) string {
	var parts []string
	for _, c := range path {
		// Once a neighbour is known, nothing more need be said of it.
		if !slices.ContainsFunc(path, func(d condition) bool {
			return d != c && d.Side == c.Side && d.holds && (d.Phone != "" || d.Feature == boundary || c.Feature == boundary)
		}) {
			parts = append(parts, c.String())
		}
	}
	return phrase(parts...)
}

func (m *treeModel) rules() (rules []Rule) {
	for _, tree := range m.trees {
		var walk func(at int, path []condition)
		walk = func(at int, path []condition) {
			n := tree.Nodes[at]
			if n.Side != "" {
				walk(n.Yes, append(path, condition{n.Question, true}))
				walk(n.No, append(path, condition{n.Question, false}))
				return
			}
			for _, c := range changes(tree.Phone, n.Outcomes) {
				rules = append(rules, c.rule(tree.Phone, describePath(path), n.Outcomes))
			}
		}
		walk(0, nil)
	}
	return rules
}

func (m *treeModel) reason(e entry, at int, c change) Rule {
	t := triphoneAt(e.phones, at)
	leaf, path := m.descend(t)
	if leaf == nil {
		return c.rule(t.phone, "", nil)
	}
	return c.rule(t.phone, describePath(path), leaf.Outcomes)
}
