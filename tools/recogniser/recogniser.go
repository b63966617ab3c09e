// Package recogniser opens a recogniser as its owner has it, decodes with it, and
// saves it for the same toolkit. HTK's, Kaldi's, MFA's and Prosodylab's are built in;
// [Register] adds others.
package recogniser

import (
	"cmp"
	"context"
	"os"
	"runtime"
	"slices"
	"sync"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/option"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/tools/recogniser/htk"
	"github.com/accentkit/accentkit/tools/recogniser/kaldi"
	"github.com/accentkit/accentkit/tools/recogniser/mfa"
	"github.com/accentkit/accentkit/tools/recogniser/prosodylab"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/mllr"
)

// drivers are asked in order.
var drivers = []driver.Driver{prosodylab.Driver, mfa.Driver, kaldi.Driver, htk.Driver}

// Register adds a driver, which is asked before those already there. Call it from an init function.
func Register(d driver.Driver) { drivers = slices.Insert(drivers, 0, d) }

// Files name a recogniser.
type Files = driver.Files

// Options say how work is done. The zero value is ready to use.
type Options struct {
	// Files says how files are read, and receives warnings.
	Files formats.Options
	// Jobs is the number of cores to use; 0 means all. It never changes a result.
	Jobs int
	// Progress, if set, is called as a stage begins, with done 0, and after each of
	// its steps. total is 0 while it is unknown, and equals done in the last call.
	Progress func(stage string, done, total int)
}

// Recogniser is an acoustic model with its front end and lexicon.
type Recogniser struct {
	Set    *hmm.Set
	Models *decode.Models
	// Transforms, if set, gives the adapted models for each utterance's speaker.
	Transforms func(*speech.Utterance) (*mllr.Adapted, error)

	system   *driver.System
	files    Files
	opts     Options
	lexicon  func() (*lexicon.Lexicon, error)
	original func() (*lexicon.Lexicon, error) // the lexicon that was opened
	read     *formats.Trace
	speakers speakerModels
}

// Open reads a recogniser of any toolkit. Its lexicon is read when it is first needed.
func Open(ctx context.Context, files Files, opts Options) (*Recogniser, error) {
	if len(files.Model) == 0 {
		return nil, option.Errorf("recogniser.Files.Model is missing")
	}
	traced := opts.Files
	traced.Trace = opts.Files.Trace.Within()
	at := slices.IndexFunc(drivers, func(d driver.Driver) bool { return d.Detect(files, opts.Files) })
	if at < 0 {
		return nil, formats.Position{File: files.Model[0]}.Errorf("found a folder with no final.mdl, expected a model file or a Kaldi model directory")
	}
	system, err := drivers[at].Load(ctx, files, traced)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	if system.Network == nil && files.Scores+files.Extractor != "" {
		return nil, option.Errorf("recogniser.Files.Scores needs a model of Kaldi's, and recogniser.Files.Extractor a neural one")
	}
	r, err := New(system, files, opts)
	if err == nil {
		r.read = traced.Trace
	}
	return r, err
}

// New returns the recogniser of a system that is already loaded. Of the files,
// only the lexicon is read.
func New(system *driver.System, files Files, opts Options) (*Recogniser, error) {
	models, err := modelsOf(system, system.Set)
	if err != nil {
		return nil, err
	}
	opts.Jobs = cmp.Or(opts.Jobs, runtime.GOMAXPROCS(0))
	files.Lexicon = cmp.Or(files.Lexicon, system.Lexicon)
	r := &Recogniser{Set: system.Set, Models: models, system: system, files: files, opts: opts}
	r.lexicon = sync.OnceValues(r.readLexicon)
	r.original = r.lexicon
	return r, nil
}

// With returns the same recogniser with other models or another lexicon, such as
// adapted ones. A nil one stays as it is.
func (r *Recogniser) With(set *hmm.Set, lex *lexicon.Lexicon) (_ *Recogniser, err error) {
	other := &Recogniser{Set: r.Set, Models: r.Models, system: r.system, files: r.files, opts: r.opts, lexicon: r.lexicon, original: r.original, read: r.read}
	if lex != nil {
		other.lexicon = func() (*lexicon.Lexicon, error) { return lex, nil }
	}
	if set != nil {
		other.Set = set
		other.Models, err = modelsOf(r.system, set)
	}
	return other, err
}

// WithoutBoundary returns the same recogniser for transcripts that need not begin and end with the boundary word.
func (r *Recogniser) WithoutBoundary() *Recogniser {
	other, _ := r.With(nil, nil)
	other.files.Boundary = "none"
	return other
}

// Files returns what was opened, with the lexicon that was found if none was named.
func (r *Recogniser) Files() Files { return r.files }

// Options returns the options that it was opened with, and the number of jobs.
func (r *Recogniser) Options() Options { return r.opts }

// System returns what the driver loaded.
func (r *Recogniser) System() *driver.System { return r.system }

// Read returns the record of the files that the driver read. It is nil after [New].
func (r *Recogniser) Read() *formats.Trace { return r.read }

// Lexicon returns the pronunciations. The caller must not change them.
func (r *Recogniser) Lexicon() (*lexicon.Lexicon, error) { return r.lexicon() }

// Compiler returns what turns transcripts and grammars into this recogniser's graphs.
func (r *Recogniser) Compiler() (*decode.Compiler, error) {
	lex, err := r.lexicon()
	if err != nil {
		return nil, err
	}
	options := r.system.Words
	options.Silence = cmp.Or(options.Silence, r.Models.Silence())
	if options.Boundary = r.files.Boundary; options.Boundary == "" {
		options.Boundary = boundaryWord(lex, options.Silence)
	}
	if r.files.Silence != "" {
		options.Silence, options.OnlyWithoutSilence = r.files.Silence, false
	}
	for _, name := range []*string{&options.Boundary, &options.Silence} {
		if *name == "none" {
			*name = ""
		}
	}
	return decode.NewCompiler(r.Models, lex, options)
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

// SpeechOptions returns the options that give the models their features.
func (r *Recogniser) SpeechOptions() speech.Options {
	opts := r.system.Features
	opts.Aligner = r.system.Aligner
	opts.Files, opts.Kind, opts.Dim = r.opts.Files, r.Set.FeatureKind, r.Set.Dim()
	if t := r.Set.InputTransform; t != nil {
		opts.Kind, opts.Dim = t.FeatureKind, t.Linear.InputSize()
	}
	return opts
}

// OpenSpeech opens speech in the form that the models need.
func (r *Recogniser) OpenSpeech(ctx context.Context, files speech.Files) (*speech.Corpus, error) {
	opts := r.SpeechOptions()
	index := sync.OnceValue(func() map[string][]*lexicon.Pronunciation {
		if lex, err := r.lexicon(); err == nil {
			return lex.Index()
		}
		return nil // whoever needs the lexicon reports this
	})
	opts.IsWord = func(label string) bool { return index()[label] != nil }
	opts.Spell = r.spelling()
	if r.system.Network != nil {
		return r.system.Network.Open(ctx, files, opts)
	}
	return speech.Open(ctx, files, opts)
}

// Save writes the recogniser into a folder, as its own toolkit keeps one, and
// returns the files that [Open] takes.
func (r *Recogniser) Save(dir string) (Files, error) {
	lex, err := r.lexicon()
	if err == nil {
		err = os.MkdirAll(dir, 0o777)
	}
	if err == nil {
		err = r.system.Save(dir, r.Set, lex)
	}
	files := r.system.Saved(dir, r.Set)
	if err == nil && r.system.Aligner {
		err = r.saveOriginal(files.Lexicon)
	}
	files.Boundary, files.Silence = r.files.Boundary, r.files.Silence
	return files, err
}
