package modeladapt

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/stats"
	"github.com/accentkit/accentkit/formats/phonemap"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/internal/speakerxform"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/mllr"
	"github.com/accentkit/accentkit/transforms/speaker"
	"github.com/accentkit/accentkit/transforms/train"
)

const adaptDetails = `The speech is labelled in one of three ways: by --transcripts with --lexicon, by --phone-labels, or, with --network or --lm, by a first recognition pass.

The methods are mllr (transforms of the means), cmllr (of the features; Kaldi's fMLLR), map (for minutes or hours), ml (plain re-estimation) and lmc (towards --source models; it reports accent strength). Several apply in turn: mllr,map does best on a few sentences.

For a group, -o is a model file; cmllr, or a name ending in .xform, gives a transform. With --per-speaker it is a folder of SPEAKER.xform files for --transforms, or of models where a transform cannot hold the result. ark:FILE takes cmllr as Kaldi's matrices.`

type adapt struct {
	Method     []speaker.Method `default:"map" placeholder:"METHOD" help:"map (the default), mllr, cmllr, ml or lmc; or several, with commas between."`
	PerSpeaker bool             `help:"Adapt to each speaker separately."`
	Sentences  int              `placeholder:"N" help:"Use only the first N utterances of each speaker."`
	Passes     *int             `placeholder:"N" help:"Passes of each method (default 2 with mllr or cmllr, else 4)."`
	Weights    bool             `name:"mixture-weights" aliases:"weights" help:"Let the mixture weights follow even a little speech, as merged models need. It is on for mllr,map."`
	Output     string           `short:"o" placeholder:"PATH" help:"Where the result goes; see above."`
	Dir        string           `short:"M" placeholder:"DIR" help:"Write a group's models to files of their old names in this folder."`
	Binary     bool             `short:"B" help:"Write HTK's files in binary."`
	JSON       bool             `name:"json" help:"Print the summary as JSON."`

	Update string   `group:"MAP and ML" placeholder:"FLAGS" help:"Update m)eans v)ariances w)eights t)ransitions (default mvw; mw after mllr)."`
	Tau    *float64 `group:"MAP and ML" placeholder:"F" help:"The frames that a Gaussian's old parameters count for in MAP (default 10)."`

	Classes   int      `group:"Transforms" placeholder:"N" help:"Grow a regression tree of N classes, up to 256; by default there is one transform."`
	Stats     string   `group:"Transforms" placeholder:"FILE" help:"HERest's state occupancies, to weight the tree's Gaussians."`
	MinFrames *float64 `group:"Transforms" placeholder:"N" help:"The frames that a transform needs (default 200)."`
	Blocks    []int    `group:"Transforms" placeholder:"N" help:"The sizes of the matrix's diagonal blocks, such as 13,13,13; by default it is full."`
	Prior     *float64 `group:"Transforms" placeholder:"F" help:"The frames that the identity counts for; 0 is plain maximum likelihood (default 500)."`
	Variances bool     `group:"Transforms" help:"With mllr, scale the variances too."`

	Source       flags.Source `embed:"" group:"LMC"`
	Map          string       `group:"LMC" placeholder:"FILE" help:"Lines of target phone and source phone; see 'accentkit map'."`
	PerDimension bool         `group:"LMC" help:"Move each dimension by its own weight."`
	AsPublished  bool         `group:"LMC" help:"With lmc alone, estimate a weight for each dimension of each state, as in Witt and Young's equation."`

	Shard flags.Shard `group:"Several machines" placeholder:"I/N" help:"Make one pass over every Nth utterance, from the Ith, and write its sums to -o."`
	Sums  []string    `group:"Several machines" placeholder:"FILE" help:"End that pass from the sums of all shards, in place of speech; commas between."`

	PhoneLabels string `group:"Data" placeholder:"FILE" help:"The phones of each utterance, or an alignment, in place of --transcripts and --lexicon."`

	Script string `group:"HTK's names" short:"S" placeholder:"FILE" help:"The same as --speech."`
	MMF    string `group:"HTK's names" short:"w" placeholder:"FILE" help:"The same as -o."`

	Models  flags.Model   `embed:""`
	Lexicon flags.Lexicon `embed:""`
	Grammar flags.Grammar `embed:""`
	Search  flags.Search  `embed:""`
	Data    flags.Data    `embed:""`
}

const maxClasses = 256

func (c *adapt) uses(methods ...speaker.Method) bool {
	return slices.ContainsFunc(c.Method, func(m speaker.Method) bool { return slices.Contains(methods, m) })
}

func (c *adapt) split() bool { return c.Shard != flags.Shard{} || len(c.Sums) > 0 }

// checkFlags refuses those that the methods would ignore.
func (c *adapt) checkFlags() error {
	for _, rule := range []struct {
		given bool
		flags string
		with  []speaker.Method
	}{
		{c.Update != "", "--update", []speaker.Method{speaker.MAP, speaker.ML}},
		{c.Tau != nil, "--tau", []speaker.Method{speaker.MAP}},
		{c.Classes != 0 || c.MinFrames != nil || c.Blocks != nil || c.Prior != nil, "--classes, --min-frames, --blocks or --prior", []speaker.Method{speaker.MLLR, speaker.CMLLR}},
		{c.Variances, "--variances", []speaker.Method{speaker.MLLR}},
		{c.Weights, "--mixture-weights", []speaker.Method{speaker.MLLR, speaker.MAP, speaker.LMC}},
		{c.Source.Source != nil || c.Map != "" || c.PerDimension, "--source, --map or --per-dimension", []speaker.Method{speaker.LMC}},
	} {
		if rule.given && !c.uses(rule.with...) {
			return cli.Usagef("%s needs a --method among %v", rule.flags, rule.with)
		}
	}
	for _, v := range []*float64{c.Tau, c.MinFrames, c.Prior} {
		if v != nil && (!(*v >= 0) || math.IsInf(*v, 0)) {
			return cli.Usagef("--tau, --min-frames and --prior take finite numbers that are not negative")
		}
	}
	switch {
	case c.Classes < 0 || c.Classes > maxClasses || c.Sentences < 0:
		return cli.Usagef("--classes must lie between 1 and %d, and --sentences must be positive", maxClasses)
	case c.Stats != "" && c.Classes < 2:
		return cli.Usagef("--stats goes with --classes")
	case c.AsPublished && (len(c.Method) > 1 || !c.uses(speaker.LMC) || c.Weights):
		return cli.Usagef("--as-published goes with --method lmc alone, and not with --mixture-weights")
	case c.uses(speaker.LMC) && (c.Source.Source == nil || c.Map == ""):
		return cli.Usagef("lmc needs --source and --map")
	case c.split() && (c.PerSpeaker || c.Sentences > 0 || len(c.Method) > 1 || c.Passes != nil && *c.Passes != 1):
		return cli.Usagef("--shard and --sums make one pass of one method for a group; to split work on speakers, split the speech by speaker")
	case len(c.Sums) > 0 && (c.Data.Speech != "" || c.Shard != flags.Shard{}):
		return cli.Usagef("--sums takes the place of --speech and --shard")
	}
	return nil
}

func setIf[T any](to, given *T) {
	if given != nil {
		*to = *given
	}
}

func (c *adapt) recipe() (r speaker.Recipe, err error) {
	r = speaker.DefaultRecipe(c.Method...)
	setIf(&r.Passes, c.Passes)
	setIf(&r.Update.Prior, c.Tau)
	setIf(&r.Transform.MinOccupancy, c.MinFrames)
	setIf(&r.Transform.Prior, c.Prior)
	r.Transform.Blocks, r.Transform.Variances = c.Blocks, c.Variances
	r.PerDimension, r.PerState = c.PerDimension || c.AsPublished, c.AsPublished
	if c.Weights {
		r.WeightPrior, r.Update.WeightPrior = speaker.LightWeightPrior, speaker.LightWeightPrior
	}
	if c.Update != "" {
		if r.Update.Parameters, err = train.ParseParameters(c.Update); err != nil {
			return r, cli.Usagef("--update: %w", err)
		}
	}
	if err := r.Validate(); err != nil {
		return r, cli.Usagef("%w", err)
	}
	return r, c.checkFlags()
}

// complete adds to the recipe what depends on the models.
func (c *adapt) complete(env *cli.Env, set *hmm.Set, r *speaker.Recipe) (err error) {
	// The base classes go to a file of this name, which must not be another run's.
	name := fmt.Sprint("classes", max(c.Classes, 1))
	if !c.PerSpeaker {
		name = strings.TrimSuffix(filepath.Base(c.Output), "."+speakerxform.Extension)
	}
	r.Transform.Classes = mllr.Global(set)
	r.Transform.Classes.Name = name + ".base"
	if c.Classes > 1 {
		if r.Transform.Tree, err = c.growTree(env, set, name); err != nil {
			return err
		}
		r.Transform.Classes = r.Transform.Tree.BaseClasses
	}
	if !c.uses(speaker.LMC) {
		return nil
	}
	m, err := phonemap.Load(c.Map, env.Options())
	if err != nil {
		return err
	}
	source, err := c.Source.Load(env)
	if err != nil {
		return err
	}
	r.Shifts, _, err = bilingual.Shifts(set, source, bilingual.Map(m), bilingual.ByTransport)
	return err
}

func (c *adapt) growTree(env *cli.Env, set *hmm.Set, name string) (*hmm.RegressionTree, error) {
	opts := mllr.TreeOptions{Name: name, Leaves: c.Classes}
	if c.Stats != "" {
		table, err := stats.Load(c.Stats, env.Options())
		if err != nil {
			return nil, err
		}
		if opts.Occupancy, err = table.ByState(set); err != nil {
			return nil, fmt.Errorf("%s: %w", c.Stats, err)
		}
	}
	return mllr.Tree(set, opts)
}

func (c *adapt) Run(env *cli.Env) error {
	if c.Script != "" && c.Data.Speech != "" || c.MMF != "" && c.Output != "" {
		return cli.Usagef("-S is --speech and -w is -o: give each once")
	}
	c.Data.Speech, c.Output = c.Data.Speech+c.Script, c.Output+c.MMF
	recipe, err := c.recipe()
	if err != nil {
		return err
	}
	out, err := c.destination(env, recipe)
	if err != nil {
		return err
	}
	system, err := c.Models.Open(env, c.Lexicon)
	if err == nil {
		err = system.NeedGaussians()
	}
	if err != nil {
		return err
	}
	if err := c.complete(env, system.Set, &recipe); err != nil {
		return err
	}
	run := &adaptation{adapt: c, env: env, system: system, recipe: recipe, out: out}
	if c.split() {
		return run.onePass()
	}
	return run.everyPass()
}
