package adapt

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/mmf"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/phonetics"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// Inputs name the recogniser and the speech: all that a shard needs.
type Inputs struct {
	Model   recogniser.ModelFlags   `embed:""`
	Lexicon recogniser.LexiconFlags `embed:""`
	Grammar recogniser.GrammarFlags `embed:""`
	Data    recogniser.DataFlags    `embed:""`
	Dev     recogniser.DevFlags     `embed:""`

	NativeSpeech      string `group:"Data" placeholder:"PATH" help:"Native speech that the result must still recognise."`
	NativeTranscripts string `group:"Data" placeholder:"FILE" help:"Transcripts of --native-speech."`
	PhoneSet          string `group:"Recogniser" placeholder:"NAME|FILE" help:"The phone set, if it is not detected; see 'accentkit map'."`
}

// role says which of the inputs a set of utterances comes from.
type role string

const (
	learning role = "speech"
	tuning   role = "dev-speech"
	native   role = "native-speech"
)

// world is the loaded inputs and the work folder.
type world struct {
	env     *cli.Env
	inputs  Inputs
	store   store
	base    *recogniser.System
	lexicon *lexicon.Lexicon
	silent  map[string]bool // words that are not scored
	data    map[role]*recogniser.Data

	ownGrammar  *recogniser.Grammar
	ownLanguage *pronounce.Language
}

func newWorld(env *cli.Env, inputs Inputs, work string) (w *world, err error) {
	w = &world{env: env, inputs: inputs, store: store(work), data: map[role]*recogniser.Data{}}
	if w.base, err = inputs.Model.Load(env); err != nil {
		return nil, err
	}
	if w.lexicon, _, err = inputs.Lexicon.Load(env, w.base); err != nil {
		return nil, err
	}
	w.silent = map[string]bool{}
	for word, entries := range w.lexicon.Index() {
		w.silent[word] = true
		for _, p := range entries {
			for _, phone := range p.Phones {
				if p.Symbol() != "" && !phonetics.IsSilence(phone) {
					w.silent[word] = false
				}
			}
		}
	}
	return w, nil
}

// open returns the speech of a role.
func (w *world) open(r role) (data *recogniser.Data, err error) {
	if w.data[r] != nil {
		return w.data[r], nil
	}
	switch r {
	case learning:
		data, err = w.inputs.Data.Load(w.env, w.base)
	case tuning:
		dev := w.inputs.Dev
		dev.DevSpeakers = cmp.Or(dev.DevSpeakers, w.inputs.Data.Speakers) // one file may cover both
		data, err = dev.Load(w.env, w.base)
	case native:
		data, err = recogniser.DataFlags{Speech: w.inputs.NativeSpeech, Transcripts: w.inputs.NativeTranscripts}.Load(w.env, w.base)
		if err == nil && data.NeedTranscripts() != nil {
			err = cli.Usagef("--native-transcripts is missing")
		}
	}
	if err != nil {
		return nil, err
	}
	w.data[r] = data
	return data, data.NeedTranscripts()
}

// scored drops the words that are not scored.
func (w *world) scored(words []string) []string {
	kept := make([]string, 0, len(words))
	for _, word := range words {
		if known, ok := w.silent[word]; !known && (ok || word != "" && word != "<s>" && word != "</s>") {
			kept = append(kept, word)
		}
	}
	return kept
}

// system is a recogniser, by the keys of its parts in the store. The inputs'
// own parts have keys too, but no files.
type system struct {
	Model, Lexicon key
	// Accent made the lexicon, if one did.
	Accent key
	// Tying has the list and trees of triphones that were made from Monophones, if any were.
	Tying, Monophones key
	// Adapted and Expanded are false while the model and the lexicon are the originals.
	Adapted, Expanded bool
}

func (w *world) originalSystem() (system, error) {
	h := sha256.New()
	if err := saveBinary("-", w.base.Set, formats.Options{Stdout: h}); err != nil {
		return system{}, err
	}
	if list := w.base.Set.List; list != nil {
		for _, e := range list.Entries {
			fmt.Fprintln(h, e.Logical, e.Physical)
		}
	}
	if trees := w.base.Set.Trees; trees != nil {
		if err := formats.Save("-", "htk-tree", trees, formats.Options{Stdout: h}); err != nil {
			return system{}, err
		}
	}
	if w.base.Expansion != nil {
		fmt.Fprintln(h, *w.base.Expansion)
	}
	model := keyOf("model", string(h.Sum(nil)))
	h.Reset()
	for _, p := range w.lexicon.Entries {
		fmt.Fprintf(h, "%q %q %q %v\n", p.Word, p.Symbol(), p.Phones, p.Probability)
	}
	return system{Model: model, Lexicon: keyOf("lexicon", string(h.Sum(nil)), w.inputs.Lexicon.Boundary, w.inputs.Lexicon.Silence)}, nil
}

// saveBinary writes only the parameters, which a binary MMF holds exactly.
func saveBinary(path string, set *hmm.Set, opts formats.Options) error {
	bare := *set
	bare.Origin, bare.List, bare.Trees = nil, nil, nil
	return formats.Save(path, "htk-mmf", &bare, opts.With("binary", "true"))
}

// withModel stores a set and returns the system that uses it.
func (w *world) withModel(s system, k key, set *hmm.Set) (system, error) {
	s.Model, s.Adapted = k, true
	return s, saveBinary(w.store.path(k, "mmf"), set, formats.Options{})
}

// set returns a copy of a system's models, which the caller may change.
func (w *world) set(s system) (*hmm.Set, error) {
	base := w.base.Set
	if !s.Adapted {
		return base.CloneParameters(), nil
	}
	in, err := formats.OpenFile(w.store.path(s.Model, "mmf"), formats.Options{})
	if err != nil {
		return nil, err
	}
	defer in.Close()
	set, err := mmf.Read(in)
	if err != nil {
		return nil, err
	}
	set.Origin, set.List, set.Trees, set.Sources = base.Origin, base.List, base.Trees, nil
	if s.Tying != "" {
		err = w.tying(set, s.Tying)
	}
	return set, err
}

func (w *world) words(s system) (*lexicon.Lexicon, error) {
	if !s.Expanded {
		return w.lexicon, nil
	}
	return get[*lexicon.Lexicon](w.store, s.Lexicon, "lexicon")
}

// withVariants stores the union of a system's variants with those of another
// expansion of the original lexicon. A variant in both keeps its higher probability.
func (w *world) withVariants(s system, k key, lex *lexicon.Lexicon) (system, error) {
	if s.Expanded {
		earlier, err := w.words(s)
		if err != nil {
			return s, err
		}
		at, rank := map[string]int{}, map[string]int{}
		for i, p := range slices.Backward(lex.Entries) {
			at[p.Identity()], rank[p.Word] = i, i
		}
		for _, p := range earlier.Entries {
			if i, both := at[p.Identity()]; both {
				lex.Entries[i].Probability = max(lex.Entries[i].Weight(), p.Weight())
			} else {
				lex.Entries = append(lex.Entries, p)
			}
		}
		slices.SortStableFunc(lex.Entries, func(a, b lexicon.Pronunciation) int { return cmp.Compare(rank[a.Word], rank[b.Word]) })
	}
	s.Lexicon, s.Expanded = k, true
	return s, put(w.store, k, "lexicon", lex)
}

// prepare readies a system for search.
func (w *world) prepare(s system) (*recogniser.System, *decode.Compiler, error) {
	set, err := w.set(s)
	if err != nil {
		return nil, nil, err
	}
	prepared, err := w.base.With(set)
	if err != nil {
		return nil, nil, err
	}
	lex, err := w.words(s)
	if err != nil {
		return nil, nil, err
	}
	compiler, err := w.inputs.Lexicon.Compiler(prepared, lex)
	return prepared, compiler, err
}
