// Package report writes the summary of an adapt run as a self-contained web page.
package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"strings"

	"github.com/accentkit/accentkit/formats/summary"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	style string
)

// WriteHTML writes the summary as one page that needs no network and no script.
func WriteHTML(w io.Writer, s *summary.Summary) error {
	page, err := template.New("page").Funcs(template.FuncMap{
		"cost":    Cost,
		"rate":    func(v float64) string { return fmt.Sprintf("%.1f", v) },
		"percent": func(v float64) string { return fmt.Sprintf("%.0f", 100*v) },
		"width":   func(v float64) string { return fmt.Sprintf("%.2f", min(max(100*v/largestRate(s), 0), 100)) },
		"minus":   func(a, b float64) float64 { return a - b },
		"join":    strings.Join,
		"list":    func(title string, sentences []summary.Sentence) sentenceList { return sentenceList{title, sentences} },
		"row":     func(name string, system *summary.System) systemRow { return systemRow{name, system} },
	}).Parse(pageSource)
	if err != nil {
		return err
	}
	var b strings.Builder
	if err := page.Execute(&b, view{s, template.CSS(style), heatMap(s.Confusions), scatter(s.Space)}); err != nil {
		return err
	}
	// Words in a legacy encoding must not make the page invalid.
	_, err = io.WriteString(w, strings.ToValidUTF8(b.String(), "\ufffd"))
	return err
}

type view struct {
	*summary.Summary
	Style template.CSS
	Heat  []heatRow
	Dots  []summary.Point
}

type sentenceList struct {
	Title     string
	Sentences []summary.Sentence
}

type systemRow struct {
	Name string
	*summary.System
}

// largestRate is the error rate of a bar that fills its track.
func largestRate(s *summary.Summary) float64 {
	largest := 1.0
	if s.Before != nil {
		largest = max(largest, s.Before.High, s.After.High)
	}
	for _, speaker := range s.Speakers {
		largest = max(largest, speaker.Before, speaker.After)
	}
	for _, trial := range s.Trials {
		largest = max(largest, trial.WER)
	}
	return largest
}

type heatRow struct {
	Phone string
	Cells []heatCell
}

type heatCell struct {
	Title string
	Shade int // 0 to 5
	Same  bool
}

// shadeBounds are the shares of a phone at which each darker shade starts.
var shadeBounds = []float64{0.02, 0.05, 0.1, 0.2, 0.4}

func heatMap(c *summary.Confusions) []heatRow {
	if c == nil {
		return nil
	}
	var rows []heatRow
	for i, counts := range c.Counts {
		total := 0
		for _, n := range counts {
			total += n
		}
		row := heatRow{Phone: c.Phones[i]}
		for j, n := range counts {
			cell, heard := heatCell{Same: i == j}, "nothing"
			if j < len(c.Phones) {
				heard = c.Phones[j]
			}
			if n > 0 {
				cell.Title = fmt.Sprintf("%s heard as %s: %d of %d", row.Phone, heard, n, total)
			}
			for n > 0 && cell.Shade < len(shadeBounds) && float64(n) >= shadeBounds[cell.Shade]*float64(total) {
				cell.Shade++
			}
			row.Cells = append(row.Cells, cell)
		}
		rows = append(rows, row)
	}
	return rows
}

// scatter fits the points into the plot's box, at one scale for both axes.
func scatter(points []summary.Point) []summary.Point {
	const width, height, margin, colours = 480, 340, 40, 4
	left, right, bottom, top := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, p := range points {
		left, right, bottom, top = min(left, p.X), max(right, p.X), min(bottom, p.Y), max(top, p.Y)
	}
	scale := min((width-2*margin)/max(right-left, 1e-9), (height-2*margin)/max(top-bottom, 1e-9))
	var dots []summary.Point
	for _, p := range points {
		x, y := width/2+scale*(p.X-(left+right)/2), height/2-scale*(p.Y-(bottom+top)/2)
		dots = append(dots, summary.Point{Speaker: p.Speaker, X: math.Round(x), Y: math.Round(y), Cluster: p.Cluster % colours})
	}
	return dots
}

// Cost says in a sentence how large and slow the result is, or is empty if that was not measured.
func Cost(s *summary.Summary) string {
	if s.Before == nil || s.After == nil || s.Gain == nil || s.Before.Size == nil || s.After.Size == nil {
		return ""
	}
	before, after := s.Before.Size, s.After.Size
	size := fmt.Sprintf("Size: %d Gaussians and %d pronunciations before, %d and %d after. Decoding", before.Gaussians, before.Pronunciations, after.Gaussians, after.Pronunciations)
	if before.Gaussians == 0 {
		size = fmt.Sprintf("Size: the same network, and %d pronunciations before, %d after. Searching", before.Pronunciations, after.Pronunciations)
	}
	return fmt.Sprintf("%s: %.1f times the work (%.1f s before, %.1f s after, in accentkit).", size, s.Gain.Slowdown, s.Before.Seconds, s.After.Seconds)
}
