package lexicon

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/tools/internal/chart"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// mostNamed is the number of speakers beyond which names would hide the points.
const mostNamed = 100

// writePlot draws the speakers by group, or else by cluster, and new speakers as black crosses.
func writePlot(path string, space *pronounce.Space, added []pronounce.Speaker, opts formats.Options) error {
	p := plot.New()
	p.Title.Text, p.Legend.Top = "Speakers by pronunciation", true
	for k, axis := range []*plot.Axis{&p.X, &p.Y}[:min(2, len(space.Explained))] {
		axis.Label.Text = fmt.Sprintf("axis %d (%.0f%% of the variance)", k+1, 100*space.Explained[k])
	}
	series := map[string][]pronounce.Speaker{}
	for _, s := range space.Speakers {
		name := cmp.Or(s.Group, fmt.Sprint("cluster ", s.Cluster))
		series[name] = append(series[name], s)
	}
	named := len(space.Speakers)+len(added) <= mostNamed
	for i, name := range slices.Sorted(maps.Keys(series)) {
		glyph := draw.GlyphStyle{Color: plotutil.DarkColors[i%len(plotutil.DarkColors)], Shape: plotutil.Shape(5 + i%3), Radius: 3}
		if err := scatter(p, name, series[name], glyph, named); err != nil {
			return err
		}
	}
	if len(added) > 0 {
		if err := scatter(p, "new", added, draw.GlyphStyle{Color: p.Title.TextStyle.Color, Shape: draw.CrossGlyph{}, Radius: 5}, true); err != nil {
			return err
		}
	}
	return chart.Save(path, p, opts)
}

func scatter(p *plot.Plot, name string, speakers []pronounce.Speaker, glyph draw.GlyphStyle, named bool) error {
	var points plotter.XYLabels
	for _, s := range speakers {
		xy := append(slices.Clip(s.Coordinates), 0)
		points.XYs, points.Labels = append(points.XYs, plotter.XY{X: xy[0], Y: xy[1]}), append(points.Labels, chart.Label(s.Name))
	}
	marks, err := plotter.NewScatter(points)
	if err != nil {
		return err
	}
	marks.GlyphStyle = glyph
	p.Add(marks)
	if p.Legend.Add(chart.Label(name), marks); !named {
		return nil
	}
	labels, err := plotter.NewLabels(points)
	if err != nil {
		return err
	}
	labels.Offset = vg.Point{X: 4, Y: 1}
	for i := range labels.TextStyle {
		labels.TextStyle[i].Font.Size = 7
	}
	p.Add(labels)
	return nil
}
