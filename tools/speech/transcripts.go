package speech

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/mlf"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/labels"
	"github.com/accentkit/accentkit/internal/option"
	"github.com/accentkit/accentkit/transforms/decode"
)

var errNoTranscripts = option.Errorf("speech.Files.Transcripts is missing")

// transcripts is a file of them, indexed by name and by HTK's patterns.
type transcripts struct {
	path   string
	index  mlf.Index
	byName map[string][]*transcript.Utterance
}

// openTranscripts reads a named file now, and a data directory's text only if it is needed.
func (s *source) openTranscripts(ctx context.Context, files Files) error {
	if files.Transcripts != "" {
		t, err := readTranscripts(ctx, files.Transcripts, s.opts.Files)
		s.transcripts = func() (*transcripts, error) { return t, nil }
		return err
	}
	if text := filepath.Join(files.Speech, "text"); exists(text) && !s.folder.beside {
		s.transcripts = sync.OnceValues(func() (*transcripts, error) { return readTranscripts(context.WithoutCancel(ctx), text, s.opts.Files) })
	}
	return ctx.Err()
}

func readTranscripts(ctx context.Context, path string, opts formats.Options) (*transcripts, error) {
	all := &transcripts{path: path, byName: map[string][]*transcript.Utterance{}}
	for t, err := range formats.Read[*transcript.Utterance](path, opts) {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if all.index.Add(t); t.Search == nil {
			all.byName[t.Name] = append(all.byName[t.Name], t)
		}
	}
	return all, nil
}

// Transcribed reports whether there are transcripts.
func (c *Corpus) Transcribed() bool {
	return c.source == nil || c.source.transcripts != nil || c.source.folder.beside
}

// NeedTranscripts returns an error if there are none, or they cannot be read.
// From a corpus folder it drops the recordings that have none, with a warning.
func (c *Corpus) NeedTranscripts() (err error) {
	if !c.Transcribed() {
		return errNoTranscripts
	} else if c.source != nil && c.source.folder.beside {
		return c.dropUntranscribed()
	} else if c.source != nil {
		_, err = c.source.transcripts()
	}
	return err
}

// Transcript returns the utterance's labels. Like Words and Graph, it is safe for concurrent use.
func (u *Utterance) Transcript() (*transcript.Utterance, error) {
	t, _, err := u.findTranscript()
	return t, err
}

func (u *Utterance) findTranscript() (_ *transcript.Utterance, file string, _ error) {
	if u.source == nil {
		return transcript.New(u.Name, u.words...), "", nil
	} else if u.source.folder.beside && u.part.transcript == nil {
		return nil, "", errors.New("no .lab, .txt or TextGrid beside it has its words")
	} else if u.source.folder.beside {
		t, err := u.part.transcript()
		return t, u.part.text, err
	} else if u.source.transcripts == nil {
		return nil, "", errNoTranscripts
	}
	all, err := u.source.transcripts()
	if err != nil {
		return nil, "", err
	}
	named := all.byName[u.Name]
	if len(named) == 1 {
		return named[0], all.path, nil
	}
	// Files in different folders may share a name, and an MLF may have patterns.
	for _, ext := range []string{"lab", "rec"} {
		if t, err := all.index.Find(labels.FileName(u.Path, "", ext), u.source.opts.Files); t != nil || err != nil {
			return t, all.path, err
		}
	}
	if len(named) > 1 {
		return nil, "", fmt.Errorf("%s has %d transcripts of that name, and none has its folder", all.path, len(named))
	}
	return nil, "", fmt.Errorf("%s has no transcript of it", all.path)
}

func (u *Utterance) wordLabels() (words []transcript.Label, file string, _ error) {
	t, file, err := u.findTranscript()
	if err != nil {
		return nil, "", err
	}
	for _, w := range t.Words() {
		if strings.Contains(w.Name, " ") && (u.source == nil || u.source.opts.IsWord != nil && u.source.opts.IsWord(w.Name)) {
			words = append(words, w.Label)
		} else {
			words = append(words, transcript.Split([]transcript.Label{w.Label})...)
		}
	}
	if s := u.source; s != nil && s.opts.Spell != nil && (s.folder.beside || s.opts.Aligner) {
		words = s.opts.Spell(words)
	}
	return words, file, nil
}

// Words returns the words of the transcript.
func (u *Utterance) Words() ([]string, error) {
	words, _, err := u.wordLabels()
	return transcript.Names(words), err
}

// Graph compiles the transcript. The error for an unknown word has its file and line.
func (u *Utterance) Graph(compiler *decode.Compiler) (*decode.Graph, error) {
	words, file, err := u.wordLabels()
	if err != nil {
		return nil, err
	}
	return labels.Graph(compiler, words, file)
}
