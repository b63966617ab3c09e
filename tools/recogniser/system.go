package recogniser

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/kaldidir"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/mllr"
)

// System is a loaded acoustic model with its configuration.
type System struct {
	Set    *hmm.Set
	Models *decode.Models
	Config *config.Config
	// Expansion is nil unless the configuration has settings for it.
	Expansion *decode.Expansion
	// Kaldi locates the files beside a Kaldi model; it is nil for any other.
	Kaldi *kaldidir.Dir
	// Transforms, if set, gives the adapted models for each utterance's speaker.
	Transforms func(*speech.Utterance) (*mllr.Adapted, error)

	hmmlist  string
	speakers speakerModels
}

// Load reads the model and the configuration.
func (f ModelFlags) Load(env *cli.Env) (*System, error) {
	if len(f.Model) == 0 {
		return nil, cli.Usagef("--model is missing")
	}
	conf, err := config.Load(env.Options(), f.Config...)
	if err != nil {
		return nil, err
	}
	opts := env.Options()
	if f.Tree != "" {
		opts = opts.With("tree", f.Tree)
	}
	if f.Phones != "" {
		opts = opts.With("phones", f.Phones)
	}
	kaldi, err := kaldidir.Find(f.Model[0], opts)
	if err != nil {
		return nil, err
	}
	files := slices.Clone(f.Model)
	if kaldi != nil {
		files[0] = kaldi.Model
	}
	set, err := modelio.Load(opts, files, f.HMMList)
	if err != nil {
		return nil, err
	}
	if err := modelio.NewTransforms(opts, set, filepath.Dir(files[0])).Resolve(set); err != nil {
		return nil, err
	}
	if f.Trees != "" {
		if set.Trees, err = formats.Load[*hmm.Trees](f.Trees, env.Options()); err != nil {
			return nil, err
		}
	}
	if f.HMMList == "" && f.Trees == "" && kaldi == nil && slices.ContainsFunc(set.Models, func(m *hmm.Model) bool { return hmm.Centre(m.Name) != m.Name }) {
		env.Warnf("%s has triphones, but no --hmmlist or --trees was given: if they are tied, monophones will stand in for many", f.Model[len(f.Model)-1])
	}
	return (&System{Config: conf, Kaldi: kaldi, hmmlist: f.HMMList}).With(set)
}

// With returns the same system with another set, such as an adapted one.
func (s *System) With(set *hmm.Set) (*System, error) {
	other, err := NewSystem(set, s.Config)
	if err == nil {
		other.Kaldi, other.hmmlist = s.Kaldi, s.hmmlist
	}
	return other, err
}

// NewSystem prepares a set that is already in memory.
func NewSystem(set *hmm.Set, conf *config.Config) (*System, error) {
	expansion, err := readExpansion(conf)
	if err != nil {
		return nil, err
	}
	models, err := decode.NewModels(set)
	return &System{Set: set, Models: models, Config: conf, Expansion: expansion}, err
}

func readExpansion(conf *config.Config) (*decode.Expansion, error) {
	scope, given := conf.For("HNET"), false
	setting := func(name string, fallback bool) bool {
		_, ok := scope.Lookup(name)
		given = given || ok
		return scope.Bool(name, fallback)
	}
	e := &decode.Expansion{
		Never: !setting("ALLOWCXTEXP", true), Force: setting("FORCECXTEXP", false), CrossWord: setting("ALLOWXWRDEXP", false),
		LeftOnly: setting("FORCELEFTBI", false), RightOnly: setting("FORCERIGHTBI", false), SkipInsideWords: !setting("CFWORDBOUNDARY", true),
	}
	if !given {
		e = nil
	}
	return e, scope.Err()
}

// Path returns the lexicon that was given, or else that of a Kaldi recipe, or "".
func (f LexiconFlags) Path(system *System) string {
	if f.Lexicon == "" && system.Kaldi != nil {
		return system.Kaldi.Lexicon
	}
	return f.Lexicon
}

// Load reads the lexicon, and returns it with a compiler for the system.
func (f LexiconFlags) Load(env *cli.Env, system *System) (*lexicon.Lexicon, *decode.Compiler, error) {
	if f.Lexicon = f.Path(system); f.Lexicon == "" {
		return nil, nil, cli.Usagef("--lexicon is missing")
	}
	lex, err := system.LoadLexicon(f.Lexicon, env.Options())
	if err != nil {
		return nil, nil, err
	}
	compiler, err := f.Compiler(system, lex)
	return lex, compiler, err
}

// LoadLexicon reads a lexicon for the system's phones.
func (s *System) LoadLexicon(path string, opts formats.Options) (*lexicon.Lexicon, error) {
	if s.hmmlist != "" {
		opts = opts.With("hmmlist", s.hmmlist)
	}
	return formats.Load[*lexicon.Lexicon](path, opts)
}

// Compiler returns a compiler for any system and lexicon, such as adapted ones.
func (f LexiconFlags) Compiler(system *System, lex *lexicon.Lexicon) (*decode.Compiler, error) {
	options := decode.Options{Expansion: system.Expansion, Boundary: f.Boundary, Silence: f.Silence}
	silence := system.Models.Silence()
	if system.Kaldi != nil && system.Kaldi.OptionalSilence != "" {
		silence = system.Kaldi.OptionalSilence
	}
	switch f.Boundary {
	case "none":
		options.Boundary = ""
	case "":
		options.Boundary = boundaryWord(lex, silence)
	}
	switch f.Silence {
	case "none":
		options.Silence = ""
	case "":
		kaldi := system.Set.Origin != nil && strings.HasPrefix(system.Set.Origin.Format(), "kaldi")
		options.Silence, options.OnlyWithoutSilence = silence, !kaldi
	}
	return decode.NewCompiler(system.Models, lex, options)
}

// boundaryWord finds the word that an HTK recipe would give to HVite's -b.
func boundaryWord(lex *lexicon.Lexicon, silence string) string {
	for _, word := range []string{"<s>", "!ENTER", "SENT-START", "!SENT_START"} {
		if slices.ContainsFunc(lex.Entries, func(p lexicon.Pronunciation) bool {
			return p.Word == word && slices.Equal(p.Phones, []string{silence})
		}) {
			return word
		}
	}
	return ""
}

// Grammar is a word network or a language model.
type Grammar struct {
	Path    string
	Network *lattice.Lattice
	LM      *ngram.Model
}

// Given reports whether either flag was given.
func (f GrammarFlags) Given() bool { return f.Network != "" || f.LM != "" }

// Load reads the network or the language model.
func (f GrammarFlags) Load(env *cli.Env) (g *Grammar, err error) {
	if (f.Network == "") == (f.LM == "") {
		return nil, cli.Usagef("give one of --network and --lm")
	}
	g = &Grammar{Path: f.Network + f.LM}
	if f.LM != "" {
		g.LM, err = formats.Load[*ngram.Model](f.LM, env.Options())
	} else {
		g.Network, err = formats.Load[*lattice.Lattice](f.Network, env.Options())
	}
	return g, err
}

// Compile returns the grammar's graph. It warns of a language model's words that
// the lexicon lacks, unless env is nil.
func (g *Grammar) Compile(env *cli.Env, compiler *decode.Compiler) (graph *decode.Graph, err error) {
	var missing []string
	if g.LM != nil {
		graph, missing, err = compiler.LanguageModel(g.LM)
	} else {
		graph, err = compiler.Network(g.Network)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", g.Path, err)
	}
	missing = slices.DeleteFunc(missing, func(w string) bool { return strings.EqualFold(w, "<unk>") || w == "!!UNK" })
	if len(missing) > 0 && env != nil {
		env.Warnf("%s: %d words are not in the lexicon and cannot be recognised, such as %q", g.Path, len(missing), missing[:min(len(missing), 5)])
	}
	return graph, nil
}
