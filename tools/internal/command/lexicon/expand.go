package lexicon

import (
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/expansion"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// variantFlags is the flags that say which variants enter a lexicon. A nil field was not given.
type variantFlags struct {
	Threshold          *float64 `group:"Variants" placeholder:"P" help:"Least probability of a variant (default 0)."`
	Relative           *float64 `group:"Variants" placeholder:"R" help:"Least ratio of a variant's probability to that of the word's likeliest form (default 0.01)."`
	RuleThreshold      *float64 `group:"Variants" placeholder:"P" help:"Use only changes of a phone that are likelier than this. By default, the accent's own."`
	MaxVariants        *int     `group:"Variants" aliases:"cap,per-word" placeholder:"N" help:"Most new variants of one word (default 16, or what adapt tuned for the accent)."`
	Budget             *float64 `group:"Variants" placeholder:"N" help:"Most new variants for each word on average; 0 sets no limit. By default, at most 300,000 in all."`
	KeepCollisions     bool     `group:"Variants" help:"Keep variants that are also another word's pronunciation."`
	WriteProbabilities *string  `group:"Variants" enum:"best,sum,none" placeholder:"HOW" help:"best gives each word's likeliest form 1 (the default); sum makes them sum to 1; none adds no probabilities."`
	ProbabilityScale   *float64 `group:"Variants" placeholder:"F" help:"Raise probabilities to this power, for a decoder that cannot scale them (default 1)."`
}

func (f variantFlags) options(accents ...*pronounce.Accent) (pronounce.ExpandOptions, error) {
	if slices.ContainsFunc(accents, func(a *pronounce.Accent) bool { return a.Published }) {
		return f.publishedOptions(accents)
	}
	opts := pronounce.DefaultExpandOptions()
	opts.KeepCollisions = f.KeepCollisions
	if len(accents) == 1 && accents[0].Tuned != nil {
		opts.PerWord = accents[0].Tuned.PerWord
	}
	override(&opts.Threshold, f.Threshold)
	override(&opts.Relative, f.Relative)
	override(&opts.PerWord, f.MaxVariants)
	override(&opts.Probabilities, (*pronounce.Probabilities)(f.WriteProbabilities))
	override(&opts.Scale, f.ProbabilityScale)
	if f.Budget != nil {
		opts.Budget, opts.Total = *f.Budget, 0
	}
	if t := f.RuleThreshold; t != nil && !(*t >= 0 && *t <= 1) {
		return opts, cli.Usagef("--rule-threshold must lie between 0 and 1")
	}
	for _, a := range accents {
		override(&a.RuleThreshold, f.RuleThreshold)
	}
	if err := opts.Validate(); err != nil {
		return opts, cli.Usagef("%w", err)
	}
	return opts, nil
}

func loadAccents(env *cli.Env, paths []string) ([]*pronounce.Accent, error) {
	var accents []*pronounce.Accent
	for _, path := range paths {
		a, err := formats.Load[*pronounce.Accent](path, env.Options())
		if err != nil {
			return nil, err
		}
		accents = append(accents, a)
	}
	return accents, nil
}

type expand struct {
	Accent   []string     `required:"" sep:"none" placeholder:"FILE" help:"What lexicon learn wrote. Several give the union of their variants."`
	Variants variantFlags `embed:""`
	Files    rewriteFlags `embed:""`
}

func (c *expand) Run(env *cli.Env) error {
	accents, err := loadAccents(env, c.Accent)
	if err != nil {
		return err
	}
	opts, err := c.Variants.options(accents...)
	if err != nil {
		return err
	}
	r, err := c.Files.open(env)
	if err != nil {
		return err
	}
	opts.Usable = r.usable
	x, err := pronounce.Expand(r.lexicon, opts, accents...)
	if err != nil {
		return fmt.Errorf("%s: %w", c.Files.Lexicon, err)
	}
	if tuned := accents[0].Tuned; len(accents) == 1 && tuned != nil && c.Variants.MaxVariants == nil {
		if x.Lexicon, err = expansion.AsTuned(r.lexicon, x.Lexicon, accents[0], opts.Usable); err != nil {
			return fmt.Errorf("%s: %w", c.Files.Lexicon, err)
		}
		env.Notef("as adapt tuned it: at most %d learnt variants a word, and simpler syllables with probability %g; --max-variants overrides both", tuned.PerWord, tuned.Simplify)
	}
	if err := r.write(x.Lexicon); err != nil {
		return err
	}
	if accents[0].Published {
		env.Notef("as published: every variant above the threshold enters, without a probability")
	}
	report(env, x)
	return nil
}

func report(env *cli.Env, x *pronounce.Expansion) {
	env.Notef("added %d variants to %d words", x.Added, x.Words)
	if x.Collided > 0 {
		c := x.Collisions[0]
		env.Notef("dropped %d variants that collide with other words, such as %s /%s/ with %s", x.Collided, c.Word, c.Phones, c.Other)
	}
	if x.Unusable > 0 {
		env.Notef("dropped %d variants that need a model or a phone that the recogniser lacks", x.Unusable)
	}
	if x.Unknown != nil {
		env.Warnf("the accent says nothing of the phones %s, which stay as they are", strings.Join(x.Unknown, " "))
	}
	if x.New != nil {
		env.Warnf("variants use phones that the lexicon did not: %s; --model drops those that have no model", strings.Join(x.New, " "))
	}
}
