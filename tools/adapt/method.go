package adapt

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/tools/adapt/internal/cache"
)

// method is all that the rest of the package knows of a way to adapt. The help,
// the search and the cache keys come from it.
type method struct {
	name, help string
	// needs are the inputs that its steps are shown.
	needs need
	// serves are the kinds of models that it works on; by default Gaussians alone.
	serves modelKind
	// stage says when the search tries it.
	stage stage
	// replacesModels is set if the original Gaussians do not survive it.
	replacesModels bool
	// candidates returns what is worth adding to a recipe, simplest first. A candidate
	// may use other methods too; those that are not allowed are dropped from it.
	candidates func(s situation, from recipe) []recipe
}

// modelKind is a set of kinds of acoustic model.
type modelKind uint8

const (
	gaussians modelKind = 1 << iota
	// networks can be trained, where models that give only scores cannot.
	networks
	scores
)

// methods are tried in this order within each stage.
var methods = []method{
	mergeMethod, parallelMethod, combineMethod,
	mllrMethod, mapMethod, rebuildMethod, weightsMethod, growMethod, finetuneMethod, selftrainMethod,
	mmiMethod, blendMethod, smoothMethod,
	tablesMethod, treesMethod, simplifyMethod, contextsMethod, rescoreMethod,
}

// Method names a way to adapt, and says in a line what it does.
type Method struct{ Name, Help string }

// Methods returns what [Options.Methods] may name.
func Methods() []Method {
	var all []Method
	for _, m := range methods {
		all = append(all, Method{m.name, m.help})
	}
	return all
}

func methodOf(s step) method {
	return methods[slices.IndexFunc(methods, func(m method) bool { return m.name == s.method() })]
}

// step is a method with its settings. It is a plain value, and part of its result's key.
type step interface {
	method() string
	// String tells it from the same method with other settings.
	String() string
	// describe says what it does in a sentence of the report.
	describe() string
	build(*builder) (system, error)
}

// recipe is the steps that make a system from the original, in order.
type recipe []step

func (r recipe) then(steps ...step) recipe { return slices.Concat(r, steps) }

func (r recipe) uses(name string) bool {
	return slices.ContainsFunc(r, func(s step) bool { return s.method() == name })
}

func (r recipe) labels() []string {
	labels := []string{}
	for _, s := range r {
		labels = append(labels, s.String())
	}
	return labels
}

func (r recipe) String() string {
	if len(r) == 0 {
		return "baseline"
	}
	return strings.Join(r.labels(), " + ")
}

// application is a step with all that it may read.
type application struct {
	Step step
	From system
	inputs
}

// builder is what a step builds with.
type builder struct {
	*worker
	application
	key   cache.Key
	parts int
}

// build returns the system that a recipe makes of the original.
func (w *worker) build(in inputs, r recipe) (system, error) {
	s, err := w.buildOn(in.Original, in, r)
	if err != nil {
		return s, err
	}
	return w.withFirstPass(s, in.Speech)
}

func (w *worker) buildOn(s system, in inputs, r recipe) (_ system, err error) {
	for _, step := range r {
		a := application{step, s, in.only(methodOf(step).needs)}
		run := func(a application) (system, error) {
			return a.Step.build(&builder{worker: w, application: a, key: cache.KeyOf(a)})
		}
		var stored cache.Ref[system]
		if s, stored, err = cache.Do(w.store, "system", a, run); err == nil && s.incomplete(w.store) {
			stored.Remove(w.store)
			s, _, err = cache.Do(w.store, "system", a, run)
		}
		if err != nil {
			return s, fmt.Errorf("%s: %w", step.method(), err)
		}
	}
	return s, nil
}

// keep stores a part of what a step makes.
func keep[T any](b *builder, ext string, value T) (cache.Ref[T], error) {
	b.parts++
	r := cache.Ref[T]{Key: cache.KeyOf(fmt.Sprint(b.key, " ", b.parts)), Ext: ext}
	return r, r.Put(b.store, value)
}

// withSet stores a set, and returns the system that uses it.
func (b *builder) withSet(s system, set *hmm.Set) (system, error) {
	stored, err := encodeSet(set, s.Triphones)
	if err == nil {
		s.Models, err = keep(b, "mmf", stored)
	}
	return s, err
}

// change builds a system by changing a copy of the models.
func (b *builder) change(change func(*hmm.Set) (*hmm.Set, error)) (system, error) {
	set, err := b.set(b.From)
	if err == nil {
		set, err = suitable(change(set))
	}
	if err != nil {
		return system{}, err
	}
	return b.withSet(b.From, set)
}

// unsuitedError says that a method cannot work on this kind of model or on so
// little speech. It rules out that method, where any other error ends the run.
type unsuitedError struct{ error }

// suitable marks the error of a computation on inputs that have passed their checks.
func suitable[T any](value T, err error) (T, error) {
	if err != nil {
		return value, unsuitedError{err}
	}
	return value, nil
}

func unsuitable(err error) bool {
	_, is := errors.AsType[unsuitedError](err)
	return is
}

// when returns the candidates if a condition holds.
func when(condition bool, candidates ...recipe) []recipe {
	if !condition {
		return nil
	}
	return candidates
}
