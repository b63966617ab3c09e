package lexicon

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/phoneset"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

const lexiconKind = lexicon.DataKind

// settingsFor offers the settings of the formats of one kind, less those that
// the recogniser's flags give.
func settingsFor(kind formats.Kind) cli.Settings {
	var wanted []string
	for _, f := range formats.All() {
		for _, s := range f.Settings {
			if f.Kind == kind && !slices.Contains([]string{"hmmlist", "tree", "phones"}, s.Name) {
				wanted = append(wanted, s.Name)
			}
		}
	}
	return onlySettings(wanted...)
}

func onlySettings(wanted ...string) cli.Settings {
	var all []formats.Setting
	for _, f := range formats.All() {
		all = append(all, f.Settings...)
	}
	for _, c := range formats.Conversions() {
		all = append(all, c.Settings...)
	}
	var others []string
	for _, s := range all {
		if !slices.Contains(wanted, s.Name) {
			others = append(others, s.Name)
		}
	}
	return cli.NewSettings(others...)
}

// evidenceFlags is the flags that say what was said: speech, or a recipe's transcriptions.
type evidenceFlags struct {
	Model   flags.Model   `embed:""`
	Lexicon flags.Lexicon `embed:""`
	Data    flags.Data    `embed:""`

	Aligned    string `group:"Data" aliases:"canonical" placeholder:"FILE" help:"Forced alignment with canonical phones. Given alone, it is taken as --recognised."`
	Recognised string `group:"Data" aliases:"recognized,surface" placeholder:"FILE" help:"Phones that were said or recognised."`
	PhoneSet   string `group:"Data" placeholder:"NAME|FILE" help:"arpabet, timit, pinyin, penn-mandarin, ipa, x-sampa, or a file of \"phone ipa\" lines. Detected by default."`

	Pass     passFlags    `embed:""`
	Settings cli.Settings `embed:""`
}

func newEvidence() evidenceFlags {
	return evidenceFlags{Settings: onlySettings("probabilities", "transition-model", "words", "frame-shift", "time-unit", "tier")}
}

func (e *evidenceFlags) fromSpeech() bool { return e.Data.Speech != "" || len(e.Model.Model) > 0 }

func (e *evidenceFlags) given() bool {
	return e.fromSpeech() || e.Aligned != "" || e.Recognised != "" || e.Data.Transcripts != ""
}

func (e *evidenceFlags) options(env *cli.Env) formats.Options {
	opts := env.Options()
	opts.Settings = e.Settings.Values()
	return withModelFiles(opts, e.Model)
}

func withModelFiles(opts formats.Options, f flags.Model) formats.Options {
	for name, value := range map[string]string{"hmmlist": f.HMMList, "phones": f.Phones} {
		if value != "" {
			opts = opts.With(name, value)
		}
	}
	return opts
}

// observer is opened evidence. It has either a listener with its speech, or files.
type observer struct {
	*evidenceFlags
	env      *cli.Env
	lexicon  *lexicon.Lexicon
	language *pronounce.Language
	listener *pronounce.Listener
	speech   pronounce.Speech
	total    int // utterances, if known
	progress cli.Progress
	// skipped holds the utterances that were left out, so that each is reported once.
	skipped map[string]bool
}

func (e *evidenceFlags) open(env *cli.Env) (*observer, error) {
	w := &observer{evidenceFlags: e, env: env, skipped: map[string]bool{}}
	switch files := e.Aligned != "" || e.Recognised != ""; {
	case files && e.fromSpeech():
		return nil, cli.Usagef("give either --model and --speech, or --aligned and --recognised, not both")
	case e.fromSpeech():
		return w, w.openSpeech()
	case !files:
		return nil, cli.Usagef("say what was said: give --model and --speech, or --recognised")
	case e.Pass != (passFlags{}):
		return nil, cli.Usagef("--start, --passes, --pron-scale, --radius, --change-penalty and --source-lexicon need --model and --speech")
	}
	return w, w.openFiles()
}

func newLanguage(flag, set string, lex *lexicon.Lexicon, opts formats.Options, more ...string) (*pronounce.Language, error) {
	table, err := phoneset.Resolve(flag, set, pronounce.PhoneNames(lex), opts.Companion())
	if err != nil {
		return nil, err
	}
	return pronounce.NewLanguage(lex, table, more...)
}

func (w *observer) skip(name string, why error) {
	if !w.skipped[name] {
		w.skipped[name] = true
		w.env.Options().Warnf(formats.Position{}, "skipped", "utterance %s is left out: %v", name, why)
	}
}

// spoken returns what was said. From speech, that takes every pass of the options.
func (w *observer) spoken(opts pronounce.LearnOptions) (iter.Seq2[pronounce.Spoken, error], error) {
	if w.listener == nil {
		return w.read(opts.Method == pronounce.TreeMethod), nil
	}
	opts, err := w.Pass.apply(w.env, opts)
	if err != nil {
		return nil, err
	}
	w.progress = w.env.Progress("aligning", opts.Passes*w.total)
	pass, err := w.listener.LastPass(w.speech, opts)
	return w.listener.Listen(w.speech, pass), err
}

var errNoUtterance = errors.New("no utterance could be used")

func (w *observer) count(opts pronounce.LearnOptions) (*pronounce.Counts, error) {
	spoken, err := w.spoken(opts)
	defer w.close()
	if err != nil {
		return nil, err
	}
	counts, err := pronounce.Count(spoken)
	if err == nil && counts.Words() == 0 {
		err = errNoUtterance
	}
	return counts, err
}

func (w *observer) close() {
	w.progress.Done()
	if len(w.skipped) > 0 {
		w.env.Notef("%d utterances were left out", len(w.skipped))
	}
}

// lexiconOf gathers the pronunciations of an alignment that has words.
func lexiconOf(path string, opts formats.Options) (*lexicon.Lexicon, error) {
	lex, seen := &lexicon.Lexicon{}, map[string]bool{}
	for u, err := range formats.Read[*transcript.Utterance](path, opts) {
		if err != nil {
			return nil, err
		}
		depth := transcript.Depth(u.Labels())
		if depth < 2 && len(u.Labels()) > 0 {
			return nil, fmt.Errorf("%s: utterance %s has phones but no words; give --lexicon and --transcripts", path, u.Name)
		}
		for _, word := range u.Words() {
			p := lexicon.Pronunciation{Word: word.Name}
			for _, phone := range transcript.Level(word.Parts, depth-2) {
				p.Phones = append(p.Phones, cmp.Or(transcript.Centre(phone.Name), phone.Name))
			}
			if id := p.Identity(); !seen[id] {
				seen[id], lex.Entries = true, append(lex.Entries, p)
			}
		}
	}
	return lex, nil
}
