// Package chart saves plots in the format that a file's name asks for.
package chart

import (
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/option"
)

func formatOf(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// CheckName refuses a name, unless it is empty, that gives no format.
func CheckName(flag, path string) error {
	if path != "" && !slices.Contains([]string{"svg", "png", "pdf"}, formatOf(path)) {
		return option.Errorf("%s: the name must end in .svg, .png or .pdf", flag)
	}
	return nil
}

// Label makes a name from a file fit to draw: SVG allows neither control
// characters nor bytes that are not UTF-8.
func Label(name string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, name)
}

// Save writes a plot.
func Save(path string, p *plot.Plot, opts formats.Options) error {
	p.X.Max += 0.2 * (p.X.Max - p.X.Min) // room for the legend
	image, err := p.WriterTo(22*vg.Centimeter, 16*vg.Centimeter, formatOf(path))
	if err != nil {
		return err
	}
	return formats.WriteFile(path, opts, func(out *formats.Output) error {
		_, err := image.WriteTo(out)
		return err
	})
}
