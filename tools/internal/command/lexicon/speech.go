package lexicon

import (
	"cmp"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/evidence"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/phonetics"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// passFlags is the flags of the passes over speech. A zero field was not given.
type passFlags struct {
	Start          *string  `group:"Passes over speech" enum:"recognition,neighbours" placeholder:"HOW" help:"The first pass: free phone recognition (the default), or alignment among each phone's neighbours in the IPA chart."`
	Passes         *int     `group:"Passes over speech" placeholder:"N" help:"Passes over the speech; each after the first aligns with what has been learnt (default 2)."`
	Scale          *float64 `name:"pron-scale" aliases:"scale" group:"Passes over speech" placeholder:"F" help:"Weight of log probabilities against acoustic scores (default 5)."`
	Radius         *float64 `group:"Passes over speech" placeholder:"F" help:"Distance within which phones are neighbours (default 0.5); implies --start neighbours."`
	ChangePenalty  *float64 `group:"Passes over speech" placeholder:"F" help:"Log likelihood that a neighbour must gain (default 10); implies --start neighbours."`
	SourceLexicon  string   `group:"Passes over speech" placeholder:"FILE" help:"Lexicon of the speakers' first language: a schwa is offered in clusters that it lacks. Implies --start neighbours."`
	SourcePhoneSet string   `group:"Passes over speech" placeholder:"NAME|FILE" help:"Phone set of --source-lexicon. Detected by default."`
}

func override[T any](setting, flag *T) { *setting = *cmp.Or(flag, setting) }

func (f passFlags) apply(env *cli.Env, opts pronounce.LearnOptions) (pronounce.LearnOptions, error) {
	forNeighbours := f.Radius != nil || f.ChangePenalty != nil || f.SourceLexicon != ""
	if forNeighbours {
		opts.Start = pronounce.FromNeighbours
	}
	override(&opts.Start, (*pronounce.Start)(f.Start))
	override(&opts.Passes, f.Passes)
	override(&opts.Scale, f.Scale)
	override(&opts.Radius, f.Radius)
	override(&opts.Penalty, f.ChangePenalty)
	switch err := opts.Validate(); {
	case err != nil:
		return opts, cli.Usagef("%w", err)
	case forNeighbours && opts.Start != pronounce.FromNeighbours:
		return opts, cli.Usagef("--radius, --change-penalty and --source-lexicon do not apply to --start recognition")
	case f.SourceLexicon == "" && f.SourcePhoneSet != "":
		return opts, cli.Usagef("--source-phone-set needs --source-lexicon")
	case f.SourceLexicon == "":
		return opts, nil
	}
	source, err := formats.Load[*lexicon.Lexicon](f.SourceLexicon, env.Options())
	if err == nil {
		opts.Source, err = newLanguage("--source-phone-set", f.SourcePhoneSet, source, env.Options())
	}
	return opts, err
}

func (w *observer) openSpeech() error {
	system, err := w.Model.Open(w.env, w.Lexicon)
	if err != nil {
		return err
	}
	if w.Lexicon.Lexicon = system.Files().Lexicon; w.Lexicon.Lexicon == "" {
		return cli.Usagef("--lexicon is missing")
	}
	if w.lexicon, err = formats.Load[*lexicon.Lexicon](w.Lexicon.Lexicon, w.options(w.env)); err != nil {
		return err
	}
	if w.language, err = newLanguage("--phone-set", w.PhoneSet, w.lexicon, w.env.Options(), system.Models.Phones()...); err != nil {
		return err
	}
	compiler, err := compilerFor(system, w.lexicon)
	if err != nil {
		return err
	}
	data, err := w.Data.Load(w.env, system)
	if err != nil {
		return err
	}
	if err := data.NeedTranscripts(); err != nil {
		return err
	}
	if data, err = system.Prepare(w.env.Context, data, recogniser.Supervision{Compiler: compiler}); err != nil {
		return err
	}
	w.listener = &pronounce.Listener{
		Language: w.language, Models: system.Models, Compiler: compiler, Jobs: w.env.Jobs,
		Done: func(name string, skipped error) {
			if w.progress.Step(); skipped != nil {
				w.skip(name, skipped)
			}
		},
	}
	w.speech, w.total = evidence.Transcribed(w.env.Context, data), data.Len()
	return nil
}

func compilerFor(system *recogniser.Recogniser, lex *lexicon.Lexicon) (*decode.Compiler, error) {
	system, err := system.With(nil, withoutMarks(lex))
	if err != nil {
		return nil, err
	}
	return system.Compiler()
}

// withoutMarks returns the lexicon without syllable marks, which have no models.
func withoutMarks(lex *lexicon.Lexicon) *lexicon.Lexicon {
	if !slices.ContainsFunc(lex.Phones(), phonetics.IsSyllableMark) {
		return lex
	}
	lex = lex.Clone()
	for i := range lex.Entries {
		lex.Entries[i].Phones = slices.DeleteFunc(lex.Entries[i].Phones, phonetics.IsSyllableMark)
	}
	return lex
}
