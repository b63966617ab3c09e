package adaptcmd

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/adapt/queue"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/synthetic"
)

type demo struct {
	Dir        string `arg:"" optional:"" default:"accentkit-demo" help:"The folder for the inputs and the result."`
	InputsOnly bool   `help:"Write the inputs and print the adapt command, without running it."`
}

func (c *demo) Run(env *cli.Env) error {
	inputs := filepath.Join(c.Dir, "inputs")
	if err := writeDemo(inputs); err != nil {
		return err
	}
	in := func(name string) string { return filepath.Join(inputs, name) }
	args := []string{
		"adapt", "--model", in("hmmdefs"), "--hmmlist", in("hmmlist"), "--lexicon", in("dict"), "--config", in("config"),
		"--speech", in("accented.scp"), "--transcripts", in("accented.mlf"), "--speakers", in("accented.utt2spk"),
		"--source", in("source.mmf"), "--lm", in("lm.arpa"), "-o", filepath.Join(c.Dir, "adapted"),
	}
	env.Printf("The speech in %s is synthetic. Its planted accent: %s.\n\n  accentkit %s\n\n", inputs, synthetic.Planted, queue.Quote(args...))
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

func writeDemo(dir string) error {
	// The scripts name their files in full, so that they work from any folder.
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Join(dir, "features"), 0o777); err != nil {
		return err
	}
	l, in := synthetic.New(), func(name string) string { return filepath.Join(dir, name) }
	var none formats.Options
	return errors.Join(
		formats.Save(in("hmmdefs"), "htk-mmf", l.Target, none),
		formats.Save(in("hmmlist"), "htk-hmmlist", l.Target.List, none),
		formats.Save(in("source.mmf"), "htk-mmf", l.Source, none),
		formats.Save(in("dict"), "htk-dict", l.Lexicon, none),
		formats.Save(in("lm.arpa"), "arpa", l.LM, none),
		formats.WriteFile(in("config"), none, func(out *formats.Output) error {
			out.WriteString("# The features are synthetic.\nTARGETKIND = USER\n")
			return nil
		}),
		writeSpeech(dir, "accented", l.Speak("accented", 8, 12, true)),
		writeSpeech(dir, "native", l.Speak("native", 4, 12, false)),
	)
}

// writeSpeech writes feature files, and a script, an MLF and an utt2spk for them.
func writeSpeech(dir, name string, utterances []synthetic.Utterance) error {
	var none formats.Options
	var script, speakers []byte
	var transcripts []*transcript.Utterance
	for _, u := range utterances {
		path := filepath.Join(dir, "features", u.Features.Name+".usr")
		if err := formats.Save(path, "htk-param", u.Features, none); err != nil {
			return err
		}
		if len(formats.Fields(path)) > 1 {
			path = `"` + path + `"`
		}
		script, speakers = fmt.Appendln(script, path), fmt.Appendln(speakers, u.Features.Name, u.Speaker)
		transcripts = append(transcripts, transcript.New(u.Features.Name, u.Words...))
	}
	text := func(ext string, data []byte) error {
		return formats.WriteFile(filepath.Join(dir, name+ext), none, func(out *formats.Output) error {
			out.Write(data)
			return nil
		})
	}
	return errors.Join(text(".scp", script), text(".utt2spk", speakers),
		formats.Write(filepath.Join(dir, name+".mlf"), "htk-mlf", formats.Values(transcripts...), none))
}
