package adapt

import (
	"fmt"
	"path/filepath"

	"github.com/accentkit/accentkit/internal/shell"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/demo"
)

type demoCommand struct {
	Dir        string `arg:"" optional:"" default:"accentkit-demo" help:"The folder for the inputs and the result."`
	InputsOnly bool   `help:"Write the inputs and print the adapt command, without running it."`
}

func (c *demoCommand) Run(env *cli.Env) error {
	inputs := filepath.Join(c.Dir, "inputs")
	if err := demo.Write(inputs); err != nil {
		return err
	}
	in := func(name string) string { return filepath.Join(inputs, name) }
	args := []string{
		"adapt", "--model", in("hmmdefs"), "--hmmlist", in("hmmlist"), "--lexicon", in("dict"), "--config", in("config"),
		"--speech", in("accented.scp"), "--transcripts", in("accented.mlf"), "--speakers", in("accented.utt2spk"),
		"--source", in("source.mmf"), "--lm", in("lm.arpa"), "-o", filepath.Join(c.Dir, "adapted"),
	}
	env.Printf("The speech in %s is synthetic. Its planted accent: %s.\n\n  accentkit %s\n\n", inputs, demo.Planted, shell.Line(args))
	if c.InputsOnly {
		return nil
	}
	// The printed line is what runs, through the same parser as a user's.
	program := cli.Program{Name: "accentkit", Commands: Commands()}
	inner := &cli.Env{Context: env.Context, Stdin: env.Stdin, Stdout: env.Stdout, Stderr: env.Stderr}
	if program.Run(inner, append(args, "--jobs", fmt.Sprint(env.Jobs))) != 0 {
		return cli.ErrReported
	}
	return nil
}
