package lexicon

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/casefold"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

type explain struct {
	Words    []string     `arg:"" optional:"" help:"Words whose variants to account for. Without any, the rules are printed."`
	Accent   []string     `required:"" sep:"none" placeholder:"FILE" help:"What lexicon learn wrote; repeatable."`
	Lexicon  string       `placeholder:"FILE" help:"The lexicon to be expanded. By default, the words that the accent was learnt from."`
	MinRate  float64      `default:"0.05" placeholder:"P" help:"Leave out rules of a lower rate (default ${default})."`
	MinCount int          `default:"3" placeholder:"N" help:"Leave out rules seen less often (default ${default})."`
	JSON     bool         `name:"json" help:"Print JSON."`
	Variants variantFlags `embed:""`
}

func (c *explain) Run(env *cli.Env) error {
	accents, err := loadAccents(env, c.Accent)
	if err != nil {
		return err
	}
	if len(c.Words) > 0 {
		return c.words(env, accents)
	}
	if c.Variants != (variantFlags{}) || c.Lexicon != "" {
		return cli.Usagef("--lexicon and the flags that choose variants need words to explain")
	}
	all := []pronounce.Rule{}
	for i, a := range accents {
		rules, err := a.Rules(c.MinRate, c.MinCount)
		if err != nil {
			return err
		}
		if all = append(all, rules...); c.JSON {
			continue
		}
		if len(accents) > 1 {
			env.Printf("%s:\n", c.Accent[i])
		}
		if len(rules) == 0 {
			env.Notef("%s has no rule at --min-rate %g and --min-count %d", c.Accent[i], c.MinRate, c.MinCount)
		}
		for _, r := range rules {
			if env.Printf("%s", r); len(r.Examples) > 0 {
				env.Printf("  (%s)", strings.Join(r.Examples, ", "))
			}
			env.Printf("\n")
		}
	}
	if c.JSON {
		return cli.WriteJSON(env.Stdout, all)
	}
	return nil
}

// observedLexicon returns the lexicon of the words that the accents were learnt from.
func observedLexicon(accents []*pronounce.Accent) *lexicon.Lexicon {
	lex := &lexicon.Lexicon{}
	for _, a := range accents {
		for _, word := range slices.Sorted(maps.Keys(a.Heard)) {
			for _, phones := range a.Heard[word] {
				lex.Entries = append(lex.Entries, lexicon.Pronunciation{Word: word, Phones: formats.Fields(phones)})
			}
		}
	}
	lex.Deduplicate()
	return lex
}

func (c *explain) words(env *cli.Env, accents []*pronounce.Accent) error {
	opts, err := c.Variants.options(accents...)
	if err != nil {
		return err
	}
	lex := observedLexicon(accents)
	if c.Lexicon != "" {
		if lex, _, err = loadLexicon(c.Lexicon, env.Options()); err != nil {
			return err
		}
	}
	index := lex.Index()
	for i, word := range c.Words {
		forms := []string{word, casefold.Upper(word), casefold.Lower(word)}
		switch at := slices.IndexFunc(forms, func(w string) bool { return index[w] != nil }); {
		case at >= 0:
			c.Words[i] = forms[at]
		case c.Lexicon == "":
			return fmt.Errorf("the accent never heard %q; give a --lexicon that has it", word)
		default:
			return fmt.Errorf("%q is not in %s", word, c.Lexicon)
		}
	}
	all, err := pronounce.Explain(lex, c.Words, opts, accents...)
	if err != nil {
		return err
	}
	if c.JSON {
		return cli.WriteJSON(env.Stdout, append([]pronounce.Explanation{}, all...))
	}
	for _, word := range c.Words {
		for _, p := range index[word] {
			env.Printf("%s  %s\n", word, strings.Join(p.Phones, " "))
		}
		for _, e := range all {
			if e.Word == word {
				printExplanation(env, e)
			}
		}
	}
	return nil
}

func printExplanation(env *cli.Env, e pronounce.Explanation) {
	env.Printf("  %s  %.2g", strings.Join(e.Phones, " "), e.Probability)
	switch {
	case e.CollidesWith != "":
		env.Printf(", dropped: it collides with %s", e.CollidesWith)
	case !e.Kept:
		env.Printf(", dropped: beyond the cap or the budget")
	}
	env.Printf("\n")
	for _, r := range e.Rules {
		env.Printf("      %s\n", r)
	}
}
