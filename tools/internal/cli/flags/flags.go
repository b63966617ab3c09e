// Package flags holds the flags that name a recogniser and its data, the same
// for every command, and loads what they name.
//
// Embed the groups that a command needs with the tag embed:"". No flag is required
// by its tag: each loader says which one it misses.
package flags

import (
	"cmp"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/decode"
)

// Model names an acoustic model and its front end.
type Model struct {
	Model   []string `group:"Recogniser" short:"H" aliases:"macros,target" sep:"none" placeholder:"FILE" help:"Acoustic model: an HTK MMF (repeat for several), Kaldi's final.mdl or its folder, or MFA's or Prosodylab's zip."`
	HMMList string   `group:"Recogniser" name:"hmmlist" placeholder:"FILE" help:"HTK's list of models, or tied list."`
	Trees   string   `group:"Recogniser" placeholder:"FILE" help:"HTK's decision trees, for triphones that the list lacks."`
	Tree    string   `group:"Recogniser" placeholder:"FILE" help:"Kaldi's tree, if it is not beside the model."`
	Phones  string   `group:"Recogniser" name:"phone-table" aliases:"phones" placeholder:"FILE" help:"Kaldi's phones.txt, if it is not beside the model."`
	Config  []string `group:"Recogniser" short:"C" aliases:"htk-config" sep:"none" placeholder:"FILE" help:"Configuration of the front end and of context expansion (repeatable)."`
	Neural  Neural   `embed:""`
}

// Neural says where a neural model's scores come from.
type Neural struct {
	KaldiBin  string `group:"Neural models" placeholder:"DIR" help:"The folder of Kaldi's programs; by default KALDI_BIN, or else the PATH."`
	Extractor string `group:"Neural models" placeholder:"DIR" help:"The i-vector extractor, if it is not found from the recipe."`
	Scores    string `group:"Neural models" placeholder:"TABLE" help:"Log likelihoods of a Kaldi model's pdfs, such as ark:scores.ark, in place of running it."`
}

// Lexicon names a lexicon and says where silence may fall.
type Lexicon struct {
	Lexicon  string `group:"Recogniser" placeholder:"FILE" help:"Pronunciations, in any lexicon format."`
	Boundary string `group:"Recogniser" placeholder:"WORD" help:"Word said before and after each transcript, or none. By default <s> or the like, if the lexicon has it."`
	Silence  string `group:"Recogniser" placeholder:"PHONE" help:"Phone that may be said between words, or none. By default sil, where the lexicon gives no pause."`
}

// Grammar says what may be recognised.
type Grammar struct {
	Network string `group:"Recogniser" placeholder:"FILE" help:"Word network in HTK's SLF."`
	LM      string `group:"Recogniser" name:"lm" placeholder:"FILE" help:"ARPA language model of any order, in place of --network."`
}

// Search holds the settings of recognition. A nil field was not given.
type Search struct {
	LMScale   *float64 `group:"Search" name:"lm-scale" aliases:"scale" placeholder:"F" help:"Weight of the language model (default 16; for a chain model 10, which is acoustic weight 1)."`
	Penalty   *float64 `group:"Search" name:"word-penalty" aliases:"penalty" placeholder:"F" help:"Added for each word; below 0 gives fewer words (default -20; for a chain model 0)."`
	PronScale *float64 `group:"Search" placeholder:"F" help:"Weight of pronunciation probabilities (default 1; for a Kaldi model, that of the language model)."`
	Beam      *float64 `group:"Search" placeholder:"F" help:"Drop paths this far behind the best; 0 drops none (default 14 times the scale, and at least 220). It widens if no path survives."`
	MaxActive int      `group:"Search" placeholder:"N" help:"Keep at most this many models in the beam (default: no limit, or 4000 with a language model of about 100,000 n-grams or more)."`
}

func valueOr(flag *float64, fallback float64) float64 { return *cmp.Or(flag, &fallback) }

// Search returns the settings, with defaults for those not given.
func (f Search) Search() (decode.Search, error) {
	return f.from(recogniser.DefaultScale, recogniser.DefaultPenalty)
}

func (f Search) from(scale, penalty float64) (decode.Search, error) {
	s := recogniser.Recognition(valueOr(f.LMScale, scale), valueOr(f.Penalty, penalty))
	s.PronunciationScale, s.MaxActive = valueOr(f.PronScale, 1), f.MaxActive
	s.Beam = valueOr(f.Beam, s.Beam)
	s.BeamStep, s.BeamLimit = s.Beam, 3*s.Beam
	if err := s.Validate(); err != nil {
		return s, cli.Usagef("%w", err)
	}
	return s, nil
}

// For returns the settings for a recogniser, on which the defaults depend.
func (f Search) For(r *recogniser.Recogniser) (decode.Search, error) {
	s, err := f.from(r.Usual())
	if usual := r.System().LanguageScale; s.Scale < usual/4 {
		r.Options().Files.Warnf(formats.Position{}, "scale", "--lm-scale is Kaldi's LM weight, so for this model acoustic weight 1 is --lm-scale %g", usual)
	}
	s.PronunciationScale = valueOr(f.PronScale, r.PronunciationScale(s.Scale))
	return s, err
}

// Data names speech, with its transcripts and speakers.
type Data struct {
	Speech      string `group:"Data" placeholder:"PATH" help:"Audio or features: an HTK script, a file, a folder (with transcripts beside the recordings, if you like), a Kaldi table or data directory."`
	Transcripts string `group:"Data" placeholder:"FILE" help:"What was said: an MLF, Kaldi text, or a folder with a file for each utterance. By default, the data directory's, or those beside the recordings."`
	Speakers    string `group:"Data" placeholder:"FILE" help:"Each utterance's speaker, as in Kaldi's utt2spk."`
}

// Dev names a tuning set.
type Dev struct {
	DevSpeech      string `group:"Data" placeholder:"PATH" help:"Speech to tune on."`
	DevTranscripts string `group:"Data" placeholder:"FILE" help:"Transcripts of --dev-speech."`
	DevSpeakers    string `group:"Data" placeholder:"FILE" help:"Speakers of --dev-speech."`
}
