package evidence

import (
	"context"
	"fmt"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
)

// EachPair calls add with the labels of each utterance that both files have.
func EachPair(opts formats.Options, first, second string, add func(a, b []transcript.Label) error) error {
	partners := map[string][]transcript.Label{}
	for u, err := range formats.Read[*transcript.Utterance](second, opts) {
		if err != nil {
			return err
		}
		partners[u.Name] = u.Labels()
	}
	paired, alone := 0, 0
	for u, err := range formats.Read[*transcript.Utterance](first, opts) {
		if err != nil {
			return err
		}
		partner, ok := partners[u.Name]
		if !ok {
			alone++
			continue
		}
		paired++
		if err := add(u.Labels(), partner); err != nil {
			return formats.Position{File: first, Line: u.Line}.Errorf("%s, with its entry in %s: %w", u.Name, second, err)
		}
	}
	if paired == 0 {
		return fmt.Errorf("%s and %s have no utterance in common", first, second)
	}
	if alone += max(len(partners)-paired, 0); alone > 0 {
		opts.Warnf(formats.Position{}, "", "%d utterances are in only one of %s and %s, and were left out", alone, first, second)
	}
	return nil
}

// LabelFiles opens transcribed speech and calls [Label].
func LabelFiles(ctx context.Context, r *recogniser.Recogniser, files speech.Files) (*Labelled, error) {
	if _, err := r.Lexicon(); err != nil {
		return nil, err
	}
	corpus, err := r.OpenSpeech(ctx, files)
	if err != nil {
		return nil, err
	}
	if err := corpus.NeedTranscripts(); err != nil {
		return nil, err
	}
	return Label(ctx, r, corpus)
}
