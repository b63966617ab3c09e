package adapt

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/mmf"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/internal/phoneset"
	"github.com/accentkit/accentkit/tools/adapt/internal/cache"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/phonetics"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// system is a recogniser, by its parts in the store. A zero part is the original's, or absent.
type system struct {
	Original cache.Ref[*recogniser.Recogniser]
	Models   cache.Ref[storedSet]
	// FirstPass has the partners of speaker-adaptive Models. Without it they follow from the original's.
	FirstPass cache.Ref[storedSet]
	// Monophones are the models from which triphones were made, if Models are such.
	Monophones cache.Ref[storedSet]
	Triphones  bool
	Weights    cache.Ref[driver.Weights]
	// Fragments is set while the speech is cut out of sentences, and so need not begin and end in silence.
	Fragments bool
	Lexicon   cache.Ref[*lexicon.Lexicon]
	// Accent made the lexicon.
	Accent   cache.Ref[*pronounce.Accent]
	Rescorer cache.Ref[*rescorer.Model]
}

// acoustic returns the system with the original lexicon, and no second pass.
func (s system) acoustic() system {
	var none system
	s.Lexicon, s.Accent, s.Rescorer = none.Lexicon, none.Accent, none.Rescorer
	return s
}

// incomplete reports whether a part is gone; a user may have deleted the large ones.
func (s system) incomplete(store *cache.Store) bool {
	return s.Models.Missing(store) || s.Weights.Missing(store) || s.Monophones.Missing(store) || s.Lexicon.Missing(store) || s.Accent.Missing(store) || s.Rescorer.Missing(store)
}

// storedSet is a binary MMF, which holds the parameters exactly. The list and the
// trees are the original's unless they are here.
type storedSet struct{ MMF, List, Trees []byte }

func encode(format string, item formats.Item) ([]byte, error) {
	var b bytes.Buffer
	err := formats.Save("-", format, item, formats.Options{Stdout: &b}.With("binary", "true"))
	return b.Bytes(), err
}

func encodeSet(set *hmm.Set, withTying bool) (s storedSet, err error) {
	bare := *set
	bare.Origin, bare.List, bare.Trees, bare.SAT = nil, nil, nil, nil
	if s.MMF, err = encode(mmf.Format, &bare); err == nil && withTying && set.List != nil {
		s.List, err = encode("htk-hmmlist", set.List)
	}
	if err == nil && withTying && set.Trees != nil {
		s.Trees, err = encode("htk-tree", set.Trees)
	}
	return s, err
}

func digestOfSet(set *hmm.Set) ([]byte, error) {
	stored, err := encodeSet(set, set.Origin == nil) // another toolkit's list may be vast, and follows from its files
	h := sha256.New()
	fmt.Fprintln(h, len(stored.MMF), len(stored.List))
	h.Write(bytes.Join([][]byte{stored.MMF, stored.List, stored.Trees}, nil))
	return h.Sum(nil), err
}

func (s storedSet) decode(original *hmm.Set) (*hmm.Set, error) {
	in, err := formats.NewInput(bytes.NewReader(s.MMF), "stored models", formats.Options{})
	if err != nil {
		return nil, err
	}
	set, err := mmf.Read(in)
	if err != nil {
		return nil, err
	}
	set.Origin, set.List, set.Trees, set.Sources = original.Origin, original.List, original.Trees, nil
	set.SAT = original.SAT
	if s.List != nil {
		set.List, err = formats.Load[*hmm.List]("-", formats.Options{Format: "htk-hmmlist", Stdin: bytes.NewReader(s.List)})
	}
	if s.Trees != nil && err == nil {
		set.Trees, err = formats.Load[*hmm.Trees]("-", formats.Options{Format: "htk-tree", Stdin: bytes.NewReader(s.Trees)})
	}
	return set, err
}

// worker runs steps. It holds no input that a step could read unnamed: they are all in the store.
type worker struct {
	ctx   context.Context
	store *cache.Store
	// send, if set, runs a job on a cluster.
	send func(job) (result, error)
}

// storeRecogniser puts the original in the store, under all that it is made of.
func (w *worker) storeRecogniser(r *recogniser.Recogniser) (system, error) {
	lex, err := r.Lexicon()
	if err != nil {
		return system{}, err
	}
	var models []byte
	if r.System().Network == nil {
		if models, err = digestOfSet(r.Set); err != nil {
			return system{}, err
		}
	}
	h := sha256.New()
	h.Write(append(models, r.Read().Digest()...))
	for _, p := range lex.Entries {
		if p.Silence != nil {
			fmt.Fprintln(h, *p.Silence)
		}
		p.Line, p.Silence = 0, nil
		fmt.Fprintf(h, "%#v\n", p)
	}
	words := r.System().Words
	if words.Expansion != nil {
		fmt.Fprintln(h, *words.Expansion)
		words.Expansion = nil
	}
	fmt.Fprintf(h, "%#v %q %q %q %q", words, r.System().Silences, r.Files().Boundary, r.Files().Silence, r.Options().Files.Encoding)
	return system{Original: cache.Input(w.store, "recogniser", h.Sum(nil), r)}, nil
}

// storePhoneSet resolves the name or file of a phone set.
func (w *worker) storePhoneSet(field, value string, phones []string, opts formats.Options) (cache.Ref[*phonetics.Table], error) {
	opts.Trace = opts.Trace.Within()
	table, err := phoneset.Resolve(field, value, phones, opts)
	if err != nil {
		return cache.Ref[*phonetics.Table]{}, err
	}
	return cache.Input(w.store, "phones", append(opts.Trace.Digest(), table.Name()...), table), nil
}

func (w *worker) original(s system) (*recogniser.Recogniser, error) {
	if s.Original.Missing(w.store) {
		return nil, errors.New("the recogniser's files are not what the run began with")
	}
	return s.Original.Get(w.store)
}

// set returns a copy of a system's models, which the caller may change.
func (w *worker) set(s system) (*hmm.Set, error) {
	original, err := w.original(s)
	if err != nil {
		return nil, err
	} else if s.Models.IsZero() {
		return original.Set.CloneParameters(), nil
	}
	stored, err := s.Models.Get(w.store)
	if err != nil {
		return nil, err
	}
	set, err := stored.decode(original.Set)
	if err != nil || s.FirstPass.IsZero() {
		return set, err
	}
	if stored, err = s.FirstPass.Get(w.store); err != nil {
		return nil, err
	}
	first, err := stored.decode(original.Set)
	if err == nil {
		set.SAT, err = hmm.NewSAT(set, first)
	}
	return set, err
}

func (w *worker) lexicon(s system) (*lexicon.Lexicon, error) {
	if !s.Lexicon.IsZero() {
		return s.Lexicon.Get(w.store)
	}
	original, err := w.original(s)
	if err != nil {
		return nil, err
	}
	return original.Lexicon()
}

// open readies a system for search.
func (w *worker) open(s system) (*recogniser.Recogniser, *decode.Compiler, error) {
	r, err := w.original(s)
	if err != nil {
		return nil, nil, err
	}
	var set *hmm.Set
	if !s.Models.IsZero() {
		if set, err = w.set(s); err != nil {
			return nil, nil, err
		}
	}
	lex, err := w.lexicon(s)
	if err == nil {
		r, err = r.With(set, lex)
	}
	if err != nil {
		return nil, nil, err
	}
	if s.Fragments {
		r = r.WithoutBoundary()
	}
	compiler, err := r.Compiler()
	return r, compiler, err
}

// language describes the original lexicon's phones.
func (w *worker) language(s system, phones cache.Ref[*phonetics.Table]) (*pronounce.Language, error) {
	table, err := phones.Get(w.store)
	if err != nil {
		return nil, err
	}
	original, err := w.original(s)
	if err != nil {
		return nil, err
	}
	lex, err := original.Lexicon()
	if err != nil {
		return nil, err
	}
	return suitable(pronounce.NewLanguage(lex, table, original.Models.Phones()...))
}
