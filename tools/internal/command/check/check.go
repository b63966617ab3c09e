// Package check holds the command that checks and repairs files.
package check

import (
	"errors"

	library "github.com/accentkit/accentkit/tools/check"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{{
		Path: "check", Summary: "Find what is wrong with files, alone and against each other.",
		Details: "Each file's kind is detected from its content, its name and the other files; the flags for a recogniser's files say it outright. " +
			"All problems are listed in one run. The exit status is 1 if any is an error.\n\n" +
			"--fix repairs the FILE arguments where there is only one right repair, and lists each change. " +
			"Files given by flags are only consulted. No input is ever changed.",
		Example: "accentkit check words.mlf dict hmmdefs hmmlist train.scp\naccentkit check --fix -o text.fixed text --lexicon lexicon.txt",
		New:     func() cli.Runner { return &command{Settings: cli.NewSettings("hmmlist", "lexicon")} },
	}}
}

type command struct {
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

func (c *command) Run(env *cli.Env) error {
	if c.Fix != (c.Output != "") {
		return cli.Usagef("--fix and -o go together")
	}
	files := env.Options()
	files.Format, files.Settings = c.From, c.Settings.Values()
	bar, shown, steps := cli.Progress{}, "", 0
	report, err := library.Run(env.Context, library.Options{
		Paths: c.Files, Fix: c.Output, Files: files,
		Model: c.Model, HMMList: c.HMMList, Lexicon: c.Lexicon, Config: c.Config, Network: c.Network, LM: c.LM,
		Speech: c.Speech, Transcripts: c.Transcripts, Speakers: c.Speakers,
		Progress: func(stage string, done, total int) {
			if stage != shown || done == 0 {
				bar.Done()
				bar, shown, steps = env.Progress(stage, total), stage, 0
			}
			for ; steps < done; steps++ {
				bar.Step()
			}
		},
	})
	bar.Done()
	if errors.Is(err, library.ErrOptions) {
		return cli.Usagef("%s", cli.AsFlags(err.Error()))
	} else if err != nil {
		return err
	}
	for i, p := range report.Problems {
		report.Problems[i].Message, report.Problems[i].Remedy = cli.AsFlags(p.Message), cli.AsFlags(p.Remedy)
	}
	out := env.Stdout
	if c.Output == "-" {
		out = env.Stderr
	}
	if !c.JSON {
		writeReport(out, report, c.Most)
	} else if err := cli.WriteJSON(out, report); err != nil {
		return err
	}
	if !report.OK || c.Strict && report.Warnings > 0 {
		return cli.ErrReported
	}
	return nil
}
