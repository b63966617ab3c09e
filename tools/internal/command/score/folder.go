package score

import (
	"os"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/typed"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/speech"
)

// loadReferences reads what was said. With a lexicon, a corpus folder's words are looked up, and its utterances get
// the names that recognise gives them.
func (s *scoring) loadReferences(env *cli.Env) (*transcripts, error) {
	dictionary := s.Values()["lexicon"]
	if info, err := os.Stat(s.Ref); dictionary == "" || err != nil || !info.IsDir() {
		return s.load(env, s.Ref, 1, nil)
	}
	lex, err := formats.Load[*lexicon.Lexicon](dictionary, env.Options())
	if err != nil {
		return nil, err
	}
	corpus, err := speech.Open(env.Context, speech.Files{Speech: s.Ref}, speech.Options{Files: env.Options(), Spell: typed.New(lex, "").Spell})
	if err != nil || !corpus.InFolder() { // it may hold transcripts alone
		return s.load(env, s.Ref, 1, nil)
	}
	t := &transcripts{path: s.Ref, byName: map[string]utterance{}, untranscribed: map[string]bool{}}
	for u, err := range corpus.All() {
		if err != nil {
			return nil, err
		}
		t.untranscribed[u.Name] = true
	}
	if err := corpus.NeedTranscripts(); err != nil {
		return nil, err
	}
	for u, err := range corpus.All() {
		var words []string
		if err == nil {
			words, err = u.Words()
		}
		if err == nil {
			err = s.add(t, transcript.New(u.Name, slices.DeleteFunc(words, isNoise)...), 1)
		}
		if err != nil {
			return nil, err
		}
		delete(t.untranscribed, u.Name)
	}
	return t, nil
}

func isPunctuated(word string) bool { return strings.TrimRight(word, ".,!?") != word }

func isNoise(word string) bool { return word == typed.Bracketed || word == typed.Laughter }
