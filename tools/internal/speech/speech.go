// Package speech is the one way in which commands get speech: audio or features,
// from a script, file, folder, Kaldi table or data directory, in the form that
// a model needs.
package speech

import (
	"iter"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/htk/config"
)

// Options say how speech is read and what form it must take.
type Options struct {
	Files  formats.Options
	Config *config.Config // may be nil
	// Kind and Dim describe the model's features; Dim is 0 if there is no model.
	// Without TARGETKIND in Config, speech is converted to them where it can be.
	Kind feature.Kind
	Dim  int
	// Format is HTK's -F, which overrides SOURCEFORMAT.
	Format string
	// Speakers maps utterances to speakers, overriding a data directory's own.
	Speakers map[string]string
}

// Source is a list of utterances that can be gone through any number of times.
type Source struct {
	loader *loader
	list   iter.Seq2[*Utterance, error]
	count  int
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

	loader *loader
	// read gives a *feature.Matrix or an *audio.Recording, which may be shared.
	read func() (formats.Item, error)
}

// All yields the utterances in order. An error ends the list.
func (s *Source) All() iter.Seq2[*Utterance, error] {
	return func(yield func(*Utterance, error) bool) {
		for u, err := range s.list {
			if err != nil {
				yield(nil, err)
				return
			}
			handle := *u
			handle.loader = s.loader
			if speaker, ok := s.loader.Speakers[u.Name]; ok {
				handle.Speaker = speaker
			}
			if !yield(&handle, nil) {
				return
			}
		}
	}
}

// Len returns the number of utterances, or 0 if only reading them all would tell.
func (s *Source) Len() int { return s.count }

// Load reads the utterance and converts it. It is safe for concurrent use, and
// its errors name the utterance. The caller must not change the values.
func (u *Utterance) Load() (*feature.Matrix, error) {
	item, err := u.read()
	if err != nil {
		return nil, err
	}
	m, err := u.loader.convert(u, item)
	if err != nil {
		return nil, &formats.Error{Position: formats.Position{File: u.Path}, Err: err}
	}
	named := *m
	named.Name = u.Name
	if named.Period == 0 {
		named.Period = u.loader.period
	}
	return &named, nil
}

func listed(l *loader, all []*Utterance) *Source {
	return &Source{loader: l, count: len(all), list: func(yield func(*Utterance, error) bool) {
		for _, u := range all {
			if !yield(u, nil) {
				return
			}
		}
	}}
}
