package decode

import (
	"cmp"
	"os"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

type align struct {
	Model   modelFlags    `embed:""`
	Lexicon flags.Lexicon `embed:""`
	Data    flags.Data    `embed:""`
	Out     outputFlags   `embed:""`

	Dictionary   string `placeholder:"FILE" help:"For a corpus folder's TextGrids: mark and list where the phones chosen differ from this lexicon's. By default, the one that adapt left beside an aligner's lexicon."`
	UnknownWords string `placeholder:"FILE" help:"List the words that the lexicon lacks, with their counts, as CSV."`

	Level     level    `default:"phone" enum:"word,phone,model,state" help:"The lowest level of labels: word, phone (default), model (physical names) or state."`
	FMLLR     bool     `name:"fmllr" help:"For a speaker-adaptive model of MFA's: align again under each speaker's transform. By default there is one pass, as in MFA 3.3; a Kaldi model always has two."`
	Beam      *float64 `group:"Search" placeholder:"F" help:"Drop paths this far behind the best; 0 drops none (default 1000; for MFA's models 120, which equals its own). If no path survives, it widens to nine times that, or more."`
	PronScale *float64 `group:"Search" placeholder:"F" help:"Weight of pronunciation probabilities (default 1; for a Kaldi model, 10; for MFA's, 12)."`
}

func (a *align) Run(env *cli.Env) error {
	w := resultWriter{outputFlags: &a.Out, extension: "lab"}
	search := recogniser.Alignment()
	if a.Beam != nil {
		search.Beam, search.BeamStep, search.BeamLimit = *a.Beam, 2**a.Beam, 9**a.Beam
	}
	search.PronunciationScale = *cmp.Or(a.PronScale, new(1.0))
	search.Detail, w.style = a.Level.settings()
	err := search.Validate()
	if err != nil {
		return cli.Usagef("%w", err)
	}
	if w.format, err = a.Out.format(); err != nil {
		return err
	}
	if w.format.Kind != transcript.DataKind {
		search.Predecessors = 1
	}
	system, err := a.Model.load(env, a.Lexicon)
	if err != nil {
		return err
	}
	traits := system.System().Traits
	if a.FMLLR && (!traits.SpeakerAdaptive || system.Transforms != nil) {
		return cli.Usagef("--fmllr needs a speaker-adaptive model, and no --transforms")
	}
	onePass := traits.Aligner && traits.SpeakerAdaptive && !a.FMLLR && system.Transforms == nil
	if onePass {
		if system, err = system.With(system.Set.FirstPass(), nil); err != nil {
			return err
		}
	}
	compiler, err := system.Compiler()
	if err != nil {
		return err
	}
	data, err := a.Data.Load(env, system)
	if err != nil {
		return err
	}
	if err := data.NeedTranscripts(); err != nil {
		return err
	}
	search.PronunciationScale = *cmp.Or(a.PronScale, new(system.Alignment().PronunciationScale))
	if scale := system.System().Words.Weights.TranscriptScale; traits.Aligner && scale > 0 && a.Beam == nil {
		// MFA's beams, 10 and then 40. They often miss the best path, so wider ones would move many boundaries from its own.
		search.Beam, search.BeamStep = 10*scale, 30*scale
	}
	unknown, err := a.listUnknown(env, system, data)
	if err != nil {
		return err
	}
	grids, err := a.gridWriter(env, system, data, w.format)
	if err != nil {
		return err
	}
	if onePass {
		data, err = data.With(nil), system.CountUnknown(data, compiler)
	} else {
		data, err = system.Prepare(env.Context, data, recogniser.Supervision{Compiler: compiler})
	}
	if err != nil {
		return err
	}
	if grids == nil {
		return w.write(env, system.Align(env.Context, a.Out.Shard.Of(data), compiler, search))
	}
	grids.unknown, search.Detail = unknown, decode.PhoneTimes // a word ends before its pause
	return grids.write(env, system.Align(env.Context, a.Out.Shard.Of(data), compiler, search))
}

// listUnknown writes its file before anything is aligned, since the list helps most when that fails.
func (a *align) listUnknown(env *cli.Env, system *recogniser.Recogniser, data *speech.Corpus) ([]wordCount, error) {
	lex, err := system.Lexicon()
	if err != nil || a.UnknownWords == "" && !data.InFolder() {
		return nil, err
	}
	list, err := unknownWords(data, lex)
	if err != nil || a.UnknownWords == "" {
		return list, err
	}
	opts := env.Options()
	opts.KeepInputs = true
	return list, formats.WriteFile(a.UnknownWords, opts, func(out *formats.Output) error { return writeUnknown(out, list) })
}

// gridWriter returns nil unless the output is the TextGrids of a corpus folder.
func (a *align) gridWriter(env *cli.Env, system *recogniser.Recogniser, data *speech.Corpus, format *formats.Format) (*gridWriter, error) {
	if format.Name != "textgrid" || a.Level != "phone" && a.Level != "word" || !data.InFolder() {
		if a.Dictionary != "" {
			return nil, cli.Usagef("--dictionary needs a corpus folder as --speech, --to textgrid, and --level word or phone")
		}
		return nil, nil
	}
	for u, err := range data.All() {
		if err != nil {
			return nil, err
		} else if place, _ := u.Place(); place.Speakers != nil && a.Out.Shard.Count > 1 {
			return nil, cli.Usagef("--shard would part the utterances of %s, which share a TextGrid", u.Path)
		}
	}
	w, path := &gridWriter{outputFlags: &a.Out, format: format, phones: a.Level == "phone"}, a.Dictionary
	if beside := driver.OriginalLexicon(system.Files().Lexicon); path == "" {
		if _, err := os.Stat(beside); err != nil {
			return w, nil
		}
		path = beside
	}
	lex, err := formats.Load[*lexicon.Lexicon](path, env.Options())
	if err != nil {
		return nil, err
	}
	w.dictionary = lex.Index()
	own, err := system.Lexicon()
	if err != nil {
		return nil, err
	}
	shared := 0
	for word := range own.Index() {
		shared += min(len(w.dictionary[word]), 1)
	}
	if 2*shared < min(len(own.Index()), len(w.dictionary)) {
		return nil, formats.Position{File: path}.Errorf("this lacks most words of %s, so their phones cannot be compared", system.Files().Lexicon)
	}
	return w, nil
}
