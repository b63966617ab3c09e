package pronounce

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/accenttypes"
	"github.com/accentkit/accentkit/transforms/phonetics"
)

// Method names the way in which an accent was learnt.
type Method string

// The methods. An accent of the LatentMethod is held as [Tables] of probabilities.
const (
	TableMethod  Method = "tables"
	TreeMethod   Method = "trees"
	LatentMethod Method = "latent"
)

const (
	accentFormat  = "accentkit-accent"
	formatVersion = 1
)

// AccentKind is the kind of data of an [Accent].
const AccentKind formats.Kind = accenttypes.AccentKind

func init() {
	accenttypes.New[AccentKind] = func() accenttypes.Item { return new(Accent) }
	accenttypes.New[SpaceKind] = func() accenttypes.Item { return new(Space) }
}

// Accent is how a group of speakers pronounces. Package formats/accentjson stores it.
type Accent struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Method  Method `json:"method"`
	// Observed is the number of spoken words that it was learnt from.
	Observed int `json:"observed"`
	// RuleThreshold is the probability that a change of one phone must exceed to be used.
	RuleThreshold float64 `json:"rule_threshold"`
	// Published says that it was learnt by its paper's procedure, and so is meant
	// for [PublishedExpandOptions].
	Published bool `json:"as_published,omitempty"`
	// Phones gives the IPA of each phone, and Onsets the clusters that may start a syllable.
	Phones map[string]string `json:"phones"`
	Onsets []string          `json:"onsets"`

	Tables *Tables `json:"tables,omitempty"`
	Trees  []Tree  `json:"trees,omitempty"`

	// Heard gives the canonical pronunciations of the words that it was learnt from.
	Heard map[string][]string `json:"heard,omitempty"`

	// Tuned, if set, is how the lexicon was expanded for the models that go with this accent.
	Tuned *Tuned `json:"tuned,omitempty"`
}

// Tuned holds the settings of an expansion that were chosen by word errors.
type Tuned struct {
	// PerWord is as in [ExpandOptions]; 0 means that no learnt variant helped.
	PerWord int `json:"max_variants"`
	// Simplify, unless it is 0, is the probability of variants with simpler syllables, which were added too.
	Simplify float64 `json:"simplify"`
}

// DataKind implements [formats.Item].
func (*Accent) DataKind() formats.Kind { return AccentKind }

// Validate reports what would make the accent unusable, as in a file edited by hand.
func (a *Accent) Validate() error {
	if err := checkHeader(a.Format, accentFormat, a.Version); err != nil {
		return err
	}
	if _, err := inventoryOf(a.Phones, a.Onsets); err != nil {
		return err
	}
	switch {
	case a.Method != TableMethod && a.Method != TreeMethod && a.Method != LatentMethod:
		return fmt.Errorf("found the method %q, expected tables, trees or latent", a.Method)
	case !(a.RuleThreshold >= 0 && a.RuleThreshold <= 1):
		return errors.New("rule_threshold must lie between 0 and 1")
	case a.Tuned != nil && (a.Tuned.PerWord < 0 || !(a.Tuned.Simplify >= 0 && a.Tuned.Simplify <= 1)):
		return errors.New("tuned: max_variants must not be negative, and simplify must lie between 0 and 1")
	case (a.Method == TreeMethod) != (a.Tables == nil), (a.Method == TreeMethod) != (len(a.Trees) > 0):
		return fmt.Errorf("an accent of the method %s needs either tables or trees, as its method says", a.Method)
	}
	for _, tree := range a.Trees {
		if err := tree.validate(); err != nil {
			return fmt.Errorf("the tree of %q: %w", tree.Phone, err)
		}
	}
	if a.Tables != nil {
		return a.Tables.validate()
	}
	return nil
}

func checkHeader(format, want string, version int) error {
	if format != want {
		return fmt.Errorf("found the format %q, expected %q", format, want)
	}
	if version != formatVersion {
		return fmt.Errorf("found format version %d, expected %d; use the accentkit that wrote it", version, formatVersion)
	}
	return nil
}

func (t *Tables) validate() error {
	opts := TableOptions{Context: t.Context, Smoothing: t.Smoothing}
	sum := 0.0
	for _, layer := range slices.Sorted(maps.Keys(t.Weights)) {
		opts.Layers, opts.Weights, sum = append(opts.Layers, layer), append(opts.Weights, t.Weights[layer]), sum+t.Weights[layer]
	}
	if err := opts.Validate(); err != nil {
		return err
	}
	if sum < 0.999 || sum > 1.001 {
		return fmt.Errorf("the layers' weights sum to %g, expected 1", sum)
	}
	for i, c := range t.Cells {
		size := len(split(c.Unit))
		if layerIndex(c.Layer) < 0 || c.At < 0 || c.At >= size || c.Layer == PhoneLayer && size != 1 {
			return fmt.Errorf("cell %d: found no phone %d of %q on the layer %q", i+1, c.At, c.Unit, c.Layer)
		}
		if err := validOutcomes(c.phone(), c.Outcomes); err != nil {
			return fmt.Errorf("cell %d (%s): %w", i+1, c.Unit, err)
		}
	}
	return nil
}

func (t *Tree) validate() error {
	if len(t.Nodes) == 0 {
		return errors.New("it has no nodes")
	}
	reached := make([]bool, len(t.Nodes))
	for i, n := range t.Nodes {
		if n.Side == "" {
			if err := validOutcomes(t.Phone, n.Outcomes); err != nil {
				return fmt.Errorf("node %d: %w", i, err)
			}
			continue
		}
		for _, child := range []int{n.Yes, n.No} {
			if n.Side != "left" && n.Side != "right" || child <= i || child >= len(t.Nodes) || reached[child] {
				return fmt.Errorf("node %d: a question needs the side left or right, and two later nodes of its own", i)
			}
			reached[child] = true
		}
	}
	return nil
}

func validOutcomes(phone string, outcomes []Outcome) error {
	for _, o := range outcomes {
		switch {
		case !nonNegative(o.Count):
			return fmt.Errorf("found the count %g, expected one that is finite and not negative", o.Count)
		case !plain(o.said()) || strings.Contains(o.Phone, " ") || o.Inserted != join(split(o.Inserted)) || phone == boundary && o.Phone != "":
			return fmt.Errorf("found the outcome %q, expected one phone or none, then any inserted ones", o.said())
		}
	}
	if total(outcomes) == 0 {
		return errors.New("it has no outcome")
	}
	return nil
}

func plain(phones string) bool {
	return !strings.ContainsFunc(phones, func(r rune) bool { return r < ' ' })
}

func inventoryOf(phones map[string]string, onsets []string) (*inventory, error) {
	if len(phones) == 0 {
		return nil, errors.New("it lists no phones")
	}
	table, err := phonetics.NewTable("of the accent", phones)
	if err != nil {
		return nil, err
	}
	return newInventory(table, slices.Collect(maps.Keys(phones)), onsets), nil
}

// predictor is an accent made ready for use by one goroutine.
type predictor struct {
	*inventory
	model
	spelling *spelling // of the lexicon being expanded
	search   search
	buffer   []bin // of the entry last prepared
}

// prepare predicts the bins of an entry, and returns the probability that it is
// said as it stands.
func (p *predictor) prepare(e entry) float64 {
	p.buffer = p.bins(p.buffer[:0], e)
	product := 1.0
	for at, b := range p.buffer {
		product *= b.probability(unchanged(e.phones, at))
	}
	return product
}

func (a *Accent) predictor() (*predictor, error) {
	if err := a.Validate(); err != nil {
		return nil, err
	}
	inv, err := inventoryOf(a.Phones, a.Onsets)
	if err != nil {
		return nil, err
	}
	p := &predictor{inventory: inv}
	if a.Tables != nil {
		m := newTableModel(inv, a.Tables)
		m.floor, m.estimated, p.model = a.RuleThreshold, a.Method == LatentMethod, m
	} else {
		m := newTreeModel(inv, a.Trees)
		m.floor, p.model = a.RuleThreshold, m
	}
	return p, nil
}
