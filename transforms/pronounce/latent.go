package pronounce

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/accenttypes"
)

const spaceFormat = "accentkit-speakers"

// SpaceKind is the kind of data of a [Space].
const SpaceKind formats.Kind = accenttypes.SpaceKind

// Space is the result of latent pronunciation analysis: the main directions in
// which speakers' habits differ. Package formats/accentjson stores it.
type Space struct {
	Format  string            `json:"format"`
	Version int               `json:"version"`
	Phones  map[string]string `json:"phones"` // as in [Accent]
	// Published is passed on to each speaker's [Accent].
	Published bool `json:"as_published,omitempty"`
	// Speakers are those that the space was built from.
	Speakers []Speaker `json:"speakers"`
	// Explained is the share of the speakers' variance along each component.
	Explained []float64 `json:"explained"`
	// A supervector has one probability for each edit of each triphone, in order.
	Triphones  []Triphone  `json:"triphones"`
	Mean       []float64   `json:"mean"`
	Components [][]float64 `json:"components"`
}

// Triphone is a phone in context with the edits that some speaker makes of it.
// The first edit leaves it as it is.
type Triphone struct {
	Left  string `json:"left"`
	Phone string `json:"phone"`
	Right string `json:"right"`
	Edits []Edit `json:"edits"`
}

// Speaker is a point in a [Space].
type Speaker struct {
	Name  string `json:"name"`
	Words int    `json:"words"` // observed
	// Group is a known accent group, or else empty. Cluster counts from 1.
	Group       string    `json:"group,omitempty"`
	Cluster     int       `json:"cluster"`
	Coordinates []float64 `json:"coordinates"`
}

// DataKind implements [formats.Item].
func (*Space) DataKind() formats.Kind { return SpaceKind }

// SpaceOptions control latent pronunciation analysis.
type SpaceOptions struct {
	Trees TreeOptions
	// Threshold is the probability that an edit must exceed, for some speaker, to enter the space.
	// 0.1 saves more errors than the paper's 0.5, but made the test bed's space twelve times as large.
	Threshold  float64
	Components int
	// Clusters is their number; 0 takes the number that separates speakers best.
	Clusters int
	// Groups names the accent groups of some speakers.
	Groups map[string]string
}

// DefaultSpaceOptions returns the paper's options.
func DefaultSpaceOptions() SpaceOptions {
	return SpaceOptions{Trees: DefaultTreeOptions(), Threshold: 0.5, Components: 10}
}

// Validate reports options that cannot be used.
func (o SpaceOptions) Validate() error {
	if o.Components < 1 || o.Clusters < 0 || !(o.Threshold >= 0 && o.Threshold < 1) {
		return errors.New("a space needs at least 1 component, a number of clusters that is not negative, and a threshold from 0 to under 1")
	}
	return o.Trees.Validate()
}

// maxSupervectors bounds speakers times dimensions, to 256 MB.
const maxSupervectors = 1 << 25

// Space builds the space of the speakers, over the triphones of the lexicon.
func (l *Language) Space(speakers map[string]*Counts, opts SpaceOptions) (*Space, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	s := &Space{Format: spaceFormat, Version: formatVersion}
	var models []*treeModel
	var all Counts
	for _, name := range slices.Sorted(maps.Keys(speakers)) {
		if speakers[name].total == 0 {
			continue
		}
		a, err := l.Trees(speakers[name], opts.Trees)
		if err != nil {
			return nil, err
		}
		all.Merge(speakers[name])
		models = append(models, newTreeModel(l.inventory, a.Trees))
		s.Speakers = append(s.Speakers, Speaker{Name: name, Words: a.Observed, Group: opts.Groups[name]})
	}
	if len(models) < max(2, opts.Clusters) {
		return nil, fmt.Errorf("found %d speakers with observed words, expected at least %d", len(models), max(2, opts.Clusters))
	}
	pooled, err := l.Trees(&all, opts.Trees)
	if err != nil {
		return nil, err
	}
	s.Phones = pooled.Phones
	everyone := newTreeModel(l.inventory, pooled.Trees)
	// A speaker who never said a phone is taken to say it as everyone does.
	predict := func(m *treeModel, t triphone) bin {
		if m.index[t.phone] == nil {
			m = everyone
		}
		leaf, _ := m.descend(t)
		return m.bin(leaf, t.same())
	}
	for _, t := range l.triphones() {
		edits := []Edit{t.same()}
		for _, m := range models {
			for _, c := range predict(m, t) {
				if c.p > opts.Threshold && !slices.Contains(edits, c.Edit) {
					edits = append(edits, c.Edit)
				}
			}
		}
		slices.SortFunc(edits[1:], compareEdits)
		s.Triphones = append(s.Triphones, Triphone{t.left, t.phone, t.right, edits})
	}
	if s.dimensions()*len(models) > maxSupervectors {
		return nil, fmt.Errorf("%d speakers of %d dimensions are too many; use fewer speakers or a smaller lexicon", len(models), s.dimensions())
	}
	vectors := mat.NewDense(len(models), s.dimensions(), nil)
	for i, m := range models {
		s.fill(vectors.RawRowView(i), func(t triphone, edits []Edit, dst []float64) {
			b := predict(m, t)
			for k, e := range edits {
				dst[k] = b.probability(e)
			}
		})
	}
	if err := s.analyse(vectors, opts.Components); err != nil {
		return nil, err
	}
	s.cluster(opts.Clusters)
	return s, nil
}

func (t triphone) same() Edit {
	if t.phone == boundary {
		return Edit{}
	}
	return Edit{Phone: t.phone}
}

func (l *Language) triphones() []triphone {
	seen := map[triphone]bool{}
	for _, entries := range l.words {
		for _, e := range entries {
			for at := 0; at <= len(e.phones) && len(e.phones) > 0; at++ {
				seen[triphoneAt(e.phones, at)] = true
			}
		}
	}
	return slices.SortedFunc(maps.Keys(seen), func(a, b triphone) int {
		return cmp.Or(cmp.Compare(a.phone, b.phone), cmp.Compare(a.left, b.left), cmp.Compare(a.right, b.right))
	})
}

func (s *Space) dimensions() (n int) {
	for _, t := range s.Triphones {
		n += len(t.Edits)
	}
	return n
}

// fill lets a function set each triphone's part of a supervector, and makes the part sum to 1.
func (s *Space) fill(vector []float64, set func(t triphone, edits []Edit, dst []float64)) {
	for _, t := range s.Triphones {
		part := vector[:len(t.Edits)]
		set(triphone{t.Left, t.Phone, t.Right}, t.Edits, part)
		if sum := floats.Sum(part); sum > 0 {
			floats.Scale(1/sum, part)
		} else {
			part[0] = 1
		}
		vector = vector[len(part):]
	}
}

// analyse finds the principal components from the speakers' inner products,
// since there are far fewer speakers than dimensions.
func (s *Space) analyse(vectors *mat.Dense, components int) error {
	n, dimensions := vectors.Dims()
	s.Mean = make([]float64, dimensions)
	for i := range n {
		floats.AddScaled(s.Mean, 1/float64(n), vectors.RawRowView(i))
	}
	for i := range n {
		floats.Sub(vectors.RawRowView(i), s.Mean)
	}
	var gram mat.SymDense
	gram.SymOuterK(1, vectors)
	var eigen mat.EigenSym
	if gram.Trace() < 1e-9 || !eigen.Factorize(&gram, true) {
		return errors.New("the speakers do not differ in any habit above the threshold, so there is no space to find")
	}
	var loadings mat.Dense
	eigen.VectorsTo(&loadings)
	values := eigen.Values(nil)
	for k := n - 1; k >= 0 && len(s.Components) < components && values[k] > 1e-9*values[n-1]; k-- {
		loading, axis := mat.Col(nil, k, &loadings), make([]float64, dimensions)
		// The sign of an axis is arbitrary: point it at the most extreme speaker.
		if floats.Max(loading) < -floats.Min(loading) {
			floats.Scale(-1, loading)
		}
		for i, w := range loading {
			floats.AddScaled(axis, w/math.Sqrt(values[k]), vectors.RawRowView(i))
			s.Speakers[i].Coordinates = append(s.Speakers[i].Coordinates, w*math.Sqrt(values[k]))
		}
		s.Components, s.Explained = append(s.Components, shorten(axis)), append(s.Explained, values[k]/gram.Trace())
	}
	for _, speaker := range s.Speakers {
		shorten(speaker.Coordinates)
	}
	s.Mean, s.Explained = shorten(s.Mean), shorten(s.Explained)
	return nil
}

// shorten rounds to six decimals, which halves the file.
func shorten(values []float64) []float64 {
	for i, v := range values {
		values[i] = math.Round(v*1e6) / 1e6
	}
	return values
}

// triphoneWeight is the share of a triphone's own confusions, against its phone's.
const triphoneWeight = 0.8

// Locate places a new speaker, and gives it the cluster and the group whose
// centres are nearest.
func (s *Space) Locate(name string, counts *Counts) (Speaker, error) {
	if err := s.Validate(); err != nil {
		return Speaker{}, err
	}
	phones, triphones := map[string]*histogram{}, map[triphone]*histogram{}
	for phone, samples := range counts.samples() {
		phones[phone] = newHistogram(Place{}, gather(samples))
		for _, sample := range samples {
			triphones[sample.triphone] = newHistogram(Place{}, sample.said.outcomes())
		}
	}
	vector, informed := slices.Clone(s.Mean), false
	s.fill(vector, func(t triphone, edits []Edit, dst []float64) {
		mono := phones[t.phone]
		if mono == nil {
			return
		}
		informed = informed || t.phone != boundary
		tri := cmp.Or(triphones[t], mono)
		for k, e := range edits {
			dst[k] = triphoneWeight*tri.edits[e]/tri.total + (1-triphoneWeight)*mono.edits[e]/mono.total
		}
	})
	if !informed {
		return Speaker{}, fmt.Errorf("speaker %s said no phone that the space has", name)
	}
	floats.Sub(vector, s.Mean)
	speaker := Speaker{Name: name, Words: counts.total}
	for _, axis := range s.Components {
		speaker.Coordinates = append(speaker.Coordinates, floats.Dot(axis, vector))
	}
	shorten(speaker.Coordinates)
	speaker.Cluster = nearestCentre(s.Speakers, speaker.Coordinates, func(o Speaker) int { return o.Cluster })
	speaker.Group = nearestCentre(s.Speakers, speaker.Coordinates, func(o Speaker) string { return o.Group })
	return speaker, nil
}

// Accent reconstructs the habits of a speaker at a point of the space. One without
// coordinates is the average speaker.
func (s *Space) Accent(speaker Speaker) (*Accent, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if len(speaker.Coordinates) > len(s.Components) {
		return nil, fmt.Errorf("found %d coordinates, expected at most %d", len(speaker.Coordinates), len(s.Components))
	}
	vector := slices.Clone(s.Mean)
	for k, w := range speaker.Coordinates {
		floats.AddScaled(vector, w, s.Components[k])
	}
	s.fill(vector, func(_ triphone, _ []Edit, part []float64) {
		for k := range part {
			part[k] = max(0, part[k])
		}
	})
	tables := &Tables{Context: LeftRightContext, Weights: map[Layer]float64{PhoneLayer: 1}}
	for _, t := range s.Triphones {
		c := Cell{Place: Place{Layer: PhoneLayer, Unit: t.Phone, Left: t.Left, Right: t.Right}}
		if t.Phone == boundary {
			c.Left = ""
		}
		for k, p := range shorten(vector[:len(t.Edits)]) {
			if p > 0 {
				c.Outcomes = append(c.Outcomes, Outcome{Edit: t.Edits[k], Count: p})
			}
		}
		tables.Cells, vector = append(tables.Cells, c), vector[len(t.Edits):]
	}
	return &Accent{
		Format: accentFormat, Version: formatVersion, Method: LatentMethod, Observed: speaker.Words,
		RuleThreshold: PaperRuleThreshold, Published: s.Published, Phones: s.Phones, Tables: tables,
	}, nil
}

// Validate reports what would make the space unusable.
func (s *Space) Validate() error {
	if err := checkHeader(s.Format, spaceFormat, s.Version); err != nil {
		return err
	}
	if _, err := inventoryOf(s.Phones, nil); err != nil {
		return err
	}
	if len(s.Components) == 0 || len(s.Speakers) == 0 || len(s.Explained) != len(s.Components) {
		return errors.New("a space needs speakers, components, and an explained share for each component")
	}
	if slices.ContainsFunc(s.Triphones, func(t Triphone) bool { return len(t.Edits) == 0 }) {
		return errors.New("each triphone needs at least one edit")
	}
	wrong := func(vector []float64, n int) bool {
		return len(vector) != n || slices.ContainsFunc(vector, func(v float64) bool { return !nonNegative(math.Abs(v)) })
	}
	for _, vector := range append([][]float64{s.Mean}, s.Components...) {
		if wrong(vector, s.dimensions()) {
			return fmt.Errorf("the mean and each component need %d finite values, one for each edit", s.dimensions())
		}
	}
	for _, speaker := range s.Speakers {
		if wrong(speaker.Coordinates, len(s.Components)) {
			return fmt.Errorf("speaker %s needs %d finite coordinates", speaker.Name, len(s.Components))
		}
	}
	return nil
}
