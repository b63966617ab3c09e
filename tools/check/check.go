// Package check finds what is wrong with a set of files: each alone, and all
// against each other. It also repairs what has only one right repair.
//
// It reads every built-in format, and any other that the program registers.
package check

import (
	"context"
	"errors"
	"slices"

	"github.com/accentkit/accentkit/formats"
	_ "github.com/accentkit/accentkit/formats/all" // every codec
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/kaldi/datadir"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/check/internal/audit"
	_ "github.com/accentkit/accentkit/transforms/pronounce" // the types of accents and speaker spaces
)

// Options name the files. At least one is needed.
type Options struct {
	// Paths are files, folders or Kaldi specifiers of any kind, which is detected.
	Paths []string

	// The files of a recogniser and its data. Their kind is known, and they are never repaired.
	Model, Config                 []string
	HMMList, Lexicon, Network, LM string
	Speech, Transcripts, Speakers string

	// Fix, if not empty, is the file or folder that gets repaired copies of Paths.
	// No input is ever changed.
	Fix string

	// Files says how to read. Its Format applies to Paths only.
	Files formats.Options
	// Progress, if not nil, is called with done at 0 as a stage starts, and then
	// after each file or utterance. The total is not positive if it is unknown.
	Progress func(stage string, done, total int)
}

// ErrOptions matches an error that lies in the [Options], not in a file.
var ErrOptions = errors.New("the options cannot be used")

type optionsError string

func (e optionsError) Error() string      { return string(e) }
func (optionsError) Is(target error) bool { return target == ErrOptions }

// checker is one call of [Run].
type checker struct {
	Options
	ctx context.Context
}

// Run checks the files. One that is missing or unreadable is a problem in the
// report. An error means bad options, a failed write, or that ctx is done.
func Run(ctx context.Context, opts Options) (*Report, error) {
	c := &checker{opts, ctx}
	if c.Progress == nil {
		c.Progress = func(string, int, int) {}
	}
	inputs := c.inputs()
	switch _, err := formats.Lookup(c.Files.Format); {
	case c.Files.Format != "" && err != nil:
		return nil, optionsError(err.Error())
	case len(inputs) == 0 && c.Speech == "":
		return nil, optionsError("name the files to check")
	case c.Fix != "" && len(c.Paths) == 0:
		return nil, optionsError("check.Options.Fix has no file to repair; those of the recogniser are only consulted")
	}
	for _, in := range inputs {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		defer in.close()
		in.detect()
	}
	for _, in := range inputs {
		in.settle(inputs)
	}
	c.shareHints(inputs)
	var r Report
	if c.Fix != "" {
		var err error
		if r.Changes, r.Written, err = c.fix(inputs); err != nil {
			return nil, err
		}
	}
	files := c.examine(inputs)
	if c.Speech != "" {
		files = append(files, c.examineSpeech())
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	r.fill(inputs, audit.Problems(files...))
	for i, f := range files {
		// The parts of one set of models are read together.
		if len(files) > 1 && !f.Compared() && (i == len(inputs) || inputs[i].format != nil && !inputs[i].joined) {
			r.Uncompared = append(r.Uncompared, f.Name)
		}
	}
	return &r, nil
}

func (c *checker) inputs() []*input {
	opts := c.Files
	opts.Format, opts.Pedantic = "", true
	var inputs []*input
	add := func(kind formats.Kind, paths ...string) {
		for _, path := range paths {
			if path != "" && !slices.ContainsFunc(inputs, func(in *input) bool { return in.path == path }) {
				inputs = append(inputs, &input{checker: c, path: path, wanted: kind, opts: opts, file: &audit.File{Name: path}})
			}
		}
	}
	add("", c.Paths...)
	for _, in := range inputs {
		in.opts.Format = c.Files.Format
	}
	add(hmm.DataKind, c.Model...)
	add(hmm.ListKind, c.HMMList)
	add(lexicon.DataKind, c.Lexicon)
	add(config.DataKind, c.Config...)
	add(lattice.DataKind, c.Network)
	add(ngram.DataKind, c.LM)
	add(transcript.DataKind, c.Transcripts)
	add(datadir.SpeakerKind, c.Speakers)
	add(symbols.DataKind, opts.Settings["words"], opts.Settings["phones"])
	return inputs
}

// shareHints lets one file settle what is ambiguous in another.
func (c *checker) shareHints(inputs []*input) {
	for _, in := range inputs {
		if in.is(lattice.DataKind) && c.Lexicon != "" {
			in.opts = in.opts.With("lexicon", c.Lexicon)
		}
		for _, other := range inputs {
			if in.is(lexicon.DataKind) && other.is(hmm.ListKind) && other.path != "-" {
				in.opts = in.opts.With("hmmlist", other.path)
			}
		}
	}
}
