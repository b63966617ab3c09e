// Package speech reads utterances with their transcripts and speakers: audio or
// features, from a script, file, folder, Kaldi table or data directory, in the
// form that a model needs. A recogniser's OpenSpeech fills in the [Options].
package speech

import (
	"context"
	"iter"

	_ "github.com/accentkit/accentkit/formats/all" // files may be in any format
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/kaldi/datadir"
	"github.com/accentkit/accentkit/internal/option"
	"github.com/accentkit/accentkit/internal/parallel"
)

// Files name speech, and what goes with it.
type Files struct {
	// Speech is an HTK script, a file, a folder, a Kaldi table or a data directory.
	// A folder with a .lab, .txt or TextGrid beside its recordings is a corpus folder,
	// which gives the transcripts and speakers too.
	Speech string
	// Transcripts is an MLF, Kaldi's text, a folder of transcripts or the like; by default the data directory's.
	Transcripts string
	// Speakers is as Kaldi's utt2spk; by default the data directory's.
	Speakers string
}

// Corpus is a list of utterances that can be gone through any number of times.
type Corpus struct {
	source      *source // nil for speech in memory
	list        iter.Seq2[*Utterance, error]
	count       int
	transformed bool
	shard       func(i, n int) *Corpus // of a derived corpus
}

// Open lists the speech. An utterance is read only when it is loaded.
func Open(ctx context.Context, files Files, opts Options) (*Corpus, error) {
	if files.Speech == "" {
		return nil, option.Errorf("speech.Files.Speech is missing")
	}
	s, err := newSource(opts)
	if err == nil && files.Speakers != "" {
		s.named, err = datadir.LoadSpeakers(files.Speakers, s.opts.Files)
	}
	if err == nil {
		s.folder.elsewhere = files.Transcripts != ""
		err = s.open(files.Speech)
	}
	if err == nil {
		err = s.openTranscripts(ctx, files)
	}
	if err != nil {
		return nil, err
	}
	return &Corpus{source: s, list: s.all(), count: s.count}, nil
}

// FromArgs takes the data files of an HTK tool, each of the form
// [name=]file[[first,last]].
func FromArgs(args []string, opts Options) (*Corpus, error) {
	s, err := newSource(opts)
	if err != nil {
		return nil, err
	}
	s.setEntries(args, "")
	return &Corpus{source: s, list: s.all(), count: s.count}, nil
}

// NewUtterance returns an utterance whose features come, ready for the models, from load.
func NewUtterance(name, speaker string, words []string, load func() (*feature.Matrix, error)) *Utterance {
	return &Utterance{Name: name, Path: name, Speaker: speaker, words: words, read: func() (Data, error) {
		features, err := load()
		return Data{Features: features}, err
	}}
}

// NewCorpus returns a corpus of the given utterances.
func NewCorpus(utterances []*Utterance) *Corpus {
	return &Corpus{list: parallel.Each(utterances), count: len(utterances)}
}

// All yields the utterances in order. An error ends the list.
func (c *Corpus) All() iter.Seq2[*Utterance, error] { return c.list }

// Len returns the number of utterances, or 0 if only reading them all would tell.
func (c *Corpus) Len() int { return c.count }

// Shard returns every nth utterance from the ith, which counts from 1. Features
// are still normalised over all of a speaker's utterances.
func (c *Corpus) Shard(i, n int) *Corpus {
	if c.shard != nil {
		return c.shard(i, n)
	}
	return &Corpus{source: c.source, transformed: c.transformed, count: (c.count + n - i) / n, list: func(yield func(*Utterance, error) bool) {
		at := 0
		for u, err := range c.list {
			if (err != nil || at%n == i-1) && !yield(u, err) {
				return
			}
			at++
		}
	}}
}
