package lexicon

import (
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/internal/expansion"
	"github.com/accentkit/accentkit/transforms/phonetics"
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

// loadLexicon also returns the format that the lexicon has.
func loadLexicon(path string, opts formats.Options) (*lexicon.Lexicon, *formats.Format, error) {
	in, err := formats.Open(path, opts)
	if err != nil {
		return nil, nil, err
	}
	defer in.Close()
	format, err := in.Format(lexiconKind)
	if err != nil {
		return nil, nil, err
	}
	for lex, err := range formats.As[*lexicon.Lexicon](format.Read(in)) {
		return lex, format, in.Wrap(err)
	}
	return nil, nil, in.Errorf("found no lexicon")
}

func lexiconFormat(flag, name string) (*formats.Format, error) {
	f, err := formats.Lookup(name)
	if err == nil && f.Kind != lexiconKind {
		err = fmt.Errorf("%s is not a lexicon format", name)
	}
	if err != nil {
		return nil, cli.Usagef("%s: %w", flag, err)
	}
	return f, nil
}

// outputFormat is the format that --to names, or else the path's extension, or else the input's.
func outputFormat(to, path string, from *formats.Format) (*formats.Format, error) {
	if to != "" {
		return lexiconFormat("--to", to)
	}
	if f, err := formats.OutputFormat(path, from); err != nil || f.Kind == lexiconKind {
		return f, err
	}
	return from, nil
}

type expand struct {
	Lexicon string   `arg:"" help:"A lexicon of any format; - is standard input."`
	Accent  []string `required:"" sep:"none" placeholder:"FILE" help:"What lexicon learn wrote. Several give the union of their variants."`
	Output  string   `short:"o" default:"-" placeholder:"FILE" help:"The lexicon to write; standard output by default."`
	From    string   `placeholder:"FORMAT" help:"The input's format."`
	To      string   `placeholder:"FORMAT" help:"The output's format; the input's by default."`

	Variants variantFlags `embed:""`
	Models   flags.Model  `embed:""`
	Settings cli.Settings `embed:""`
}

func (c *expand) Run(env *cli.Env) error {
	if c.From != "" {
		if _, err := lexiconFormat("--from", c.From); err != nil {
			return err
		}
	}
	accents, err := loadAccents(env, c.Accent)
	if err != nil {
		return err
	}
	opts, err := c.Variants.options(accents...)
	if err != nil {
		return err
	}
	files := env.Options()
	files.Format, files.Settings = c.From, c.Settings.Values()
	files = withModelFiles(files, c.Models)
	lex, from, err := loadLexicon(c.Lexicon, files)
	if err != nil {
		return err
	}
	to, err := outputFormat(c.To, c.Output, from)
	if err != nil {
		return err
	}
	if err := c.Settings.RefuseUnused(from, to); err != nil {
		return err
	}
	if opts.Usable, err = usable(env, c.Models, lex); err != nil {
		return err
	}
	x, err := pronounce.Expand(lex, opts, accents...)
	if err != nil {
		return fmt.Errorf("%s: %w", c.Lexicon, err)
	}
	if tuned := accents[0].Tuned; len(accents) == 1 && tuned != nil && c.Variants.MaxVariants == nil {
		if x.Lexicon, err = expansion.AsTuned(lex, x.Lexicon, accents[0], opts.Usable); err != nil {
			return fmt.Errorf("%s: %w", c.Lexicon, err)
		}
		env.Notef("as adapt tuned it: at most %d learnt variants a word, and simpler syllables with probability %g; --max-variants overrides both", tuned.PerWord, tuned.Simplify)
	}
	if err := to.WriteFile(c.Output, formats.Items(formats.Values(x.Lexicon)), files); err != nil {
		return err
	}
	report(env, x)
	return nil
}

// usable returns a test of whether the models, if any are named, can say a pronunciation.
func usable(env *cli.Env, f flags.Model, lex *lexicon.Lexicon) (func([]string) bool, error) {
	if len(f.Model) == 0 {
		if f.HMMList != "" || f.Trees != "" || f.Tree != "" || f.Config != nil {
			env.Warnf("without --model, variants are not checked against the models")
		}
		return nil, nil
	}
	system, err := f.Open(env, flags.Lexicon{Boundary: "none", Silence: "none"})
	if err != nil {
		return nil, err
	}
	compiler, err := compilerFor(system, lex)
	return func(phones []string) bool {
		_, err := compiler.Sequence([][]string{slices.DeleteFunc(slices.Clone(phones), phonetics.IsSyllableMark)})
		return err == nil
	}, err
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
