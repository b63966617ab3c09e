package adapt

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

// method is one step of adaptation with its settings.
type method struct {
	name string
	// label tells it from the same method with other settings, and keys its results.
	label       string
	description string
	// offline methods need no accented speech.
	offline bool
	// apply makes a system from another. It stores what it makes under keys derived from k.
	apply func(k key, from system, speech part) (system, error)
}

// recipe is the methods that make a system from the original, in order.
type recipe []method

func (r recipe) then(methods ...method) recipe { return slices.Concat(r, methods) }

func (r recipe) labels() []string {
	labels := []string{}
	for _, m := range r {
		labels = append(labels, m.label)
	}
	return labels
}

func (r recipe) String() string {
	if len(r) == 0 {
		return "baseline"
	}
	return strings.Join(r.labels(), " + ")
}

// build returns the system that a recipe makes from some speech.
func (p *pipeline) build(r recipe, speech part) (system, error) {
	return p.buildOn(p.original, r, speech)
}

func (p *pipeline) buildOn(s system, r recipe, speech part) (_ system, err error) {
	for _, m := range r {
		from, inputs := s, p.sourceKey
		if !m.offline {
			inputs = key(speech.key())
		}
		k := keyOf(m.label, string(from.Model), string(from.Lexicon), string(inputs))
		if earlier, err := get[system](p.store, k, "system"); err == nil && !p.holds(earlier) {
			_ = os.Remove(p.store.path(k, "system")) // if it stays, reading the missing part says so
		}
		if s, err = cached(p.store, k, "system", func() (system, error) { return m.apply(k, from, speech) }); err != nil {
			return s, fmt.Errorf("%s: %w", m.name, err)
		}
	}
	return s, nil
}

// holds reports whether the store still has a system's parts; a user may have deleted the large ones.
func (p *pipeline) holds(s system) bool {
	return (!s.Adapted || p.store.has(s.Model, "mmf")) &&
		(!s.Expanded || p.store.has(s.Lexicon, "lexicon")) &&
		(s.Tying == "" || p.store.has(s.Tying, "list") && p.store.has(s.Tying, "trees"))
}
