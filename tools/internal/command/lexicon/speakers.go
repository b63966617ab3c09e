package lexicon

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/accentjson"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/save"
	"github.com/accentkit/accentkit/tools/internal/chart"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

type speakers struct {
	Output string `short:"o" placeholder:"FILE" help:"The space to write; or with --space, the new speaker's lexicon."`
	Plot   string `placeholder:"FILE" help:"Plot the first two components, as SVG, PNG or PDF."`
	JSON   bool   `name:"json" help:"Print JSON."`

	AsPublished    bool     `group:"Building a space" help:"Follow the paper's procedure and settings, here and for the speakers who are placed later."`
	Components     *int     `group:"Building a space" placeholder:"N" help:"Principal components to keep (default 10)."`
	Clusters       *int     `group:"Building a space" placeholder:"N" help:"Clusters to find. By default, the number that separates speakers best."`
	Groups         string   `group:"Building a space" placeholder:"FILE" help:"Known accent groups, as \"speaker group\" lines."`
	HabitThreshold *float64 `group:"Building a space" placeholder:"P" help:"Probability that a change must exceed for some speaker to enter the space (default 0.5)."`

	Space  string `group:"New speakers" placeholder:"FILE" help:"Place the speakers in this space. Without --speakers, all utterances are one speaker's."`
	Expand string `group:"New speakers" placeholder:"FILE" help:"The lexicon to rewrite for them; --lexicon by default."`
	To     string `group:"New speakers" placeholder:"FORMAT" help:"The format of their lexicons; the input's by default."`
	Folder string `group:"New speakers" placeholder:"DIR" help:"Write each speaker's accent here as NAME.json, and lexicon as NAME.dict."`

	Variants variantFlags  `embed:""`
	Evidence evidenceFlags `embed:""`
}

func (c *speakers) validate() error {
	building := c.AsPublished || c.Components != nil || c.Clusters != nil || c.Groups != "" || c.HabitThreshold != nil
	if err := chart.CheckName("--plot", c.Plot); err != nil {
		return err
	}
	switch {
	case c.Space != "" && building:
		return cli.Usagef("--as-published, --components, --clusters, --groups and --habit-threshold build a space, and do not go with --space")
	case c.AsPublished && (c.Components != nil || c.HabitThreshold != nil):
		return cli.Usagef("--as-published sets --components and --habit-threshold, so it does not go with them")
	case c.AsPublished:
		if err := c.Evidence.checkPublished(pronounce.TreeMethod); err != nil {
			return err
		}
	}
	switch {
	case c.Space == "" && (c.Expand != "" || c.To != "" || c.Folder != "" || c.Variants != variantFlags{}):
		return cli.Usagef("a speaker's lexicon needs --space")
	case c.Space != "" && (c.Output != "" || c.Folder != "") && !c.Evidence.given():
		return cli.Usagef("a speaker's lexicon needs what the speaker said: give --model and --speech, or --recognised")
	case c.Space != "" && c.Output != "" && c.Expand == "" && c.Evidence.Lexicon.Lexicon == "" && !c.Evidence.fromSpeech():
		return cli.Usagef("-o needs a lexicon to rewrite: give --lexicon or --expand")
	}
	_, err := c.Variants.options()
	return err
}

func (c *speakers) Run(env *cli.Env) (err error) {
	if err := c.validate(); err != nil {
		return err
	}
	var space *pronounce.Space
	var placed []pronounce.Speaker
	if c.Space == "" {
		space, err = c.build(env)
	} else if space, err = formats.Load[*pronounce.Space](c.Space, env.Options()); err == nil && c.Evidence.given() {
		placed, err = c.place(env, space)
	}
	if err != nil {
		return err
	}
	if c.Plot != "" {
		if err := writePlot(c.Plot, space, placed, env.Options()); err != nil {
			return err
		}
	}
	if placed == nil {
		placed = space.Speakers
	}
	if c.Output == "-" {
		env = &cli.Env{Stdout: env.Stderr}
	}
	return c.print(env, space, placed)
}

func (c *speakers) build(env *cli.Env) (*pronounce.Space, error) {
	opts := pronounce.DefaultSpaceOptions()
	override(&opts.Components, c.Components)
	override(&opts.Clusters, c.Clusters)
	override(&opts.Threshold, c.HabitThreshold)
	err := opts.Validate()
	if err != nil {
		return nil, cli.Usagef("%w", err)
	}
	if opts.Groups, err = loadGroups(c.Groups, env.Options()); err != nil {
		return nil, err
	}
	w, err := c.Evidence.open(env)
	if err != nil {
		return nil, err
	}
	if w.Data.Speakers == "" && w.listener == nil {
		return nil, cli.Usagef("--speakers is missing")
	}
	defer w.close()
	var spoken iter.Seq2[pronounce.Spoken, error]
	if c.AsPublished {
		spoken, err = w.spokenByEach(pronounce.PublishedLearnOptions(pronounce.TreeMethod))
	} else {
		spoken, err = w.spoken(pronounce.DefaultLearnOptions(pronounce.TableMethod))
	}
	if err != nil {
		return nil, err
	}
	counts, err := pronounce.CountSpeakers(named(spoken, ""))
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(opts.Groups)) {
		if counts[name] == nil {
			env.Options().Warnf(formats.Position{File: c.Groups}, "unknown-speaker", "speaker %s has no utterance", name)
		}
	}
	space, err := w.language.Space(counts, opts)
	if err != nil {
		return nil, err
	}
	if space.Published = c.AsPublished; c.Output != "" {
		err = formats.Save(c.Output, accentjson.Space, space, env.Options())
	}
	return space, err
}

// named gives utterances without a speaker the fallback, if there is one.
func named(spoken iter.Seq2[pronounce.Spoken, error], fallback string) iter.Seq2[pronounce.Spoken, error] {
	return func(yield func(pronounce.Spoken, error) bool) {
		for s, err := range spoken {
			if s.Speaker = cmp.Or(s.Speaker, fallback); err == nil && s.Speaker == "" {
				err = fmt.Errorf("utterance %s has no speaker; list it in --speakers", s.Name)
			}
			if !yield(s, err) {
				return
			}
		}
	}
}

func loadGroups(path string, opts formats.Options) (map[string]string, error) {
	if path == "" {
		return nil, nil
	}
	in, err := formats.Open(path, opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	groups, lines := map[string]string{}, in.Lines()
	for lines.Next() {
		fields := lines.Fields()
		group := strings.Join(fields[1:], " ")
		if earlier := groups[fields[0]]; group == "" || earlier != "" && earlier != group {
			return nil, lines.Errorf("expected speaker %.40q to have exactly one group", fields[0])
		}
		groups[fields[0]] = group
	}
	return groups, lines.Err()
}

func (c *speakers) place(env *cli.Env, space *pronounce.Space) ([]pronounce.Speaker, error) {
	if space.Published && (!c.Evidence.fromSpeech() || c.Evidence.Pass != passFlags{} || c.Variants != variantFlags{}) {
		return nil, cli.Usagef("%s was built --as-published, so a new speaker needs --model and --speech, and the flags of passes and variants do not apply", c.Space)
	}
	w, err := c.Evidence.open(env)
	if err != nil {
		return nil, err
	}
	defer w.close()
	spoken := w.read(false)
	if w.listener != nil {
		if spoken, err = w.among(space); err != nil {
			return nil, err
		}
	}
	fallback := "speaker"
	if w.Data.Speakers != "" {
		fallback = ""
	}
	counts, err := pronounce.CountSpeakers(named(spoken, fallback))
	switch {
	case err != nil:
		return nil, err
	case len(counts) == 0:
		return nil, errNoUtterance
	case len(counts) > 1 && c.Output != "":
		return nil, cli.Usagef("-o takes one speaker's lexicon, but there are %d speakers; use --folder", len(counts))
	}
	var placed []pronounce.Speaker
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		speaker, err := space.Locate(name, counts[name])
		if err != nil {
			return nil, err
		}
		placed = append(placed, speaker)
	}
	if c.Output == "" && c.Folder == "" {
		return placed, nil
	}
	return placed, c.writeLexicons(env, space, placed)
}

// among aligns the speech through the changes that a space knows.
func (w *observer) among(space *pronounce.Space) (iter.Seq2[pronounce.Spoken, error], error) {
	if w.Pass != (passFlags{Scale: w.Pass.Scale}) {
		return nil, cli.Usagef("with --space, speech is aligned once through the space's own changes; only --pron-scale applies")
	}
	opts, err := w.Pass.apply(w.env, pronounce.DefaultLearnOptions(pronounce.TableMethod))
	if err != nil {
		return nil, err
	}
	average, err := space.Accent(pronounce.Speaker{})
	if err != nil {
		return nil, err
	}
	average.RuleThreshold, w.progress = 0, w.env.Progress("aligning", w.total)
	return w.listener.Listen(w.speech, w.listener.Predicted(average, opts.Scale)), nil
}

func (c *speakers) writeLexicons(env *cli.Env, space *pronounce.Space, placed []pronounce.Speaker) (err error) {
	var lex *lexicon.Lexicon
	var format *formats.Format
	if path := cmp.Or(c.Expand, c.Evidence.Lexicon.Lexicon); path != "" {
		if lex, format, err = loadLexicon(path, c.Evidence.options(env)); err != nil {
			return err
		}
		if format, err = outputFormat(c.To, c.Output, format); err != nil {
			return err
		}
	}
	folder := formats.CreateFile(c.Folder, env.Options())
	defer folder.Abort()
	for _, speaker := range placed {
		accent, err := space.Accent(speaker)
		if err != nil {
			return err
		}
		opts, err := c.Variants.options(accent)
		if err != nil {
			return err
		}
		if c.Folder != "" {
			if err := save.Within(folder, speaker.Name+".json", accentjson.Accent, accent); err != nil {
				return err
			}
		}
		if lex == nil {
			continue
		}
		x, err := pronounce.Expand(lex, opts, accent)
		if err == nil && c.Folder != "" {
			err = save.Within(folder, speaker.Name+".dict", format.Name, x.Lexicon)
		}
		if err == nil && c.Output != "" {
			err = formats.Save(c.Output, format.Name, x.Lexicon, env.Options())
			report(env, x)
		}
		if err != nil {
			return err
		}
	}
	if c.Folder == "" {
		return nil
	}
	return folder.Commit()
}

func (c *speakers) print(env *cli.Env, space *pronounce.Space, shown []pronounce.Speaker) error {
	if c.JSON {
		return cli.WriteJSON(env.Stdout, struct {
			Explained []float64           `json:"explained"`
			Speakers  []pronounce.Speaker `json:"speakers"`
		}{space.Explained, shown})
	}
	const columns = 3
	table := tabwriter.NewWriter(env.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "speaker\twords\tcluster\tgroup")
	for k, share := range space.Explained[:min(columns, len(space.Explained))] {
		fmt.Fprintf(table, "\taxis %d (%.0f%%)", k+1, 100*share)
	}
	for _, s := range shown {
		fmt.Fprintf(table, "\n%s\t%d\t%d\t%s", s.Name, s.Words, s.Cluster, cmp.Or(s.Group, "-"))
		for _, x := range s.Coordinates[:min(columns, len(s.Coordinates))] {
			fmt.Fprintf(table, "\t%.2f", x)
		}
	}
	fmt.Fprintln(table)
	return table.Flush()
}
