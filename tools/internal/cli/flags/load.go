package flags

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

// Options returns the global flags as the libraries take them.
func Options(env *cli.Env) recogniser.Options {
	return recogniser.Options{Files: env.Options(), Jobs: env.Jobs, Progress: env.Report}
}

// Open reads the recogniser that the two groups name.
func (f Model) Open(env *cli.Env, words Lexicon) (*recogniser.Recogniser, error) {
	return recogniser.Open(env.Context, recogniser.Files{
		Model: f.Model, HMMList: f.HMMList, Trees: f.Trees, Tree: f.Tree, Phones: f.Phones, Config: f.Config,
		KaldiBin: f.Neural.KaldiBin, Extractor: f.Neural.Extractor, Scores: f.Neural.Scores,
		Lexicon: words.Lexicon, Boundary: words.Boundary, Silence: words.Silence,
	}, Options(env))
}

// Words returns a recogniser's lexicon and its compiler.
func Words(r *recogniser.Recogniser) (*lexicon.Lexicon, *decode.Compiler, error) {
	lex, err := r.Lexicon()
	if err != nil {
		return nil, nil, err
	}
	compiler, err := r.Compiler()
	return lex, compiler, err
}

// Given reports whether either flag was given.
func (f Grammar) Given() bool { return f != Grammar{} }

// Load reads the network or the language model.
func (f Grammar) Load(env *cli.Env) (*recogniser.Grammar, error) {
	return recogniser.LoadGrammar(recogniser.GrammarFiles(f), env.Options())
}

// Load opens the speech for a recogniser.
func (f Data) Load(env *cli.Env, r *recogniser.Recogniser) (*speech.Corpus, error) {
	return r.OpenSpeech(env.Context, speech.Files(f))
}

// Files returns the tuning set.
func (f Dev) Files() speech.Files {
	return speech.Files{Speech: f.DevSpeech, Transcripts: f.DevTranscripts, Speakers: f.DevSpeakers}
}

// Load opens the tuning set, which must have transcripts.
func (f Dev) Load(env *cli.Env, r *recogniser.Recogniser) (*speech.Corpus, error) {
	if f.DevSpeech == "" {
		return nil, cli.Usagef("--dev-speech is missing")
	}
	corpus, err := r.OpenSpeech(env.Context, f.Files())
	if err == nil && !corpus.Transcribed() {
		err = cli.Usagef("--dev-transcripts is missing")
	} else if err == nil {
		err = corpus.NeedTranscripts()
	}
	return corpus, err
}

// Source names the models of the speakers' first language.
type Source struct {
	Source        []string `sep:"none" placeholder:"FILE" help:"Models of the speakers' first language; repeat for several files."`
	SourceHmmlist string   `placeholder:"FILE" help:"The source's HMM list or tied list."`
	SourceTree    string   `placeholder:"FILE" help:"The tree of a Kaldi source model, if it is not beside it."`
	SourcePhones  string   `name:"source-phone-table" aliases:"source-phones" placeholder:"FILE" help:"The phones.txt of a Kaldi source model, if it is not beside it."`
}

// Load reads the source models.
func (s *Source) Load(env *cli.Env) (*hmm.Set, error) {
	return modelio.Load(modelio.WithKaldi(env.Options(), s.SourceTree, s.SourcePhones), s.Source, s.SourceHmmlist)
}

// Shard is a flag of the form I/N: every Nth utterance, from the Ith. The zero
// value is all of them.
type Shard struct{ Index, Count int }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *Shard) UnmarshalText(text []byte) error {
	first, second, _ := strings.Cut(string(text), "/")
	s.Index, _ = strconv.Atoi(first)
	s.Count, _ = strconv.Atoi(second)
	if s.Index < 1 || s.Index > s.Count {
		return fmt.Errorf("found %q, expected I/N with I from 1 to N, such as 2/8", text)
	}
	return nil
}

// Of returns the shard's utterances.
func (s Shard) Of(corpus *speech.Corpus) *speech.Corpus {
	return corpus.Shard(max(s.Index, 1), max(s.Count, 1))
}
