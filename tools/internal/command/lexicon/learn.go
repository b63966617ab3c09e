package lexicon

import (
	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/accentjson"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

type learn struct {
	Output        string   `short:"o" required:"" placeholder:"FILE" help:"The accent to write."`
	Method        string   `enum:"tables,trees" default:"tables" help:"Subword parse tables, or a tree for each phone."`
	AsPublished   bool     `help:"Follow the paper's procedure and settings, here and in lexicon expand."`
	RuleThreshold *float64 `placeholder:"P" help:"Use only changes of a phone that are likelier than this (default 0; the trees' paper has 0.3)."`

	Layers       []pronounce.Layer `group:"Tables" placeholder:"LAYER" help:"Any of phone, cluster, syllable and word (default phone,cluster,syllable)."`
	Context      *string           `group:"Tables" enum:"class,left-right,full" placeholder:"KIND" help:"What a cell is conditioned on: class (the default), left-right or full."`
	LayerWeights []float64         `group:"Tables" placeholder:"W" help:"One weight for each layer. By default they are estimated on held-out observations."`
	Smoothing    *float64          `group:"Tables" placeholder:"N" help:"Observations that a cell borrows from the layer below (default 20)."`

	Confusion *float64 `group:"Trees" placeholder:"P" help:"Rate that a triphone's confusion must exceed in the first pass (default 0.02, or 0 for --recognised alone; the paper has 0.15)."`
	MinLeaf   *int     `group:"Trees" placeholder:"N" help:"Fewest observations in a leaf (default 10)."`
	MinGain   *float64 `name:"split-gain" aliases:"min-gain" group:"Trees" placeholder:"F" help:"Held-out log likelihood that a split must gain (default 5)."`

	Evidence evidenceFlags `embed:""`
}

func (c *learn) options() (pronounce.LearnOptions, error) {
	opts := pronounce.DefaultLearnOptions(pronounce.Method(c.Method))
	if trees := opts.Method == pronounce.TreeMethod; trees && (c.Layers != nil || c.Context != nil || c.LayerWeights != nil || c.Smoothing != nil) {
		return opts, cli.Usagef("--layers, --context, --layer-weights and --smoothing need --method tables")
	} else if !trees && (c.Confusion != nil || c.MinLeaf != nil || c.MinGain != nil) {
		return opts, cli.Usagef("--confusion, --min-leaf and --split-gain need --method trees")
	}
	if c.AsPublished {
		if c.Layers != nil || c.Context != nil || c.Smoothing != nil || c.Confusion != nil || c.RuleThreshold != nil {
			return opts, cli.Usagef("--as-published sets --layers, --context, --smoothing, --confusion and --rule-threshold, so it does not go with them")
		}
		if err := c.Evidence.checkPublished(opts.Method); err != nil {
			return opts, err
		}
		opts = pronounce.PublishedLearnOptions(opts.Method)
	}
	if c.Layers != nil {
		opts.Tables.Layers = c.Layers
	}
	if c.LayerWeights != nil {
		opts.Tables.Weights = c.LayerWeights
	}
	override(&opts.Tables.Context, (*pronounce.Context)(c.Context))
	override(&opts.Tables.Smoothing, c.Smoothing)
	override(&opts.Trees.MinLeaf, c.MinLeaf)
	override(&opts.Trees.MinGain, c.MinGain)
	override(&opts.RuleThreshold, c.RuleThreshold)
	override(&opts.Confusion, c.Confusion)
	if err := opts.Validate(); err != nil {
		return opts, cli.Usagef("%w", err)
	}
	return opts, nil
}

func (c *learn) Run(env *cli.Env) error {
	opts, err := c.options()
	if err != nil {
		return err
	}
	w, err := c.Evidence.open(env)
	if err != nil {
		return err
	}
	counts, err := w.count(opts)
	if err != nil {
		return err
	}
	if opts.Method == pronounce.TreeMethod && w.listener == nil && (w.Aligned != "" || c.Confusion != nil) {
		counts = counts.Confirm(opts.Confusion)
	}
	accent, err := w.language.Estimate(counts, opts)
	if err != nil {
		return err
	}
	rules, err := accent.Rules(0, 1)
	if err != nil {
		return err
	}
	if len(rules) == 0 {
		env.Warnf("every word was said as the lexicon has it, so the accent changes nothing; --recognised should hold what was really said")
	}
	if err := formats.Save(c.Output, accentjson.Accent, accent, env.Options()); err != nil {
		return err
	}
	env.Notef("learnt from %d spoken words", accent.Observed)
	return nil
}
