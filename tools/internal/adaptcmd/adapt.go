package adaptcmd

import (
	"fmt"
	"os/exec"
	"strings"
	"time"

	"github.com/accentkit/accentkit/tools/adapt"
	"github.com/accentkit/accentkit/tools/adapt/queue"
	"github.com/accentkit/accentkit/tools/adapt/report"
	"github.com/accentkit/accentkit/tools/internal/bilingualcmd"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

type adaptCommand struct {
	Inputs         adapt.Inputs        `embed:""`
	Source         bilingualcmd.Source `embed:"" group:"First language"`
	Map            string              `group:"First language" placeholder:"FILE" help:"A phone map, in place of one counted from the speech or made from IPA features."`
	SourcePhoneSet string              `group:"First language" placeholder:"NAME|FILE" help:"The source's phone set, if it is not detected."`

	Output       string   `short:"o" placeholder:"DIR" help:"The folder for the adapted recogniser and the report."`
	Methods      []string `placeholder:"NAME" help:"Try only these: merge, parallel, combine, weights, mllr, map, grow, mmi, rebuild, blend, simplify, tables, trees, contexts, rescore."`
	NativeLoss   float64  `default:"3" placeholder:"PERCENT" help:"How much errors on --native-speech may rise, relative to the original's."`
	SkipUnusable bool     `help:"Leave out utterances that fail the check of the inputs, in place of stopping."`

	Cmd          string `group:"Cluster" xor:"queue" placeholder:"SCRIPT" help:"Run shards through Kaldi's run.pl, queue.pl or slurm.pl, with its options."`
	Slurm        bool   `group:"Cluster" xor:"queue" help:"Submit shards as Slurm job arrays."`
	SlurmOptions string `group:"Cluster" placeholder:"OPTIONS" help:"Further options for sbatch, such as '--partition=short --mem=2G'."`
	Shards       int    `group:"Cluster" default:"8" placeholder:"N" help:"Into how many shards each pass over the speech is divided."`
	Retries      int    `group:"Cluster" default:"2" placeholder:"N" help:"How often a failed or lost shard is repeated."`

	// The queue runs this same command, with these two flags, for each shard.
	Task  string `hidden:"" and:"shard"`
	Shard string `hidden:"" and:"shard"`
}

func (c *adaptCommand) Run(env *cli.Env) error {
	if c.Task != "" {
		var shard, shards int
		if _, err := fmt.Sscanf(c.Shard, "%d/%d", &shard, &shards); err != nil || shard < 1 || shard > shards {
			return cli.Usagef("--shard: found %q, expected I/N with I from 1 to N", c.Shard)
		}
		return adapt.RunShard(env, c.Task, shard, shards)
	}
	if c.Output == "" {
		return cli.Usagef("name the output folder with -o")
	}
	if !(c.NativeLoss >= 0) {
		return cli.Usagef("--native-loss must not be negative")
	}
	opts := adapt.Options{
		Dir: c.Output, Map: c.Map, SourcePhoneSet: c.SourcePhoneSet, SourceFiles: c.Source.Source,
		Methods: c.Methods, NativeLoss: c.NativeLoss, SkipUnusable: c.SkipUnusable, Shards: c.Shards,
	}
	var err error
	if opts.Dispatcher, err = c.dispatcher(env); err != nil {
		return err
	}
	if len(c.Source.Source) > 0 {
		if opts.Source, err = c.Source.Load(env); err != nil {
			return err
		}
	}
	summary, err := adapt.Run(env, c.Inputs, opts)
	if err == nil {
		printSummary(env, summary)
	}
	return err
}

func (c *adaptCommand) dispatcher(env *cli.Env) (*queue.Dispatcher, error) {
	d := &queue.Dispatcher{Retries: c.Retries, Grace: 10 * time.Second, Warnf: env.Warnf}
	switch {
	case c.Shards < 1 || c.Retries < 0:
		return nil, cli.Usagef("--shards must be positive and --retries not negative")
	case c.SlurmOptions != "" && !c.Slurm:
		return nil, cli.Usagef("--slurm-options needs --slurm")
	case c.Slurm:
		d.Queue = queue.Slurm(strings.Fields(c.SlurmOptions))
		_, err := exec.LookPath("sbatch")
		return d, err
	case c.Cmd != "":
		script := queue.KaldiScript(strings.Fields(c.Cmd))
		d.Queue = script
		return d, script.Check(c.Output)
	}
	return nil, nil
}

// printSummary ends with the error rates and the command that decodes.
func printSummary(env *cli.Env, s *report.Summary) {
	for _, note := range s.Notes {
		env.Printf("Note: %s\n", note)
	}
	for _, step := range s.Steps {
		env.Printf("Kept %s: %s\n", step.Method, step.Description)
	}
	env.Printf("Wrote %s\n", strings.Join(s.Files, " "))
	last := len(s.Commands) - 1
	for _, command := range s.Commands[:last] {
		env.Printf("%s\n  %s\n", command.Purpose, command.Line)
	}
	env.Printf("\n%s\n", s.Verdict)
	if s.Measured && s.Before.NativeWER != nil {
		env.Printf("Native word error rate: %.1f%% before, %.1f%% after\n", *s.Before.NativeWER, *s.After.NativeWER)
	}
	if s.Measured {
		env.Printf("Word error rate: %.1f%% before, %.1f%% after\n", s.Before.WER, s.After.WER)
	}
	env.Printf("%s\n  %s\n", s.Commands[last].Purpose, s.Commands[last].Line)
}
