package textgrid

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/transcript"
)

// slack is how far apart two bounds may lie and still be one.
const slack = transcript.Second / 1000

type layer struct {
	words, phones bool
	labels        []transcript.Label
}

func layerOf(t transcript.Tier) layer {
	name := strings.TrimSuffix(strings.Trim(strings.ToLower(t.Name), `"`), "s")
	l := layer{words: strings.HasSuffix(name, "word"), phones: strings.HasSuffix(name, "phone")}
	for _, m := range t.Marks {
		if name := columns.MarkName(m); name != "" {
			l.labels = append(l.labels, transcript.Label{Name: name, Start: columns.FromSeconds(m.Start), End: columns.FromSeconds(m.End)})
		}
	}
	return l
}

func (l layer) rank() int {
	switch {
	case l.phones:
		return 0
	case l.words:
		return 2
	}
	return 1
}

// labelsOf makes levels of labels from an utterance's tiers. Naming a tier
// discards the others.
func labelsOf(u *transcript.Utterance, name string) ([]transcript.Label, error) {
	var layers []layer
	var names []string
	for i, t := range u.Tiers {
		l := layerOf(t)
		if name != "" && t.Name == name {
			u.Tiers = u.Tiers[i : i+1]
			return l.labels, nil
		}
		if names = append(names, t.Name); !t.Points && len(l.labels) > 0 {
			layers = append(layers, l)
		}
	}
	if name != "" {
		return nil, fmt.Errorf("there is no tier %q; the tiers are %q", name, names)
	}
	if len(layers) == 0 {
		return nil, nil
	}
	slices.SortStableFunc(layers, func(a, b layer) int { return cmp.Or(len(b.labels)-len(a.labels), a.rank()-b.rank()) })
	base, below := layers[0].labels, layers[0]
	level := 0
	for _, l := range layers[1:] {
		switch {
		case below.words:
			return base, nil
		case starts(below.labels, l.labels) != nil && starts(base, l.labels) != nil:
			for i, at := range starts(base, l.labels) {
				base[at].Aux = append(base[at].Aux, make([]transcript.Aux, level+1-len(base[at].Aux))...)
				base[at].Aux[level].Name = l.labels[i].Name
			}
			level, below = level+1, l
		case l.words:
			return l.labels, nil
		}
	}
	return base, nil
}

// starts returns the index of the lower label at which each upper one starts,
// or nil unless all of them start at one.
func starts(lower, upper []transcript.Label) []int {
	var found []int
	at := 0
	for _, l := range upper {
		for at < len(lower) && lower[at].Start < l.Start-slack {
			at++
		}
		if at == len(lower) || lower[at].Start > l.Start+slack {
			return nil
		}
		found, at = append(found, at), at+1
	}
	return found
}

// tiersOf makes a tier of each level, the highest first, with gaps filled.
func tiersOf(out *formats.Output, u *transcript.Utterance) ([]transcript.Tier, error) {
	labels := u.Labels()
	end := transcript.Time(1) // Praat refuses a grid of no duration
	for _, l := range labels {
		if l.Start < 0 || l.End < l.Start {
			return nil, fmt.Errorf("%q in %s lacks a start and a later end, which a TextGrid needs; align the transcripts first", l.Name, u.Name)
		}
		end = max(end, l.End)
	}
	var tiers []transcript.Tier
	for level := transcript.Depth(labels) - 1; level >= 0; level-- {
		t := transcript.Tier{Name: fmt.Sprintf("level %d", level+1), End: end.Seconds()}
		if len(tiers) == 0 {
			t.Name = "words"
		} else if level == 0 {
			t.Name = "phones"
		}
		reached := transcript.Time(0)
		extend := func(to transcript.Time, text string) {
			if to > reached {
				t.Marks, reached = append(t.Marks, transcript.Mark{Start: reached.Seconds(), End: to.Seconds(), Text: text}), to
			} else if text != "" {
				out.Dropped("labels of no duration, which Praat refuses")
			}
		}
		for _, l := range transcript.Level(labels, level) {
			if l.Start < reached {
				out.Dropped("the overlap between labels")
			}
			extend(l.Start, "")
			extend(l.End, l.Name)
		}
		extend(end, "")
		tiers = append(tiers, t)
	}
	return tiers, nil
}
