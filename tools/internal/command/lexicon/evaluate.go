package lexicon

import (
	"strings"

	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/transforms/phonetics"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

type evaluate struct {
	File     string        `arg:"" optional:"" name:"lexicon" help:"The lexicon to evaluate. --lexicon names the one to align with; each stands in for the other."`
	Most     uint          `aliases:"show" default:"10" placeholder:"N" help:"List this many collisions (default ${default})."`
	JSON     bool          `name:"json" help:"Print JSON, with every collision."`
	Evidence evidenceFlags `embed:""`
}

func (c *evaluate) load(env *cli.Env) (*pronounce.Language, error) {
	lex, _, err := loadLexicon(c.File, c.Evidence.options(env))
	if err != nil {
		return nil, err
	}
	// Counting needs no sounds, so phones of no known set will do.
	if table, _ := phonetics.Detect(pronounce.PhoneNames(lex)); c.Evidence.PhoneSet == "" {
		return pronounce.NewLanguage(lex, table)
	}
	return newLanguage("--phone-set", c.Evidence.PhoneSet, lex, env.Options())
}

func (c *evaluate) cover(env *cli.Env, language *pronounce.Language) (*pronounce.Coverage, error) {
	w, err := c.Evidence.open(env)
	if err != nil {
		return nil, err
	}
	defer w.close()
	spoken, err := w.spoken(pronounce.DefaultLearnOptions(pronounce.TableMethod))
	if err != nil {
		return nil, err
	}
	coverage, err := language.Cover(spoken)
	if err == nil && coverage.Spoken == 0 {
		err = errNoUtterance
	}
	return &coverage, err
}

func (c *evaluate) Run(env *cli.Env) error {
	e := &c.Evidence
	switch {
	case c.File == "" && e.Lexicon.Lexicon == "":
		return cli.Usagef("name the lexicon to evaluate")
	case c.File == "":
		c.File = e.Lexicon.Lexicon
	case e.Lexicon.Lexicon == "" && (e.Aligned == "" || e.Recognised == "" || e.Data.Transcripts != ""):
		e.Lexicon.Lexicon = c.File
	}
	language, err := c.load(env)
	if err != nil {
		return err
	}
	ev := struct {
		pronounce.Evaluation
		Coverage *pronounce.Coverage `json:"coverage,omitempty"`
	}{Evaluation: language.Evaluate()}
	if e.given() {
		if ev.Coverage, err = c.cover(env, language); err != nil {
			return err
		}
	}
	if c.JSON {
		return cli.WriteJSON(env.Stdout, ev)
	}
	env.Printf("words           %d\n", ev.Words)
	env.Printf("pronunciations  %d (%.2f a word, at most %d)\n", ev.Pronunciations, ev.PerWord, ev.MostPerWord)
	env.Printf("collisions      %d pronunciations shared by %d words\n", len(ev.Collisions), ev.CollidingWords)
	for _, h := range ev.Collisions[:min(c.Most, uint(len(ev.Collisions)))] {
		env.Printf("  %s: %s\n", h.Phones, strings.Join(h.Words, " "))
	}
	if v := ev.Coverage; v != nil {
		env.Printf("coverage        %.1f%% of %d spoken words, %.1f%% of %d distinct forms\n",
			100*float64(v.Covered)/float64(v.Spoken), v.Spoken, 100*float64(v.FormsCovered)/float64(v.Forms), v.Forms)
		env.Printf("missing         %d spoken words are not in the lexicon\n", v.Missing)
	}
	return nil
}
