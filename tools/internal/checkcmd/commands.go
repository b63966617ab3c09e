// Package checkcmd holds the command that checks and repairs files.
package checkcmd

import (
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/kaldi/datadir"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/internal/audit"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{{
		Path: "check", Summary: "Find what is wrong with files, alone and against each other.",
		Details: "Each file's kind is detected from its content; the flags for a recogniser's files say it outright. " +
			"All problems are listed in one run. The exit status is 1 if any is an error.\n\n" +
			"--fix repairs the FILE arguments where there is only one right repair, and lists each change. " +
			"Files given by flags are only consulted. No input is ever changed.",
		Example: "accentkit check words.mlf dict hmmdefs hmmlist train.scp\naccentkit check --fix -o text.fixed text --lexicon lexicon.txt",
		New:     func() cli.Runner { return &check{Settings: cli.NewSettings("hmmlist", "lexicon")} },
	}}
}

type check struct {
	Files  []string `arg:"" optional:"" name:"file" help:"Files, folders or Kaldi specifiers; - is standard input."`
	From   string   `placeholder:"FORMAT" help:"The format of every FILE, if detection fails."`
	JSON   bool     `help:"Print JSON."`
	Strict bool     `help:"Fail on warnings too."`
	Most   int      `default:"50" placeholder:"N" help:"Print at most N problems of each sort; JSON has them all."`
	Fix    bool     `help:"Write repaired copies."`
	Output string   `short:"o" placeholder:"OUT" help:"The repaired file, or a folder for several."`

	Model       []string `group:"Recogniser" sep:"none" placeholder:"FILE" help:"Acoustic model; repeat for one in several files."`
	HMMList     string   `group:"Recogniser" name:"hmmlist" placeholder:"FILE" help:"HTK's list of models, or tied list."`
	Lexicon     string   `group:"Recogniser" placeholder:"FILE" help:"Pronunciations."`
	Config      []string `group:"Recogniser" sep:"none" placeholder:"FILE" help:"HTK configuration (repeatable)."`
	Network     string   `group:"Recogniser" placeholder:"FILE" help:"Word network."`
	LM          string   `group:"Recogniser" name:"lm" placeholder:"FILE" help:"Language model."`
	Speech      string   `group:"Recogniser" placeholder:"PATH" help:"Audio or features: a script, file, folder, Kaldi table or data directory."`
	Transcripts string   `group:"Recogniser" placeholder:"FILE" help:"What was said."`
	Speakers    string   `group:"Recogniser" placeholder:"FILE" help:"Each utterance's speaker."`

	Settings cli.Settings `embed:""`
}

func (c *check) Run(env *cli.Env) error {
	inputs := c.inputs(env)
	switch _, err := formats.Lookup(c.From); {
	case c.From != "" && err != nil:
		return cli.Usagef("%w", err)
	case len(inputs) == 0 && c.Speech == "":
		return cli.Usagef("name the files to check")
	case c.Fix != (c.Output != ""):
		return cli.Usagef("--fix and -o go together")
	case c.Fix && len(c.Files) == 0:
		return cli.Usagef("--fix repairs the FILE arguments, and there are none")
	}
	for _, in := range inputs {
		defer in.close()
		in.detect()
	}
	c.shareHints(inputs)
	var r report
	if c.Fix {
		var err error
		if r.Changes, r.Written, err = c.fix(inputs); err != nil {
			return err
		}
	}
	files := examine(inputs)
	if c.Speech != "" {
		f := &audit.File{Name: c.Speech}
		addSpeech(f, env.Options(), c.Speech, c.Config)
		files = append(files, f)
	}
	r.fill(inputs, audit.Problems(files...))
	out := env.Stdout
	if c.Output == "-" {
		out = env.Stderr
	}
	if err := r.write(out, c.JSON, c.Most); err != nil {
		return err
	}
	if r.Errors > 0 || c.Strict && r.Warnings > 0 {
		return cli.ErrReported
	}
	return nil
}

func (c *check) inputs(env *cli.Env) []*input {
	opts := env.Options()
	opts.Settings, opts.Pedantic = c.Settings.Values(), true
	var inputs []*input
	add := func(kind formats.Kind, paths ...string) {
		for _, path := range paths {
			if path != "" && !slices.ContainsFunc(inputs, func(in *input) bool { return in.path == path }) {
				inputs = append(inputs, newInput(path, kind, opts))
			}
		}
	}
	add("", c.Files...)
	for _, in := range inputs {
		in.opts.Format = c.From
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
func (c *check) shareHints(inputs []*input) {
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

// targetKind returns the kind of features that a configuration asks for, or nil.
func targetKind(conf *config.Config) (*feature.Kind, error) {
	s, ok := conf.For("HPARM").Lookup("TARGETKIND")
	if !ok {
		return nil, nil
	}
	kind, err := feature.ParseKind(s.Value)
	if err != nil {
		return nil, s.Position.Errorf("TARGETKIND: %w", err)
	}
	if kind.Base() == feature.Anon {
		return nil, nil
	}
	return &kind, nil
}
