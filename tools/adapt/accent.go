package adapt

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats/summary"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// describeAccent gives the report what the original models heard. It returns the
// accent that suits a system's models, which have absorbed most of it if they are adapted.
func (a *run) describeAccent(final system) (*pronounce.Accent, error) {
	in := a.inputs.with(a.describedSpeech())
	if in.Phones.IsZero() {
		return nil, nil //nolint:nilnil // a note has said why
	}
	accent, heard, err := a.learnAccent(in.Original, in, pronounce.TableMethod, pronounce.FromRecognition)
	if err != nil {
		return nil, err
	}
	free, err := a.findings(in.Original, listeningSpeech(in.Speech), listenTask{Phones: in.Phones, Start: pronounce.FromRecognition})
	if err != nil {
		return nil, err
	}
	a.summary.Confusions, a.summary.Space = confusions(free), a.speakerSpace(heard)
	if a.summary.Rules, err = rules(accent); err != nil {
		return nil, err
	}
	if !final.Accent.IsZero() {
		return final.Accent.Get(a.store)
	}
	if final.Triphones {
		final = system{Original: final.Original, Models: final.Monophones} // they hear much the same, and far faster
	}
	accent, _, err = a.learnAccent(final, in, pronounce.TableMethod, pronounce.FromRecognition)
	return accent, err
}

func rules(accent *pronounce.Accent) ([]summary.Rule, error) {
	const leastRate, leastCount, shown = 0.1, 3, 25
	learnt, err := accent.Rules(leastRate, leastCount)
	var rules []summary.Rule
	for _, r := range learnt[:min(len(learnt), shown)] {
		text := fmt.Sprintf("%s → %s / %s", cmp.Or(r.From, "∅"), cmp.Or(r.To, "∅"), cmp.Or(r.Context, "anywhere"))
		rules = append(rules, summary.Rule{Rule: text, Rate: r.Rate, Count: r.Count, Total: r.Total, Examples: r.Examples})
	}
	return rules, err
}

func confusions(heard []finding) *summary.Confusions {
	pairs := map[[2]string]int{}
	var phones []string
	for _, f := range heard {
		for _, word := range f.Heard {
			for i, phone := range word.Canonical {
				pair := [2]string{phone, word.Edits[i+1].Phone}
				if pairs[pair]++; pairs[pair] == 1 {
					phones = append(phones, pair[:]...)
				}
			}
		}
	}
	slices.Sort(phones)
	c := &summary.Confusions{Phones: slices.DeleteFunc(slices.Compact(phones), func(phone string) bool { return phone == "" })}
	for _, phone := range c.Phones {
		var row []int
		for _, said := range append(slices.Clip(c.Phones), "") {
			row = append(row, pairs[[2]string{phone, said}])
		}
		c.Counts = append(c.Counts, row)
	}
	return c
}

// speakerSpace places the speakers, if they are known and enough.
func (a *run) speakerSpace(heard []finding) []summary.Point {
	const fewest, most = 4, 200
	speech := listeningSpeech(a.describedSpeech())
	if !a.speakersKnown || len(speech.speakers()) < fewest {
		return nil
	}
	counts := map[string]*pronounce.Counts{}
	for i, f := range heard {
		if name := speech[i].Speaker; !f.Failed && (counts[name] != nil || len(counts) < most) {
			counts[name] = cmp.Or(counts[name], &pronounce.Counts{})
			counts[name].Add(f.Heard...)
		}
	}
	var space *pronounce.Space
	language, err := a.language(a.inputs.Original, a.inputs.Phones)
	if err == nil {
		space, err = language.Space(counts, pronounce.DefaultSpaceOptions())
	}
	if err != nil {
		a.note(fmt.Sprintf("The report has no speaker space: %v.", err))
		return nil
	}
	var points []summary.Point
	for _, s := range space.Speakers {
		at := append(slices.Clip(s.Coordinates), 0, 0)
		points = append(points, summary.Point{Speaker: s.Name, X: at[0], Y: at[1], Cluster: s.Cluster})
	}
	return points
}

// tunedVariants returns the settings with which a recipe made its lexicon.
func tunedVariants(r recipe) *pronounce.Tuned {
	tuned := &pronounce.Tuned{}
	for _, s := range r {
		switch s := s.(type) {
		case variants:
			tuned.PerWord = s.PerWord
		case simplify:
			tuned.Simplify = s.Probability
		}
	}
	return tuned
}
