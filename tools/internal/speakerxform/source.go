// Package speakerxform finds each utterance's speaker transform and applies it
// to the models, for the commands that align, recognise and train.
package speakerxform

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/mllr"
)

// Source gives the adapted models for each utterance. It is safe for concurrent
// use, and fastest when each speaker's utterances are together.
type Source struct {
	set  *hmm.Set
	name func(*speech.Utterance) (string, error)
	load func(name string) (*hmm.Transform, error)

	mu     sync.Mutex
	recent []*entry // the latest last
}

// NewSource returns a source that names each utterance's transform, and loads it by that name.
func NewSource(set *hmm.Set, name func(*speech.Utterance) (string, error), load func(string) (*hmm.Transform, error)) *Source {
	return &Source{set: set, name: name, load: load}
}

// kept is how many speakers' models stay in memory: enough for the utterances
// in flight where one speaker ends and the next begins.
const kept = 4

type entry struct {
	name    string
	adapted func() (*mllr.Adapted, error)
}

// For returns the models as adapted to the speaker of an utterance. Score
// Views(features) with Bank(), whose states are numbered as in set.States().
// Consecutive utterances of one speaker get the same pointer.
func (s *Source) For(u *speech.Utterance) (*mllr.Adapted, error) {
	name, err := s.name(u)
	if err != nil {
		return nil, err
	}
	return s.entry(name).adapted()
}

func (s *Source) entry(name string) *entry {
	s.mu.Lock()
	defer s.mu.Unlock()
	if at := slices.IndexFunc(s.recent, func(e *entry) bool { return e.name == name }); at >= 0 {
		return s.recent[at]
	}
	e := &entry{name, sync.OnceValues(func() (*mllr.Adapted, error) {
		t, err := s.load(name)
		if err != nil {
			return nil, err
		}
		return mllr.Apply(s.set, t)
	})}
	s.recent = append(s.recent[max(len(s.recent)-kept+1, 0):], e)
	return e
}

// FileName returns the name of a speaker's file. It refuses a speaker whose
// name would lead into another folder.
func FileName(speaker, ext string) (string, error) {
	name := speaker
	if ext != "" {
		name += "." + ext
	}
	if speaker == "" || name == "." || strings.ContainsAny(name, `/\`) || !filepath.IsLocal(name) {
		return "", fmt.Errorf("the speaker's name %q cannot be a file name", speaker)
	}
	return name, nil
}

// Speaker returns the speaker of an utterance; as in Kaldi, one that has none
// is its own.
func Speaker(u *speech.Utterance) string { return cmp.Or(u.Speaker, u.Name) }
