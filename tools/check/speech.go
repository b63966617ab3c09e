package check

import (
	"context"
	"os"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/config"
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
	if source, err := speech.Open(c.ctx, speech.Files{Speech: c.Speech}, speech.Options{Files: opts, Config: conf}); err != nil {
		f.Report(fault(err))
	} else {
		c.addUtterances(f, source)
	}
	return f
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
