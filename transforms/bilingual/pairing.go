package bilingual

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/casefold"
	"github.com/accentkit/accentkit/transforms/mixture"
)

// pairing joins each mapped model of a target set to its source model.
type pairing struct {
	target *hmm.Set
	source map[*hmm.Model]*hmm.Model
	report Report
}

func pair(target, source *hmm.Set, m Map) (*pairing, error) {
	if err := Compatible(target, source); err != nil {
		return nil, err
	}
	p := &pairing{target: target, source: map[*hmm.Model]*hmm.Model{}}
	keys := resolveKeys(target, m)
	used := map[string]bool{}
	sources := map[string]*hmm.Model{}
	for _, model := range target.Models {
		phone := withoutPosition(hmm.Centre(model.Name))
		key, mapped := keys[hmm.Centre(model.Name)]
		if mapped {
			used[key] = true
		}
		if !mapped || model.IsTee() {
			if !slices.Contains(p.report.Unmapped, phone) {
				p.report.Unmapped = append(p.report.Unmapped, phone)
			}
			continue
		}
		if sources[m[key]] == nil {
			found, err := PhoneModel(source, m[key])
			if err != nil {
				return nil, fmt.Errorf("the map sends %q to the source phone %q: %w", key, m[key], err)
			}
			sources[m[key]] = found
		}
		p.source[model] = sources[m[key]]
	}
	for _, key := range slices.Sorted(maps.Keys(m)) {
		if !used[key] {
			p.report.Unused = append(p.report.Unused, key)
		}
	}
	if p.report.Models = len(p.source); p.report.Models == 0 {
		return nil, errors.New("the map names no phone of the target models; each line is the target phone, then the source phone")
	}
	slices.Sort(p.report.Unmapped)
	return p, nil
}

// resolveKeys finds the map's key, if any, for each centre phone of the set.
func resolveKeys(set *hmm.Set, m Map) map[string]string {
	phones := map[string]bool{}
	for _, model := range set.Models {
		phones[hmm.Centre(model.Name)] = true
	}
	loose := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(m)) {
		if !phones[key] && !phones[key+"_B"] {
			loose[key] = key
			if _, taken := loose[casefold.Lower(key)]; !taken {
				loose[casefold.Lower(key)] = key
			}
		}
	}
	keys := map[string]string{}
	for phone := range phones {
		bare := withoutPosition(phone)
		for i, name := range []string{phone, bare, withoutDigit(bare), casefold.Lower(bare), casefold.Lower(withoutDigit(bare))} {
			key, ok := loose[name]
			if _, exact := m[name]; exact && i < 2 {
				key, ok = name, true
			}
			if ok {
				keys[phone] = key
				break
			}
		}
	}
	return keys
}

func withoutPosition(phone string) string {
	base, _ := lexicon.CutPosition(phone)
	return base
}

func withoutDigit(phone string) string {
	base, _ := lexicon.CutStress(phone)
	return base
}

// Phones returns the distinct centre phones of a set, without position marks.
func Phones(set *hmm.Set) []string {
	phones := map[string]bool{}
	for _, m := range set.Models {
		phones[withoutPosition(hmm.Centre(m.Name))] = true
	}
	if set.List != nil {
		for _, e := range set.List.Entries {
			phones[withoutPosition(hmm.Centre(e.Logical))] = true
		}
	}
	return slices.Sorted(maps.Keys(phones))
}

// Compatible reports why two sets cannot be joined, if they cannot.
func Compatible(target, source *hmm.Set) error {
	const storage = feature.Compressed | feature.Checksum
	// Kaldi's models do not record their kind of features, so only sizes can be compared.
	unknown := func(s *hmm.Set) bool { return s.Origin != nil && s.FeatureKind.Base() == feature.User }
	sameKind := target.FeatureKind&^storage == source.FeatureKind&^storage || unknown(target) || unknown(source)
	if !sameKind || !slices.Equal(target.StreamWidths, source.StreamWidths) {
		return fmt.Errorf("the target models are for %s features of size %s, the source models for %s features of size %s; train both on the same features",
			target.FeatureKind, sizes(target), source.FeatureKind, sizes(source))
	}
	if !sameSpace(target, source) {
		return errors.New("the two sets transform their features differently (an input or semi-tied transform), so their Gaussians lie in different spaces")
	}
	for _, set := range []*hmm.Set{target, source} {
		for _, state := range set.States() {
			for _, stream := range state.Streams {
				if stream.Discrete != nil {
					return errors.New("discrete models have no Gaussians to combine; both sets must be continuous")
				}
				if len(mixture.Live(stream.Components)) == 0 {
					return fmt.Errorf("the state %q has no component with a positive weight", state.Name)
				}
			}
		}
	}
	return nil
}

func sizes(s *hmm.Set) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(s.StreamWidths), "[]"), " ", "+")
}

// proportional returns the state, among m, that holds the middle of state i of n.
func proportional(i, n, m int) int { return (2*i + 1) * m / (2 * n) }

// link is a target state with the source states that its models map it to.
// There are several only if the state is tied across phones or positions.
type link struct {
	state   *hmm.State
	sources []*hmm.State
}

// links returns the states that may change, in order of first use.
func (p *pairing) links() []link {
	held := map[*hmm.State]bool{}
	for _, model := range p.target.Models {
		for _, state := range model.States {
			held[state] = held[state] || p.source[model] == nil
		}
	}
	var links []link
	at := map[*hmm.State]int{}
	for _, model := range p.target.Models {
		source := p.source[model]
		if source == nil {
			continue
		}
		for i, state := range model.States {
			if held[state] {
				p.hold(model.Name)
				continue
			}
			if _, seen := at[state]; !seen {
				at[state], links = len(links), append(links, link{state: state})
			}
			l, partner := &links[at[state]], source.States[proportional(i, len(model.States), len(source.States))]
			if !slices.Contains(l.sources, partner) {
				l.sources = append(l.sources, partner)
			}
		}
	}
	return links
}

func (p *pairing) hold(model string) {
	if !slices.Contains(p.report.Held, model) {
		p.report.Held = append(p.report.Held, model)
	}
}

// components returns one stream of the link's source states as one mixture.
func (l link) components(stream int) []hmm.Component {
	var all []hmm.Component
	for _, state := range l.sources {
		all = append(all, mixture.Scaled(state.Streams[stream].Components, 1/float64(len(l.sources)))...)
	}
	return all
}

func checkWeight(weight float64) error {
	if !(weight >= 0 && weight <= 1) {
		return fmt.Errorf("the weight is %g; it must lie between 0 and 1", weight)
	}
	return nil
}

// sameSpace reports whether two sets see their features through the same transform.
func sameSpace(a, b *hmm.Set) bool {
	return reflect.DeepEqual(a.InputTransform, b.InputTransform) && reflect.DeepEqual(a.ParentTransform, b.ParentTransform)
}
