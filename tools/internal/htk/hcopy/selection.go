package hcopy

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/alecthomas/kong"

	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/rawbytes"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/tools/speech"
)

// selection is HCopy's choice of a part of each source.
type selection struct {
	Level  int            `short:"a" default:"1" placeholder:"N" help:"The level of labels, from 1, that -n and -x use."`
	End    float64        `short:"e" placeholder:"TIME" help:"End here, in units of 100 ns; a negative time counts from the end."`
	Margin float64        `short:"m" placeholder:"TIME" help:"Add this margin around the labels of -n or -x."`
	Number htkcli.Numbers `short:"n" most:"2" placeholder:"I [J]" help:"Take labels I to J; negative numbers count from the end."`
	Start  float64        `short:"s" placeholder:"TIME" help:"Start here, in units of 100 ns."`
	Named  occurrence     `short:"x" placeholder:"LABEL [N]" help:"Take the first, or Nth, label with this name."`
}

// occurrence is the value of -x.
type occurrence struct {
	name  string
	count int
}

// Decode implements [kong.MapperValue].
func (o *occurrence) Decode(ctx *kong.DecodeContext) error {
	if err := ctx.Scan.PopValueInto("label", &o.name); err != nil {
		return err
	}
	o.name, o.count = rawbytes.Unescape(o.name), 1
	if n, err := strconv.Atoi(ctx.Scan.Peek().String()); err == nil {
		ctx.Scan.Pop()
		o.count = n
	}
	return nil
}

func (s selection) byLabel() bool { return len(s.Number) > 0 || s.Named.name != "" }

func (s selection) validate() error {
	switch {
	case s.byLabel() && (s.Start != 0 || s.End != 0) || len(s.Number) > 0 && s.Named.name != "":
		return cli.Usagef("choose the part by one of -s and -e, -n, or -x")
	case s.Start < 0 || s.Margin < 0 || s.Level < 1:
		return cli.Usagef("-s and -m must not be negative, and -a counts from 1")
	}
	return nil
}

// apply cuts out the chosen speech and its labels, whose times then count from its start.
func (s selection) apply(d speech.Data, labels []transcript.Label) (speech.Data, []transcript.Label, error) {
	if !s.byLabel() && s.Start == 0 && s.End == 0 {
		return d, labels, nil
	}
	length := float64(d.Len()) * d.Period()
	start, end := s.Start, min(s.End, length)
	if s.End <= 0 {
		end += length
	}
	margin := 0.0
	if s.byLabel() {
		first, last, err := s.choose(transcript.Level(labels, s.Level-1))
		if err != nil {
			return d, nil, err
		}
		if first.Start == transcript.NoTime || last.End == transcript.NoTime {
			return d, nil, fmt.Errorf("the label %s has no times", first.Name)
		}
		start, end, margin = float64(first.Start), float64(last.End), s.Margin
	}
	from, to := transcript.Time(start), transcript.Time(end)
	labels = slices.DeleteFunc(labels, func(l transcript.Label) bool {
		return l.End != transcript.NoTime && (l.End <= from || l.Start >= to) && (l.Start < from || l.End > to)
	})
	for i := range labels {
		if l := &labels[i]; l.End != transcript.NoTime {
			l.Start, l.End = max(l.Start, from), min(l.End, to)
		}
	}
	start, end = max(start-margin, 0), min(end+margin, length)
	shift(labels, -transcript.Time(start))
	d, err := d.Slice(int(min(start, length)/d.Period()+1e-6), int(max(end, 0)/d.Period()+1e-6))
	return d, labels, err
}

func (s selection) choose(labels []transcript.Label) (first, last transcript.Label, err error) {
	if s.Named.name != "" {
		matches := slices.DeleteFunc(labels, func(l transcript.Label) bool { return l.Name != s.Named.name })
		if s.Named.count < 1 || s.Named.count > len(matches) {
			return first, last, fmt.Errorf("-x: the label %s occurs %d times, not %d", s.Named.name, len(matches), s.Named.count)
		}
		return matches[s.Named.count-1], matches[s.Named.count-1], nil
	}
	index := func(n float64) int {
		if n < 0 {
			return len(labels) + int(n)
		}
		return int(n) - 1
	}
	i, j := index(s.Number[0]), index(s.Number[len(s.Number)-1])
	if i < 0 || i > j || j >= len(labels) {
		return first, last, fmt.Errorf("-n: labels %d to %d do not lie among the %d that there are", i+1, j+1, len(labels))
	}
	return labels[i], labels[j], nil
}

func shift(labels []transcript.Label, by transcript.Time) {
	for i := range labels {
		for _, t := range []*transcript.Time{&labels[i].Start, &labels[i].End} {
			if *t != transcript.NoTime {
				*t += by
			}
		}
	}
}
