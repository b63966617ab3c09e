package textgrid

import (
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/transcript"
)

func write(out *formats.Output, utterances iter.Seq2[*transcript.Utterance, error]) error {
	return columns.WriteEach(out, utterances, ".TextGrid", func(file *formats.Output, u *transcript.Utterance) error {
		tiers := u.Tiers
		if tiers == nil {
			columns.TranscriptLosses(out, u, columns.Times|columns.Levels)
			var err error
			if tiers, err = tiersOf(out, u); err != nil {
				return err
			}
		}
		writeTiers(file, tiers)
		return nil
	})
}

func number(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

func quote(s string) string { return `"` + strings.ReplaceAll(s, `"`, `""`) + `"` }

func writeTiers(out *formats.Output, tiers []transcript.Tier) {
	line := func(depth int, format string, args ...any) {
		fmt.Fprintf(out, strings.Repeat("    ", depth)+format+"\n", args...)
	}
	span := func(depth int, start, end float64) {
		line(depth, "xmin = %s ", number(start))
		line(depth, "xmax = %s ", number(end))
	}
	var start, end float64
	for i, t := range tiers {
		if end = max(end, t.End); i == 0 || t.Start < start {
			start = t.Start
		}
	}
	line(0, "File type = \"ooTextFile\"\nObject class = \"TextGrid\"\n")
	span(0, start, end)
	line(0, "tiers? <exists> \nsize = %d \nitem []: ", len(tiers))
	for i, t := range tiers {
		class, marks := "IntervalTier", "intervals"
		if t.Points {
			class, marks = "TextTier", "points"
		}
		line(1, "item [%d]:", i+1)
		line(2, "class = %s ", quote(class))
		line(2, "name = %s ", quote(t.Name))
		span(2, t.Start, t.End)
		line(2, "%s: size = %d ", marks, len(t.Marks))
		for j, m := range t.Marks {
			line(2, "%s [%d]:", marks, j+1)
			if t.Points {
				line(3, "number = %s ", number(m.Start))
				line(3, "mark = %s ", quote(m.Text))
			} else {
				span(3, m.Start, m.End)
				line(3, "text = %s ", quote(m.Text))
			}
		}
	}
}
