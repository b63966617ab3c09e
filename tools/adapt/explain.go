package adapt

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/accentjson"
	"github.com/accentkit/accentkit/tools/adapt/report"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// explain writes the accent, and gives the report what the original models heard.
func (p *pipeline) explain(final system) error {
	k, heard, err := p.learnAccent(p.original, p.all, pronounce.TableMethod)
	if err != nil {
		return err
	}
	described, err := get[*pronounce.Accent](p.store, k, "accent")
	if err != nil {
		return err
	}
	// The file must suit the models beside it; adapted ones have absorbed most of the accent.
	if final.Accent == "" {
		if final.Tying != "" {
			final.Model, final.Tying = final.Monophones, "" // they hear much the same, and far faster
		}
		if final.Accent, _, err = p.learnAccent(final, p.all, pronounce.TableMethod); err != nil {
			return err
		}
	}
	accent, err := get[*pronounce.Accent](p.store, final.Accent, "accent")
	if err != nil {
		return err
	}
	if err := formats.Save(p.written(accentFile), accentjson.Accent, accent, p.env.Options()); err != nil {
		return err
	}
	free, err := p.hear(p.original, p.all, listenWork{Scale: pronounce.DefaultLearnOptions(pronounce.TableMethod).Scale})
	if err != nil {
		return err
	}
	p.summary.Confusions, p.summary.Space = confusions(free), p.speakerSpace(heard)
	p.summary.Rules, err = rules(described)
	return err
}

func rules(accent *pronounce.Accent) ([]report.Rule, error) {
	const leastRate, leastCount, shown = 0.1, 3, 25
	learnt, err := accent.Rules(leastRate, leastCount)
	var rules []report.Rule
	for _, r := range learnt[:min(len(learnt), shown)] {
		text := fmt.Sprintf("%s → %s / %s", cmp.Or(r.From, "∅"), cmp.Or(r.To, "∅"), cmp.Or(r.Context, "anywhere"))
		rules = append(rules, report.Rule{Rule: text, Rate: r.Rate, Count: r.Count, Total: r.Total, Examples: r.Examples})
	}
	return rules, err
}

func confusions(heard []finding) *report.Confusions {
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
	c := &report.Confusions{Phones: slices.DeleteFunc(slices.Compact(phones), func(phone string) bool { return phone == "" })}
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
func (p *pipeline) speakerSpace(heard []finding) []report.Point {
	const fewest, most = 4, 200
	names := p.all.speakers()
	if !p.speakersKnown || len(names) < fewest {
		return nil
	}
	counts, byIndex := map[string]*pronounce.Counts{}, map[int]string{}
	for _, u := range p.all.utterances {
		byIndex[u.index] = u.speaker
	}
	for _, f := range heard {
		if name := byIndex[f.Index]; counts[name] != nil || len(counts) < most {
			counts[name] = cmp.Or(counts[name], &pronounce.Counts{})
			counts[name].Add(f.Heard...)
		}
	}
	space, err := p.ownLanguage.Space(counts, pronounce.DefaultSpaceOptions())
	if err != nil {
		p.note("The report has no speaker space: %v.", err)
		return nil
	}
	var points []report.Point
	for _, s := range space.Speakers {
		at := append(slices.Clip(s.Coordinates), 0, 0)
		points = append(points, report.Point{Speaker: s.Name, X: at[0], Y: at[1], Cluster: s.Cluster})
	}
	return points
}
