package check

import (
	"cmp"
	"context"
	"os"
	"sync"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/typed"
	"github.com/accentkit/accentkit/tools/check/internal/audit"
	"github.com/accentkit/accentkit/tools/speech"
)

// examineSpeech reads the utterances of [Options.Speech].
func (c *checker) examineSpeech() *audit.File {
	f, opts := &audit.File{Name: c.Speech}, c.Files
	opts.Format, opts.Settings = "", nil
	conf, err := config.Load(opts, c.Config...)
	if err != nil {
		conf = nil // reported with its own file
	}
	speller := sync.OnceValue(func() *typed.Speller {
		lex, _ := formats.Load[*lexicon.Lexicon](c.Lexicon, formats.Options{Encoding: opts.Encoding}) // reported with its own file
		return typed.New(cmp.Or(lex, &lexicon.Lexicon{}), "")
	})
	spell := func(labels []transcript.Label) []transcript.Label { return speller().Spell(labels) }
	warn := opts.Warn
	opts.Warn = func(p formats.Problem) {
		if p.Code == "" { // a recording or a transcript without the other
			p.Code = "unpaired"
			f.Report(p)
		} else if warn != nil {
			warn(p)
		}
	}
	source, err := speech.Open(c.ctx, speech.Files{Speech: c.Speech}, speech.Options{Files: opts, Config: conf, Spell: spell})
	if err != nil {
		f.Report(fault(err))
		return f
	}
	if c.addUtterances(f, source); source.InFolder() && c.Transcripts == "" {
		c.addWords(f, source)
	}
	return f
}

// addWords reads the transcripts that lie beside the recordings of a corpus folder.
func (c *checker) addWords(f *audit.File, source *speech.Corpus) {
	if err := source.NeedTranscripts(); err != nil {
		f.Report(fault(err))
		return
	}
	for u, err := range source.All() {
		var words []string
		if err == nil && c.Lexicon == "" {
			_, err = u.Transcript()
		} else if err == nil {
			words, err = u.Words()
		}
		if f.AddWords(words); err != nil {
			f.Report(fault(err))
		}
	}
}

// addListedSpeech reads the entries of a script. Those of a script with one
// name on a line may be relative to its folder.
func (in *input) addListedSpeech(f *audit.File, entries []string, oneName bool, opts formats.Options) {
	source, err := speech.FromArgs(entries, speech.Options{Files: opts})
	if _, missing := os.Stat(entries[0]); missing != nil && oneName {
		if beside, besideErr := speech.Open(context.Background(), speech.Files{Speech: in.path}, speech.Options{Files: opts}); besideErr == nil {
			source = beside
		}
	}
	if err != nil {
		f.Report(fault(err))
		return
	}
	in.checker.addUtterances(f, source)
}

func (c *checker) addUtterances(f *audit.File, source *speech.Corpus) {
	done := 0
	c.Progress("speech", done, source.Len())
	for u, err := range source.All() {
		if c.ctx.Err() != nil {
			return
		}
		var d speech.Data
		if err == nil {
			d, err = u.Read()
		}
		switch {
		case err != nil:
			f.Report(fault(err))
		case d.Features != nil:
			m := *d.Features
			m.Name = u.Name
			f.Add(&m)
		default:
			f.AddAs(u.Name, d.Audio)
		}
		done++
		c.Progress("speech", done, source.Len())
	}
}
