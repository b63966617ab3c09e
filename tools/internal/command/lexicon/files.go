package lexicon

import (
	"errors"
	"fmt"
	"iter"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/datadir"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

func (w *observer) openFiles() (err error) {
	if w.Recognised == "" {
		w.Recognised, w.Aligned = w.Aligned, ""
	}
	opts := w.options(w.env)
	switch {
	case w.Lexicon.Lexicon != "":
		w.lexicon, err = formats.Load[*lexicon.Lexicon](w.Lexicon.Lexicon, opts)
	case w.Aligned == "" || w.Aligned == "-":
		err = cli.Usagef("--lexicon is missing; only an --aligned file with words can stand in for it")
	default:
		w.lexicon, err = lexiconOf(w.Aligned, opts)
	}
	if err == nil {
		w.language, err = newLanguage("--phone-set", w.PhoneSet, w.lexicon, opts)
	}
	return err
}

// companion finds the utterances of a further file by name. It holds only those
// that come out of turn, so files in one order need no memory.
type companion struct {
	path    string
	next    func() (*transcript.Utterance, error, bool)
	stop    func()
	waiting map[string]*transcript.Utterance
}

func openCompanion(path string, opts formats.Options) *companion {
	c := &companion{path: path, stop: func() {}, waiting: map[string]*transcript.Utterance{}}
	if path != "" {
		c.next, c.stop = iter.Pull2(formats.Read[*transcript.Utterance](path, opts))
	}
	return c
}

var errAbsent = errors.New("it is not in")

// find returns nil if there is no file.
func (c *companion) find(name string) (*transcript.Utterance, error) {
	for c.path != "" && c.waiting[name] == nil {
		u, err, ok := c.next()
		if err != nil {
			return nil, err
		}
		if !ok {
			return nil, fmt.Errorf("%w %s", errAbsent, c.path)
		}
		c.waiting[u.Name] = u
	}
	u := c.waiting[name]
	delete(c.waiting, name)
	return u, nil
}

// read yields what the files say of each utterance of --recognised.
func (w *observer) read(byTime bool) iter.Seq2[pronounce.Spoken, error] {
	return func(yield func(pronounce.Spoken, error) bool) {
		if err := w.readEach(byTime, func(s pronounce.Spoken) bool { return yield(s, nil) }); err != nil {
			yield(pronounce.Spoken{}, err)
		}
	}
}

func (w *observer) readEach(byTime bool, use func(pronounce.Spoken) bool) (err error) {
	opts := w.options(w.env)
	var speakers map[string]string
	if w.Data.Speakers != "" {
		if speakers, err = datadir.LoadSpeakers(w.Data.Speakers, w.env.Options()); err != nil {
			return err
		}
	}
	words, aligned := openCompanion(w.Data.Transcripts, opts), openCompanion(w.Aligned, opts)
	defer words.stop()
	defer aligned.stop()
	for u, err := range formats.Read[*transcript.Utterance](w.Recognised, opts) {
		if err != nil {
			return err
		}
		if u.Search != nil {
			continue
		}
		t := pronounce.Transcription{Surface: u}
		if t.Words, err = words.find(u.Name); err == nil {
			t.Aligned, err = aligned.find(u.Name)
		}
		if err != nil && !errors.Is(err, errAbsent) {
			return err
		}
		s := pronounce.Spoken{Name: u.Name, Speaker: speakers[u.Name]}
		if err == nil {
			s.Observations, err = w.language.Observe(t, byTime)
		}
		switch {
		case errors.Is(err, pronounce.ErrNoWords) && len(u.Labels()) > 0:
			return formats.Position{File: w.Recognised, Line: u.Line}.Errorf("utterance %s: %w; give --transcripts", u.Name, err)
		case err != nil:
			w.skip(u.Name, err)
		case !use(s):
			return nil
		}
	}
	return nil
}
