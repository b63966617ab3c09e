package bilingual

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/phonemap"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/phonetics"
)

type mapCommand struct {
	Aligned    string `group:"By frame" placeholder:"FILE" help:"A forced alignment to target phones, with times."`
	Recognised string `group:"By frame" aliases:"recognized" placeholder:"FILE" help:"The same speech recognised with a loop of source phones."`

	Canonical string  `group:"From corrections" placeholder:"FILE" help:"The dictionary's phones for each utterance."`
	Corrected string  `group:"From corrections" placeholder:"FILE" help:"The phones that were said."`
	MinShare  float64 `group:"From corrections" default:"0.05" help:"Leave out a substitute that is rarer than this."`

	Source      flags.Source `group:"From models" embed:""`
	TargetTable string       `group:"From models" name:"phone-set" aliases:"target-phone-set" placeholder:"NAME|FILE" help:"The target's phone set: arpabet, timit, x-sampa, ipa, pinyin, penn-mandarin, or a file of 'phone ipa' lines. Detected by default."`
	SourceTable string       `group:"From models" name:"source-phone-set" placeholder:"NAME|FILE" help:"The source's phone set, likewise."`

	Model         flags.Model   `embed:""`
	Lexicon       flags.Lexicon `embed:""`
	Data          flags.Data    `embed:""`
	SourcePenalty *float64      `group:"Data" aliases:"penalty" placeholder:"F" help:"Added for each phone of the source's loop (default -10)."`

	Ignore    []string `placeholder:"PHONE" help:"Further silence or noise models, which take no part."`
	Keep      []string `placeholder:"PHONE" help:"Phones that take part although their names suggest silence or noise."`
	RunnersUp int      `default:"2" placeholder:"N" help:"How many further candidates to show."`
	JSON      bool     `help:"Show all candidates as JSON."`
	Output    string   `short:"o" default:"-" placeholder:"FILE" help:"Where to write the map."`
}

func (c *mapCommand) ignores(phone string) bool {
	return slices.Contains(c.Ignore, phone) || phonetics.IsSilence(phone) && !slices.Contains(c.Keep, phone)
}

func (c *mapCommand) Run(env *cli.Env) error {
	if c.RunnersUp < 0 {
		return cli.Usagef("--runners-up must not be negative")
	}
	rankings, err := c.rank(env)
	if err != nil {
		return err
	}
	m := bilingual.Best(rankings)
	if len(m) == 0 {
		return errors.New("no target phone has a candidate, so there is no map to write")
	}
	if c.Output != "-" || !c.JSON {
		if err := formats.Save(c.Output, phonemap.Name, phonemap.Map(m), env.Options()); err != nil {
			return err
		}
	}
	switch {
	case c.JSON:
		return cli.WriteJSON(env.Stdout, rankings)
	case c.Output == "-":
		return c.show(env.Stderr, rankings)
	}
	return c.show(env.Stdout, rankings)
}

func (c *mapCommand) rank(env *cli.Env) ([]bilingual.Ranking, error) {
	frames, corrections := c.Aligned+c.Recognised != "", c.Canonical+c.Corrected != ""
	models, tables := len(c.Model.Model) > 0, c.TargetTable+c.SourceTable != ""
	switch {
	case c.Data != flags.Data{}:
		if models && !frames && !corrections && !tables && len(c.Source.Source) > 0 {
			return c.bySpeech(env)
		}
	case frames && !corrections && !models && !tables && c.Aligned != "" && c.Recognised != "":
		return c.byFrame(env)
	case corrections && !frames && !models && !tables && c.Canonical != "" && c.Corrected != "":
		return c.byCorrections(env)
	case models && !frames && !corrections && len(c.Source.Source) > 0:
		return c.byFeatures(env)
	}
	return nil, cli.Usagef("give one kind of evidence: --aligned with --recognised, --canonical with --corrected, or --model with --source and perhaps --speech")
}

func (c *mapCommand) show(w io.Writer, rankings []bilingual.Ranking) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, r := range rankings {
		fmt.Fprintf(table, "%s\t→", r.Target)
		for _, candidate := range r.Candidates[:min(len(r.Candidates), 1+c.RunnersUp)] {
			if candidate.Count > 0 {
				fmt.Fprintf(table, "\t%s %.1f%%", candidate.Source, 100*candidate.Share)
			} else {
				fmt.Fprintf(table, "\t%s (distance %.2f)", candidate.Source, candidate.Distance)
			}
		}
		fmt.Fprintln(table)
	}
	return table.Flush()
}
