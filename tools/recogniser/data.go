package recogniser

import (
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/mlf"
	"github.com/accentkit/accentkit/formats/kaldi/datadir"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/labels"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

// Data is speech in the form that one system needs, with its transcripts.
type Data struct {
	Speech *speech.Source
	// Shard, if set, restricts Recognise and Align to a part of the speech.
	Shard Shard

	prefix, path string // of the flags, and of the transcripts
	index        *mlf.Index
	byName       map[string][]*transcript.Utterance
	files        formats.Options
}

// Load opens the speech, and reads the transcripts if there are any.
func (f DataFlags) Load(env *cli.Env, system *System) (*Data, error) {
	return f.load(env, system, "--")
}

// Given reports whether a tuning set was named.
func (f DevFlags) Given() bool { return f.DevSpeech != "" || f.DevTranscripts != "" }

// Load opens the tuning set.
func (f DevFlags) Load(env *cli.Env, system *System) (*Data, error) {
	return DataFlags{f.DevSpeech, f.DevTranscripts, f.DevSpeakers}.load(env, system, "--dev-")
}

func (f DataFlags) load(env *cli.Env, system *System, prefix string) (_ *Data, err error) {
	if f.Speech == "" {
		return nil, cli.Usagef("%sspeech is missing", prefix)
	}
	opts := system.SpeechOptions(env)
	if f.Speakers != "" {
		if opts.Speakers, err = datadir.LoadSpeakers(f.Speakers, env.Options()); err != nil {
			return nil, err
		}
	}
	d := &Data{prefix: prefix, path: f.Transcripts}
	if d.Speech, err = speech.Open(f.Speech, opts); err != nil {
		return nil, err
	}
	if text := filepath.Join(f.Speech, "text"); d.path == "" {
		if _, err := os.Stat(text); err != nil {
			return d, nil //nolint:nilerr // transcripts are optional
		}
		d.path = text
	}
	d.index, d.byName, d.files = &mlf.Index{}, map[string][]*transcript.Utterance{}, env.Options()
	for t, err := range formats.Read[*transcript.Utterance](d.path, d.files) {
		if err != nil {
			return nil, err
		}
		if d.index.Add(t); t.Search == nil {
			d.byName[t.Name] = append(d.byName[t.Name], t)
		}
	}
	return d, nil
}

// SpeechOptions returns the options that give the system its features.
func (s *System) SpeechOptions(env *cli.Env) speech.Options {
	opts := speech.Options{Files: env.Options(), Config: s.Config, Kind: s.Set.FeatureKind, Dim: s.Set.Dim()}
	if t := s.Set.InputTransform; t != nil {
		opts.Kind, opts.Dim = t.FeatureKind, t.Linear.InputSize()
	}
	if s.Kaldi != nil {
		opts.Model = s.Kaldi.Folder
	}
	return opts
}

// NeedTranscripts returns a usage error if there are none.
func (d *Data) NeedTranscripts() error {
	if d.index == nil {
		return cli.Usagef("%stranscripts is missing", d.prefix)
	}
	return nil
}

// Transcript returns the labels of an utterance. It is safe for concurrent use.
func (d *Data) Transcript(u *speech.Utterance) (*transcript.Utterance, error) {
	if err := d.NeedTranscripts(); err != nil {
		return nil, err
	}
	named := d.byName[u.Name]
	if len(named) == 1 {
		return named[0], nil
	}
	// Files in different folders may share a name, and an MLF may have patterns.
	for _, ext := range []string{"lab", "rec"} {
		if t, err := d.index.Find(labels.FileName(u.Path, "", ext), d.files); t != nil || err != nil {
			return t, err
		}
	}
	if len(named) > 1 {
		return nil, fmt.Errorf("%s has %d transcripts of that name, and none has its folder", d.path, len(named))
	}
	return nil, fmt.Errorf("%s has no transcript of it", d.path)
}

// Words returns the words of an utterance. It is safe for concurrent use.
func (d *Data) Words(u *speech.Utterance) ([]string, error) {
	t, err := d.Transcript(u)
	if err != nil {
		return nil, err
	}
	var words []string
	for _, w := range t.Words() {
		words = append(words, w.Name)
	}
	return words, nil
}

// Outcome is what came of one utterance.
type Outcome[T any] struct {
	Utterance *speech.Utterance
	Value     T
	Err       error // names the utterance
}

// Each calls work on every utterance, on all cores, each with a decoder of its own,
// and yields the outcomes in order. Only a failure to list the speech, or an
// interruption, is yielded as an error, which ends the sequence.
func Each[T any](env *cli.Env, what string, utterances iter.Seq2[*speech.Utterance, error], total int,
	work func(*decode.Decoder, *speech.Utterance) (T, error),
) iter.Seq2[Outcome[T], error] {
	return func(yield func(Outcome[T], error) bool) {
		progress := env.Progress(what, total)
		defer progress.Done()
		for o, err := range parallel.Map(utterances, env.Jobs, func() func(*speech.Utterance) (Outcome[T], error) {
			var decoder decode.Decoder
			return func(u *speech.Utterance) (Outcome[T], error) {
				value, err := work(&decoder, u)
				return Outcome[T]{u, value, naming(u, err)}, nil
			}
		}) {
			if progress.Step(); err == nil && env.Context != nil {
				err = env.Context.Err()
			}
			if !yield(o, err) || err != nil {
				return
			}
		}
	}
}

func naming(u *speech.Utterance, err error) error {
	if err == nil || strings.HasPrefix(err.Error(), u.Path) || strings.HasPrefix(err.Error(), u.Name+":") {
		return err
	}
	return fmt.Errorf("%s: %w", u.Name, err)
}

// Recognise decodes every utterance over one graph.
func (d *Data) Recognise(env *cli.Env, system *System, graph *decode.Graph, search decode.Search) iter.Seq2[Outcome[*decode.Result], error] {
	return Each(env, "recognising", d.Shard.Of(d.Speech), d.Shard.Len(d.Speech), func(decoder *decode.Decoder, u *speech.Utterance) (*decode.Result, error) {
		if err := system.Load(decoder, u); err != nil {
			return nil, err
		}
		return decoder.Decode(graph, search)
	})
}

// Align aligns every utterance with its transcript.
func (d *Data) Align(env *cli.Env, system *System, compiler *decode.Compiler, search decode.Search) iter.Seq2[Outcome[*decode.Result], error] {
	return Each(env, "aligning", d.Shard.Of(d.Speech), d.Shard.Len(d.Speech), func(decoder *decode.Decoder, u *speech.Utterance) (*decode.Result, error) {
		graph, err := d.Graph(compiler, u)
		if err != nil {
			return nil, err
		}
		if err := system.Load(decoder, u); err != nil {
			return nil, err
		}
		return decoder.Decode(graph, search)
	})
}

// Graph compiles the transcript of an utterance.
func (d *Data) Graph(compiler *decode.Compiler, u *speech.Utterance) (*decode.Graph, error) {
	t, err := d.Transcript(u)
	if err != nil {
		return nil, err
	}
	var words []transcript.Label
	for _, w := range t.Words() {
		words = append(words, w.Label)
	}
	return TranscriptGraph(compiler, words, d.path)
}

// TranscriptGraph compiles the labels of a file, and places any unknown word in it.
func TranscriptGraph(compiler *decode.Compiler, words []transcript.Label, file string) (*decode.Graph, error) {
	graph, err := compiler.Transcript(transcript.Names(words))
	if unknown, ok := errors.AsType[*decode.UnknownWordError](err); ok {
		err = fmt.Errorf("%w: add it, or run `accentkit check` on the transcripts and the lexicon", err)
		for _, w := range words {
			if w.Name == unknown.Word && file != "" {
				return nil, &formats.Error{Position: formats.Position{File: file, Line: w.Line}, Err: err}
			}
		}
	}
	return graph, err
}
