package bilingual

import (
	"fmt"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/phonemap"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/internal/phoneset"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/transforms/bilingual"
)

// modelFlags are the inputs and outputs of all three transforms.
type modelFlags struct {
	Target  []string     `name:"model" short:"H" aliases:"target" sep:"none" placeholder:"FILE" help:"Models of the language being spoken; repeat for several files."`
	Script  string       `name:"model-script" aliases:"script" short:"S" placeholder:"FILE" help:"A script that names further target files."`
	Hmmlist string       `placeholder:"FILE" help:"The target's HMM list or tied list."`
	Tree    string       `placeholder:"FILE" help:"The tree of a Kaldi target model, if it is not beside it."`
	Phones  string       `name:"phone-table" aliases:"phones" placeholder:"FILE" help:"The phones.txt of a Kaldi target model, if it is not beside it."`
	Source  flags.Source `embed:""`
	Map     string       `required:"" placeholder:"FILE" help:"Lines of target phone and source phone; see 'accentkit map'."`

	Output string   `short:"o" xor:"output" placeholder:"FILE" help:"Write the whole set to one file, in the target's format."`
	MMF    string   `short:"w" xor:"output" placeholder:"FILE" help:"The same as -o, by HHEd's name."`
	Dir    string   `short:"M" xor:"output" placeholder:"DIR" help:"Write the set to files with the targets' names in this folder."`
	Binary bool     `short:"B" help:"Write a binary MMF."`
	Config []string `short:"C" sep:"none" placeholder:"FILE" help:"An HTK configuration file; SAVEBINARY acts as -B."`
}

type transform func(target, source *hmm.Set, m bilingual.Map) (*hmm.Set, bilingual.Report, error)

func (f *modelFlags) run(env *cli.Env, weights []float64, apply transform) error {
	opts := env.Options()
	if f.Script != "" {
		files, err := htkcli.ReadScript(f.Script, opts)
		if err != nil {
			return err
		}
		f.Target = append(f.Target, files...)
	}
	if len(f.Target) == 0 || len(f.Source.Source) == 0 {
		return cli.Usagef("name both model sets, with --model and --source")
	}
	if f.Output+f.MMF+f.Dir == "" {
		return cli.Usagef("name the output, with -o FILE or -M DIR")
	}
	for _, w := range weights {
		if !(w >= 0 && w <= 1) {
			return cli.Usagef("--weight is %g; it must lie between 0 and 1", w)
		}
	}
	conf, err := config.Load(opts, f.Config...)
	if err != nil {
		return err
	}
	scope := conf.For("HMODEL")
	output := modelio.Output{File: f.Output + f.MMF, Dir: f.Dir, Binary: scope.Bool("SAVEBINARY", false) || f.Binary}
	if err := scope.Err(); err != nil {
		return err
	}
	m, err := phonemap.Load(f.Map, opts)
	if err != nil {
		return err
	}
	target, err := modelio.Load(modelio.WithKaldi(opts, f.Tree, f.Phones), f.Target, f.Hmmlist)
	if err != nil {
		return err
	}
	source, err := f.Source.Load(env)
	if err != nil {
		return err
	}
	result, report, err := apply(target, source, bilingual.Map(m))
	if err != nil {
		return fmt.Errorf("%s with %s by %s: %w", f.Target[len(f.Target)-1], f.Source.Source[len(f.Source.Source)-1], f.Map, err)
	}
	if err := output.Save(opts, result); err != nil {
		return err
	}
	phoneset.WarnUnmapped(opts, f.Map, report)
	return nil
}

type merge struct {
	Flags       modelFlags `embed:""`
	Weight      float64    `default:"0.5" help:"The source's share of each mixture."`
	MaxMixtures int        `placeholder:"N" help:"Reduce each merged mixture to N components, joining the closest."`
}

func (c *merge) Run(env *cli.Env) error {
	if c.MaxMixtures < 0 {
		return cli.Usagef("--max-mixtures must be positive")
	}
	return c.Flags.run(env, []float64{c.Weight}, func(target, source *hmm.Set, m bilingual.Map) (*hmm.Set, bilingual.Report, error) {
		return bilingual.Merge(target, source, m, bilingual.MergeOptions{Weight: c.Weight, MaxComponents: c.MaxMixtures})
	})
}

type parallel struct {
	Flags  modelFlags `embed:""`
	Weight float64    `default:"0.5" help:"The probability of entering the source's branch."`
}

func (c *parallel) Run(env *cli.Env) error {
	return c.Flags.run(env, []float64{c.Weight}, func(target, source *hmm.Set, m bilingual.Map) (*hmm.Set, bilingual.Report, error) {
		return bilingual.Parallel(target, source, m, c.Weight)
	})
}

type combine struct {
	Flags   modelFlags `embed:""`
	Weight  []float64  `default:"0.3" help:"How far to move: one number, or one for each dimension with commas between."`
	Pairing string     `default:"transport" enum:"transport,nearest" help:"Which source components a target component moves towards: ${enum}."`
}

func (c *combine) Run(env *cli.Env) error {
	return c.Flags.run(env, c.Weight, func(target, source *hmm.Set, m bilingual.Map) (*hmm.Set, bilingual.Report, error) {
		return bilingual.Combine(target, source, m, bilingual.CombineOptions{Weights: c.Weight, Pairing: bilingual.Pairing(c.Pairing)})
	})
}
