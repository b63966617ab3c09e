package rebuild

import (
	"fmt"
	"slices"
	"text/tabwriter"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/internal/chart"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/evidence"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/reconstruct"
)

type confusions struct {
	Evidence   unitFlags `embed:""`
	Aligned    string    `group:"Data" aliases:"canonical" and:"labels" placeholder:"FILE" help:"Canonical phones, in place of speech."`
	Recognised string    `group:"Data" aliases:"recognized,surface" and:"labels" placeholder:"FILE" help:"The phones that were said or recognised."`
	All        bool      `help:"List in the table also the pairs whose verdict is neither."`
	JSON       bool      `help:"Print every pair as JSON."`
	Plot       string    `placeholder:"FILE" help:"Plot phonetic against acoustic confusion, as .svg, .png or .pdf."`
}

func (c *confusions) Run(env *cli.Env) error {
	if (c.Aligned == "") == (c.Evidence.Data.Speech == "") {
		return cli.Usagef("give either --speech, or --aligned with --recognised")
	}
	if err := chart.CheckName("--plot", c.Plot); err != nil {
		return err
	}
	system, err := c.Evidence.Model.Open(env, c.Evidence.Lexicon)
	if err != nil {
		return err
	}
	counts, set, err := c.count(env, system)
	if err != nil {
		return err
	}
	found, used, err := reconstruct.Analyse(set, counts, c.Evidence.thresholds())
	if err != nil {
		return err
	}
	if c.Plot != "" {
		if err := writePlot(c.Plot, found, env.Options()); err != nil {
			return err
		}
	}
	if c.JSON {
		return cli.WriteJSON(env.Stdout, struct {
			Thresholds reconstruct.Thresholds  `json:"thresholds"`
			Confusions []reconstruct.Confusion `json:"confusions"`
		}{used, append([]reconstruct.Confusion{}, found...)})
	}
	table := tabwriter.NewWriter(env.Stdout, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "canonical\tsurface\tcount\tof\tratio\tdistance\treverse\tverdict\t")
	for _, f := range found {
		if c.All || f.Verdict != reconstruct.Neither {
			fmt.Fprintf(table, "%s\t%s\t%d\t%d\t%.1f\t%.1f\t%.1f\t%s\t\n", f.Canonical, f.Surface, f.Count, f.Total, f.Ratio, f.Distance, f.Reverse, f.Verdict)
		}
	}
	return table.Flush()
}

// count also returns the models by which the phones are compared.
func (c *confusions) count(env *cli.Env, system *recogniser.Recogniser) (reconstruct.Counts, *hmm.Set, error) {
	if c.Aligned == "" {
		labelled, err := evidence.LabelFiles(env.Context, system, speech.Files(c.Evidence.Data))
		if err != nil {
			return nil, nil, err
		} else if !system.Models.TakesScores() {
			return labelled.Counts, system.Set, nil
		}
		set, err := labelled.HeardPhones()
		return labelled.Counts, set, err
	} else if system.Models.TakesScores() {
		return nil, nil, cli.Usagef("a neural model gives distances between phones only from speech, so give --speech")
	}
	counts := reconstruct.Counts{}
	return counts, system.Set, evidence.EachPair(env.Options(), c.Aligned, c.Recognised, func(canonical, surface []transcript.Label) error {
		counts.AddLabels(canonical, surface)
		return nil
	})
}

// named is how many of the strongest confusions the plot labels.
const named = 25

func writePlot(path string, found []reconstruct.Confusion, opts formats.Options) error {
	p := plot.New()
	p.Title.Text, p.Legend.Top = "Phonetic against acoustic confusion", true
	p.X.Label.Text, p.Y.Label.Text = "acoustic distance (far means little acoustic confusion)", "log-likelihood ratio (phonetic confusion)"
	found = slices.DeleteFunc(slices.Clone(found), func(f reconstruct.Confusion) bool { return f.Ratio == 0 })
	var labels plotter.XYLabels
	for _, f := range found[:min(len(found), named)] {
		labels.XYs, labels.Labels = append(labels.XYs, plotter.XY{X: f.Distance, Y: f.Ratio}), append(labels.Labels, chart.Label(f.Unit()))
	}
	for i, verdict := range []reconstruct.Verdict{reconstruct.InLexicon, reconstruct.InModel, reconstruct.Neither} {
		var points plotter.XYs
		for _, f := range found {
			if f.Verdict == verdict {
				points = append(points, plotter.XY{X: f.Distance, Y: f.Ratio})
			}
		}
		marks, err := plotter.NewScatter(points)
		if err != nil {
			return err
		}
		marks.GlyphStyle = draw.GlyphStyle{Color: plotutil.DarkColors[i], Shape: plotutil.Shape(5 + i), Radius: 2.5}
		p.Add(marks)
		p.Legend.Add(string(verdict), marks)
	}
	names, err := plotter.NewLabels(labels)
	if err != nil {
		return err
	}
	names.Offset = vg.Point{X: 4}
	p.Add(names)
	return chart.Save(path, p, opts)
}
