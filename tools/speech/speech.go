package speech

import (
	"cmp"
	"errors"
	"iter"
	"sync"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/transcript"
)

// Options say how speech is read and what form it must take.
type Options struct {
	Files  formats.Options
	Config *config.Config // may be nil
	// Kind and Dim describe the model's features; Dim is 0 if there is no model.
	// Speech is converted to them where it can be.
	Kind feature.Kind
	Dim  int
	// Model is the model's file or folder. Beside a Kaldi model lie the files
	// that say how its features are made: cmvn_opts, final.mat and others.
	Model string
	// KaldiMFCC names a file of options for compute-mfcc-feats. Audio then gives
	// Kaldi's MFCCs, as it does for a Kaldi model if conf/mfcc.conf exists.
	KaldiMFCC string
	// FromAudio passes over the stored features of a data directory that has audio too.
	FromAudio bool
	// Format is HTK's -F, which overrides SOURCEFORMAT.
	Format string
	// Permissive uses audio that is cut short, with a warning, and passes over a
	// segment of an unknown recording. Kaldi's feature programs do the same.
	Permissive bool
	// IsWord reports whether a label with spaces in it is one word of the lexicon.
	// Any other, and all if this is nil, is a sentence that is split into its words.
	IsWord func(label string) bool
	// Spell, if set, turns the words of a corpus folder, which are as people type them, into the lexicon's.
	Spell func([]transcript.Label) []transcript.Label
	// Aligner takes any folder of speech for a corpus folder, and applies Spell to any transcript.
	Aligner bool
	// Kaldi, if set, is the model's front end, in place of Model and KaldiMFCC.
	Kaldi *KaldiFeatures
}

// ErrUnusable is matched by the error for an utterance that Kaldi's feature
// programs would leave out, such as one that is too short.
var ErrUnusable = errors.New("the utterance gives no features")

type unusableError struct{ error }

func (e unusableError) Unwrap() []error { return []error{e.error, ErrUnusable} }

// source lists speech and converts it.
type source struct {
	opts     Options
	settings *settings
	list     iter.Seq2[*Utterance, error]
	count    int
	dataDir  string            // a Kaldi data directory, or empty
	speakers map[string]string // from its utt2spk
	named    map[string]string // from Files.Speakers, which overrides that

	transcripts func() (*transcripts, error) // nil if there are none
	folder      corpusFolder

	recent     memo[string, Data]
	extractors memo[float64, extractor]
	vectors    memo[string, []float64]
	kaldi      kaldiSteps
	commands   spool
	spare      sync.Pool // of *buffers
}

// Utterance is a cheap handle on the speech of one utterance.
type Utterance struct {
	// Name identifies it in transcripts: a Kaldi key, or Path without its
	// folder and extension.
	Name string
	// Path is the file name from which HTK derives label and output names: the
	// logical name of name=file, the file otherwise, the key for Kaldi.
	Path    string
	Speaker string // empty if unknown
	// File is the file that holds this utterance and nothing else, if there is one.
	File string

	source    *source // nil for speech in memory
	read      func() (Data, error)
	words     []string        // of speech in memory
	part      *part           // of a corpus folder
	transform *feature.Matrix // the speaker's, or nil
	replaced  func() (*feature.Matrix, error)
}

// Data is speech as its file holds it: either features or audio. It may be
// shared, and must not be changed.
type Data struct {
	Features *feature.Matrix
	Audio    *audio.Recording
	Format   string // as HTK names it, such as WAV

	buffers *buffers // that hold Audio, unless it is shared
}

func (s *source) all() iter.Seq2[*Utterance, error] {
	return func(yield func(*Utterance, error) bool) {
		for u, err := range s.list {
			if err != nil {
				yield(nil, err)
				return
			}
			handle := *u
			handle.source, handle.Speaker = s, cmp.Or(s.named[u.Name], s.speakers[u.Name])
			if !yield(&handle, nil) {
				return
			}
		}
	}
}

// Load reads the utterance and converts it. It is safe for concurrent use, and
// its errors name the utterance. The caller must not change the values.
func (u *Utterance) Load() (*feature.Matrix, error) {
	if u.replaced != nil {
		return u.replaced()
	}
	d, err := u.readAnalysed()
	if err != nil {
		return nil, err
	}
	return u.Convert(d)
}

// Read is the first half of [Utterance.Load]. Audio comes as one channel, at the
// configured rate.
func (u *Utterance) Read() (Data, error) {
	d, err := u.read()
	if err == nil && d.Audio != nil && u.source != nil {
		d.Audio, err = u.source.prepare(u, d.Audio)
		err = u.wrap(err)
	}
	return d, err
}

// Convert is the second half of [Utterance.Load]. The samples of d must not be
// used afterwards.
func (u *Utterance) Convert(d Data) (*feature.Matrix, error) {
	if u.source == nil {
		return u.transformed(d.Features)
	}
	m, err := u.source.convert(u, d)
	if d.buffers != nil {
		u.source.spare.Put(d.buffers)
	}
	if err != nil {
		return nil, u.wrap(err)
	}
	named := *m
	named.Name, named.Period = u.Name, cmp.Or(m.Period, int64(u.source.settings.analysis.Shift))
	return u.transformed(&named)
}

// Analyses reports whether audio is to become features, rather than stay audio.
func (c *Corpus) Analyses() bool { return c.source != nil && c.source.analyses() }

func (s *source) analyses() bool {
	return s.settings.target.Base() != feature.Anon && s.settings.target != feature.Waveform || s.opts.Dim > 0 || s.opts.KaldiMFCC != ""
}

func (u *Utterance) wrap(err error) error {
	if err == nil {
		return nil
	}
	return &formats.Error{Position: formats.Position{File: u.Path}, Err: err}
}
