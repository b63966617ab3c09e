package nbest

import (
	"errors"
	"fmt"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/rescore"
)

// modelFlags are [flags.Model] without the alias "phones", which in these
// commands has always meant the recognised phones.
type modelFlags struct {
	Model      []string     `group:"Recogniser" sep:"none" placeholder:"FILE" help:"Acoustic model: an HTK MMF (repeat for several) or Kaldi's final.mdl or its folder."`
	HMMList    string       `group:"Recogniser" name:"hmmlist" placeholder:"FILE" help:"HTK's list of models, or tied list."`
	Trees      string       `group:"Recogniser" placeholder:"FILE" help:"HTK's decision trees, for triphones that the list lacks."`
	Tree       string       `group:"Recogniser" placeholder:"FILE" help:"Kaldi's tree, if it is not beside the model."`
	PhoneTable string       `group:"Recogniser" placeholder:"FILE" help:"Kaldi's phones.txt, if it is not beside the model."`
	Config     []string     `group:"Recogniser" sep:"none" placeholder:"FILE" help:"Configuration of the front end and of context expansion (repeatable)."`
	PhoneLM    string       `group:"Recogniser" name:"phone-lm" placeholder:"FILE" help:"Language model or network for recognising phones; by default a bigram made from the lexicon."`
	Speakers   string       `group:"Recogniser" placeholder:"FILE" help:"Each utterance's speaker, for features that are normalised by speaker."`
	Neural     flags.Neural `embed:""`
}

func (f modelFlags) load(env *cli.Env, words flags.Lexicon) (*recogniser.Recogniser, error) {
	return flags.Model{Model: f.Model, HMMList: f.HMMList, Trees: f.Trees, Tree: f.Tree, Phones: f.PhoneTable, Config: f.Config, Neural: f.Neural}.Open(env, words)
}

// phoneOptions reads recognised phones, which may be Kaldi's numbers or alignments.
func (f modelFlags) phoneOptions(env *cli.Env) formats.Options {
	opts := env.Options()
	if f.PhoneTable != "" {
		opts = opts.With("phones", f.PhoneTable).With("words", f.PhoneTable)
	}
	if len(f.Model) == 1 {
		opts = opts.With("transition-model", f.Model[0])
	}
	return opts
}

func (f modelFlags) phoneGrammar(env *cli.Env, system *recogniser.Recogniser, lex *lexicon.Lexicon) (*recogniser.Grammar, error) {
	grammar := &recogniser.Grammar{Path: "the phone bigram", LM: rescore.PhoneBigram(lex, system.Models.BasePhones())}
	if f.PhoneLM != "" {
		in, err := formats.Open(f.PhoneLM, env.Options())
		if err != nil {
			return nil, err
		}
		format, err := formats.Detect(in, ngram.DataKind, lattice.DataKind)
		if err = errors.Join(err, in.Close()); err != nil {
			return nil, err
		}
		named := flags.Grammar{LM: f.PhoneLM}
		if format.Kind == lattice.DataKind {
			named = flags.Grammar{Network: f.PhoneLM}
		}
		if grammar, err = named.Load(env); err != nil {
			return nil, err
		}
	} else if len(grammar.LM.Vocabulary) == 2 {
		return nil, errors.New("the model has none of the lexicon's phones")
	}
	return grammar, nil
}

// phoneSource finds the recognised phones of utterances: in a file, or in speech.
type phoneSource struct {
	file *finder

	system *recogniser.Recogniser
	graph  *decode.Graph
	// corpus has any speaker transforms, which the phones alone gave: the words are unknown in use.
	corpus *speech.Corpus
	speech map[string]*speech.Utterance
}

func (f modelFlags) phonesFromSpeech(env *cli.Env, system *recogniser.Recogniser, lex *lexicon.Lexicon, data *speech.Corpus) (*phoneSource, error) {
	l := &phoneSource{system: system, speech: map[string]*speech.Utterance{}}
	grammar, err := f.phoneGrammar(env, system, lex)
	if err != nil {
		return nil, err
	}
	if l.graph, err = grammar.Compile(decode.NewPhoneCompiler(system.Models), env.Warn); err != nil {
		return nil, err
	}
	if l.corpus, err = system.Prepare(env.Context, data, recogniser.Supervision{Graph: l.graph, Search: phoneSearch}); err != nil {
		return nil, err
	}
	for u, err := range l.corpus.All() {
		if err != nil {
			return nil, err
		}
		l.speech[u.Name] = u
	}
	return l, nil
}

func (l *phoneSource) close() {
	if l.file != nil {
		l.file.stop()
	}
}

// phoneLoader is work that gives an utterance's phones. It may run on any goroutine.
type phoneLoader func(*decode.Decoder) ([]transcript.Label, error)

// phones must be called from one goroutine. An utterance that is not there has none.
func (l *phoneSource) phones(name string) phoneLoader {
	if l.file != nil {
		u, err := l.file.find(name)
		return func(*decode.Decoder) ([]transcript.Label, error) {
			if u == nil {
				return nil, err
			}
			return u.Labels(), nil
		}
	}
	return func(d *decode.Decoder) ([]transcript.Label, error) {
		u := l.speech[name]
		if u == nil {
			return nil, nil
		}
		if err := l.system.Load(d, u); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		return l.recognise(d)
	}
}

// phoneSearch has a beam that is wide for a loop of phones, whose paths soon meet again.
var phoneSearch = decode.Search{Scale: rescore.PhoneScale, PronunciationScale: 1, Beam: 150, Partial: true}

// recognise finds the phones of the utterance that is loaded.
func (l *phoneSource) recognise(d *decode.Decoder) ([]transcript.Label, error) {
	result, err := d.Decode(l.graph, phoneSearch)
	if errors.Is(err, decode.ErrNoPath) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return result.Utterance(decode.LabelStyle{}).Labels(), nil
}
