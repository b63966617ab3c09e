package nbest

import (
	"cmp"
	"fmt"
	"iter"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/formats/rescorer/rescorerjson"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/rescore"
)

// tuningPredecessors is the density of the lattices that are made for tuning.
const tuningPredecessors = 5

type learn struct {
	Output      string `short:"o" required:"" placeholder:"FILE" help:"Where to write the rescorer."`
	Method      string `enum:"combined,word-hmms,triphones" default:"combined" help:"Both scorers together, or one paper's: ${enum}."`
	AsPublished bool   `help:"Follow the procedure and settings of the --method's paper, here and in nbest rescore."`

	Aligned     string `group:"Data" xor:"said" placeholder:"FILE" help:"A forced alignment with words, as from HVite -a -m."`
	Transcripts string `group:"Data" xor:"said" placeholder:"FILE" help:"What was said, in place of an alignment."`
	Recognised  string `group:"Data" xor:"phones" aliases:"recognized,phones" placeholder:"FILE" help:"The phones recognised from the same utterances."`
	Speech      string `group:"Data" xor:"phones" placeholder:"PATH" help:"Speech from which to recognise them instead, with --model."`

	DevTranscripts string `group:"Tuning" placeholder:"FILE" help:"What was said in the development set."`
	DevNBest       string `group:"Tuning" name:"dev-nbest" aliases:"dev-lattices" placeholder:"PATH" help:"Its n-best lists or lattices."`
	DevRecognised  string `group:"Tuning" aliases:"dev-phones" placeholder:"FILE" help:"Its recognised phones."`
	DevSpeech      string `group:"Tuning" placeholder:"PATH" help:"Its speech, from which to make whichever of those two is missing."`
	DevSpeakers    string `group:"Tuning" placeholder:"FILE" help:"Its speakers, as --speakers."`

	Lexicon flags.Lexicon `embed:""`
	Model   modelFlags    `embed:""`
	Grammar flags.Grammar `embed:""`
	Search  flags.Search  `embed:""`
	In      inputFlags    `embed:""`

	system   *recogniser.Recogniser
	lex      *lexicon.Lexicon
	compiler *decode.Compiler
}

func (c *learn) byChunks() bool { return c.AsPublished && c.Method == string(rescorer.WordHMMs) }

func (c *learn) validate() error {
	tuning := c.DevTranscripts != "" || c.DevNBest != "" || c.DevRecognised != "" || c.DevSpeech != ""
	switch {
	case c.AsPublished && c.Method == string(rescorer.Combined):
		return cli.Usagef("--as-published needs --method word-hmms or --method triphones")
	case c.AsPublished && tuning:
		return cli.Usagef("--as-published keeps the paper's weights, so it does not go with the flags of a development set")
	case c.byChunks() && c.Speech == "":
		return cli.Usagef("--as-published recognises the phones of each word by itself, so it needs --model and --speech")
	case c.Speech == "" && (c.Recognised == "" || c.Aligned == "" && c.Transcripts == ""):
		return cli.Usagef("give --recognised with --aligned or --transcripts, or else --speech with --model")
	case c.Speech == "" && c.Aligned == "" && c.Lexicon.Lexicon == "" && len(c.Model.Model) == 0:
		return cli.Usagef("--lexicon is missing")
	case tuning && c.DevSpeech == "" && (c.DevTranscripts == "" || c.DevNBest == "" || c.DevRecognised == ""):
		return cli.Usagef("tuning needs --dev-transcripts, and either --dev-nbest with --dev-recognised or --dev-speech")
	case c.DevSpeech != "" && c.DevNBest == "" && !c.Grammar.Given():
		return cli.Usagef("to recognise --dev-speech give --lm or --network, or give its hypotheses with --dev-nbest")
	}
	return nil
}

func (c *learn) Run(env *cli.Env) error {
	if err := c.validate(); err != nil {
		return err
	}
	if err := c.load(env); err != nil {
		return err
	}
	examples, err := c.examples(env)
	if err != nil {
		return err
	}
	r, err := rescore.Learn(c.lex, examples, rescorer.Method(c.Method))
	if err != nil {
		return err
	}
	r.Model.Published = c.AsPublished
	var tunings []rescore.Tuning
	if c.DevTranscripts == "" && c.DevSpeech == "" {
		env.Notef("the weights are not tuned: %v", r.Model.Separate)
	} else if tunings, err = c.tune(env, r); err != nil {
		return err
	}
	if err := formats.Save(c.Output, rescorerjson.Name, r.Model, env.Options()); err != nil {
		return err
	}
	say := env.Notef
	if c.Output != "-" {
		say = func(format string, args ...any) { env.Printf(format+"\n", args...) }
	}
	for _, t := range tunings {
		say("With %s, word errors in %d words of the development set:", t.Basis, t.FirstPass.Words())
		say("  %6.2f%%  as recognised", t.FirstPass.WER())
		say("  %6.2f%%  tuned without pronunciation: %v", t.Baseline.WER(), t.BaselineWeights)
		say("  %6.2f%%  rescored: %v", t.Rescored.WER(), *r.Weights(t.Basis))
	}
	return nil
}

// load reads the lexicon, and the model if there is speech.
func (c *learn) load(env *cli.Env) (err error) {
	switch {
	case c.Speech != "" || c.DevSpeech != "" || c.Lexicon.Lexicon == "" && c.Aligned == "":
		if c.system, err = c.Model.load(env, c.Lexicon); err == nil {
			c.lex, c.compiler, err = flags.Words(c.system)
		}
	case c.Lexicon.Lexicon != "":
		c.lex, err = formats.Load[*lexicon.Lexicon](c.Lexicon.Lexicon, env.Options())
	default:
		c.lex, err = alignedLexicon(c.Aligned, env.Options())
		env.Warnf("without --lexicon, only the words of %s have pronunciations", c.Aligned)
	}
	return err
}

// alignedLexicon collects the pronunciations that an alignment used.
func alignedLexicon(path string, opts formats.Options) (*lexicon.Lexicon, error) {
	lex, seen := &lexicon.Lexicon{}, map[string]bool{}
	for u, err := range formats.Read[*transcript.Utterance](path, opts) {
		if err != nil {
			return nil, err
		}
		if len(u.Labels()) > 0 && transcript.Depth(u.Labels()) < 2 {
			return nil, formats.Position{File: path, Line: u.Line}.Errorf("found one level of labels, expected phones with their words, as from HVite -a -m; or give --lexicon")
		}
		for _, w := range u.Words() {
			if p := (lexicon.Pronunciation{Word: w.Name, Phones: transcript.Names(w.Parts)}); !seen[p.Identity()] {
				seen[p.Identity()], lex.Entries = true, append(lex.Entries, p)
			}
		}
	}
	return lex, nil
}

func skipped(env *cli.Env, at formats.Position, format string, args ...any) {
	env.Warn(formats.Problem{Position: at, Code: "skipped", Message: fmt.Sprintf(format, args...) + "; the utterance is skipped"})
}

func (c *learn) examples(env *cli.Env) (iter.Seq2[rescore.Example, error], error) {
	said := cmp.Or(c.Aligned, c.Transcripts)
	if c.Speech != "" {
		return c.spokenExamples(env, said)
	}
	return func(yield func(rescore.Example, error) bool) {
		phoneFile, index := newFinder(c.Recognised, c.Model.phoneOptions(env)), c.lex.Index()
		defer phoneFile.stop()
		phones, silent := map[string]bool{}, (&rescore.Rescorer{}).Silent
		for _, p := range c.lex.Phones() {
			phones[p] = true
		}
		var labels coverage // those that are words and not phones
	utterances:
		for u, err := range formats.Read[*transcript.Utterance](said, c.In.wordOptions(env)) {
			var recognised *transcript.Utterance
			if err == nil {
				recognised, err = phoneFile.find(u.Name)
			}
			if err != nil {
				yield(rescore.Example{}, err)
				return
			} else if recognised == nil {
				skipped(env, formats.Position{File: c.Recognised}, "%s is missing", u.Name)
				continue
			}
			e := rescore.Example{Words: wordsOf(u), Phones: recognised.Labels()}
			for _, w := range e.Words {
				if index[w.Name] == nil && !silent(w.Name) {
					skipped(env, formats.Position{File: said, Line: w.Line}, "%q is not in the lexicon", w.Name)
					continue utterances
				}
			}
			for _, p := range e.Phones {
				if labels.all++; index[p.Name] != nil && !phones[p.Name] {
					labels.unknown, labels.example = labels.unknown+1, p.Name
				}
			}
			if !yield(e, nil) {
				return
			}
		}
		if labels.mostlyUnknown() {
			yield(rescore.Example{}, formats.Position{File: c.Recognised}.Errorf("found words, such as %q, expected recognised phones", labels.example))
		}
	}, nil
}

func (c *learn) spokenExamples(env *cli.Env, transcripts string) (iter.Seq2[rescore.Example, error], error) {
	data, err := flags.Data{Speech: c.Speech, Transcripts: transcripts, Speakers: c.Model.Speakers}.Load(env, c.system)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(data.NeedTranscripts(), c.system.CountUnknown(data, c.compiler)); err != nil {
		return nil, err
	}
	recognised, err := c.Model.phonesFromSpeech(env, c.system, c.lex, data)
	if err != nil {
		return nil, err
	}
	if c.byChunks() {
		return c.chunkExamples(env, recognised.corpus)
	}
	return succeeding(env, recogniser.Each(env.Context, flags.Options(env), "recognising phones", recognised.corpus,
		func(d *decode.Decoder, u *speech.Utterance) (e rescore.Example, err error) {
			graph, err := u.Graph(c.compiler)
			if err != nil {
				return e, err
			}
			search := c.system.Alignment()
			search.Detail = decode.WordTimes
			aligned, err := c.system.Decode(d, u, graph, search)
			if err != nil {
				return e, err
			}
			e.Words = aligned.Utterance(decode.LabelStyle{}).Labels()
			e.Phones, err = recognised.recognise(d)
			return e, err
		})), nil
}

// succeeding warns of the utterances that failed, and yields the rest.
func succeeding[T any](env *cli.Env, outcomes iter.Seq2[recogniser.Outcome[T], error]) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for o, err := range outcomes {
			if err == nil && o.Err != nil {
				skipped(env, formats.Position{}, "%v", o.Err)
			} else if !yield(o.Value, err) {
				return
			}
		}
	}
}

func (c *learn) tune(env *cli.Env, r *rescore.Rescorer) ([]rescore.Tuning, error) {
	var data *speech.Corpus
	var recognised *phoneSource
	var err error
	if c.DevSpeech != "" {
		if data, err = (flags.Dev{DevSpeech: c.DevSpeech, DevTranscripts: c.DevTranscripts, DevSpeakers: c.DevSpeakers}).Load(env, c.system); err != nil {
			return nil, err
		}
		if err = data.NeedTranscripts(); err == nil {
			recognised, err = c.Model.phonesFromSpeech(env, c.system, c.lex, data)
		}
	}
	if err != nil {
		return nil, err
	}
	if c.DevRecognised != "" {
		recognised = &phoneSource{file: newFinder(c.DevRecognised, c.Model.phoneOptions(env))}
	}
	defer recognised.close()
	w := newMismatches(env, r)
	trials := c.storedTrials(env, data, recognised, w)
	if c.DevNBest == "" {
		if trials, err = c.spokenTrials(env, data, recognised); err != nil {
			return nil, err
		}
	}
	tunings, err := r.Tune(trials, env.Jobs)
	return tunings, cmp.Or(w.err(), err)
}

// storedTrials reads the hypotheses of the development set.
func (c *learn) storedTrials(env *cli.Env, data *speech.Corpus, recognised *phoneSource, w *mismatches) iter.Seq2[rescore.Trial, error] {
	return func(yield func(rescore.Trial, error) bool) {
		in, err := c.In.open(env, c.DevNBest, scaleFlags{})
		if err != nil {
			yield(rescore.Trial{}, err)
			return
		}
		defer in.Close()
		path := c.DevTranscripts
		if path == "" && data != nil {
			path = c.DevSpeech // a data directory
		}
		references := newFinder(path, c.In.wordOptions(env))
		defer references.stop()
		for o, err := range parallel.Map(tasks(in.all(), recognised), env.Jobs, func() func(task) (outcome, error) {
			var decoder decode.Decoder
			return func(t task) (outcome, error) {
				phones, err := t.loadPhones(&decoder)
				return outcome{hypotheses: t.hypotheses, phones: phones}, err
			}
		}) {
			var said *transcript.Utterance
			if err == nil {
				said, err = references.find(o.name)
			}
			if err != nil {
				yield(rescore.Trial{}, err)
				return
			} else if said == nil {
				skipped(env, formats.Position{File: path}, "%s is missing", o.name)
				continue
			}
			if w.add(o.hypotheses, o.phones); o.list != nil {
				w.basis(o.hypotheses, rescore.BasisOf(o.list))
			}
			if !yield(rescore.Trial{Lattice: o.lattice, List: o.list, Phones: o.phones, Reference: transcript.Names(wordsOf(said))}, nil) {
				return
			}
		}
	}
}

// spokenTrials makes a lattice for each utterance of the development set.
func (c *learn) spokenTrials(env *cli.Env, data *speech.Corpus, recognised *phoneSource) (iter.Seq2[rescore.Trial, error], error) {
	search, err := c.Search.For(c.system)
	if err != nil {
		return nil, err
	}
	search.Predecessors = tuningPredecessors
	grammar, err := c.Grammar.Load(env)
	if err != nil {
		return nil, err
	}
	graph, err := grammar.Compile(c.compiler, env.Warn)
	if err != nil {
		return nil, err
	}
	if data, err = c.system.Prepare(env.Context, data, recogniser.Supervision{Graph: graph, Search: search}); err != nil {
		return nil, err
	}
	outcomes := recogniser.Each(env.Context, flags.Options(env), "tuning", data, func(d *decode.Decoder, u *speech.Utterance) (t rescore.Trial, err error) {
		if t.Reference, err = u.Words(); err != nil {
			return t, err
		}
		result, err := c.system.Decode(d, u, graph, search)
		if err != nil {
			return t, err
		}
		if t.Lattice = result.Lattice; recognised.file == nil {
			if c.system.System().SpeakerAdaptive { // the phones have transforms of their own
				t.Phones, err = recognised.phones(u.Name)(d)
			} else {
				t.Phones, err = recognised.recognise(d)
			}
		}
		return t, err
	})
	return succeeding(env, func(yield func(recogniser.Outcome[rescore.Trial], error) bool) {
		for o, err := range outcomes {
			if err == nil && recognised.file != nil {
				o.Value.Phones, err = recognised.phones(o.Utterance.Name)(nil)
			}
			if !yield(o, err) {
				return
			}
		}
	}), nil
}
