package pronounce_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// checkGroupA tries the accent on words that it never heard, in and out of each rule's context.
func checkGroupA(t *testing.T, a *pronounce.Accent) {
	t.Helper()
	got := rates(t, a, "then dh eh n, father f aa dh er, thin th ih n, meet m iy t, tell t eh l, make m ey k")
	for phones, want := range map[string]float64{
		"d eh n": 0.6, "f aa d er": 0, "s ih n": 0.4, "m iy": 0.5, "eh l": 0, "m ey k ah": 0.35, "f aa dh er": 1, "t eh l": 1,
	} {
		if math.Abs(got[phones]-want) > 0.1 {
			t.Errorf("/%s/ has the probability %.2f, want %.2f", phones, got[phones], want)
		}
	}
}

func TestLearnersRecoverRulesFromTranscriptions(t *testing.T) {
	l := language(words)
	counts := count(l, sentences(1, groupA, 600))
	t.Run("trees", func(t *testing.T) { checkGroupA(t, must(l.Trees(counts, pronounce.DefaultTreeOptions()))) })
	for _, context := range []pronounce.Context{pronounce.ClassContext, pronounce.LeftRightContext, pronounce.FullContext} {
		t.Run(string(context), func(t *testing.T) {
			opts := pronounce.DefaultTableOptions()
			opts.Context = context
			a := must(l.Tables(counts, opts))
			if context == pronounce.ClassContext {
				checkGroupA(t, a)
			}
			got := rates(t, a, "they dh ey, other ah dh er, seat s iy t, look l uh k")
			for phones, want := range map[string]float64{"d ey": 0.6, "ah d er": 0, "s iy": 0.5, "l uh k ah": 0.35} {
				if math.Abs(got[phones]-want) > 0.1 {
					t.Errorf("/%s/ has the probability %.2f, want %.2f", phones, got[phones], want)
				}
			}
		})
	}
}

func TestLearnersRecoverRulesFromSpeech(t *testing.T) {
	v := newSynthesiser()
	all := sentences(2, groupA, 50)
	neighbours := pronounce.DefaultLearnOptions(pronounce.TableMethod)
	// The source language ends a syllable in n or nothing, so a final k invites a schwa.
	neighbours.Start, neighbours.Source = pronounce.FromNeighbours, language("ka k ʌ, san s a n, ti t i, ŋa ŋ a")
	for name, opts := range map[string]pronounce.LearnOptions{
		"tables": pronounce.DefaultLearnOptions(pronounce.TableMethod), "trees": pronounce.DefaultLearnOptions(pronounce.TreeMethod), "neighbours": neighbours,
	} {
		t.Run(name, func(t *testing.T) {
			// The rules must have the very counts of what was synthesised.
			l := v.listener(2)
			want := must(must(l.Language.Estimate(count(l.Language, all), opts)).Rules(0, 1))
			if diff := cmp.Diff(want, must(must(l.Learn(v.speak(all), opts)).Rules(0, 1))); diff != "" || len(want) < len(groupA) {
				t.Error(want, diff)
			}
		})
	}
}

func TestNoSchwaWithoutSourceLanguage(t *testing.T) {
	v := newSynthesiser()
	opts := pronounce.DefaultLearnOptions(pronounce.TableMethod)
	opts.Start, opts.Passes = pronounce.FromNeighbours, 1
	a := must(v.listener(1).Learn(v.speak(sentences(2, groupA, 20)), opts))
	if p := rates(t, a, "look l uh k")["l uh k ah"]; p > 0 {
		t.Errorf("an insertion that was not offered has the probability %g", p)
	}
}

// The list holds only the triphones of the lexicon, so every variant needs one that it lacks.
func TestIncompleteTiedList(t *testing.T) {
	v := newSynthesiser()
	v.set.List = &hmm.List{Entries: []hmm.ListEntry{{Logical: "sil", Physical: "sil"}}}
	for _, p := range parseLexicon(words).Entries {
		padded := slices.Concat([]string{""}, p.Phones, []string{""})
		for i, phone := range p.Phones {
			v.set.List.Entries = append(v.set.List.Entries, hmm.ListEntry{Logical: hmm.JoinContext(padded[i], phone, padded[i+2]), Physical: phone + "+t"})
		}
	}
	for _, m := range v.set.Models[:len(v.set.Models)-1] {
		m.Name = m.Name + "+t"
	}
	opts := pronounce.DefaultLearnOptions(pronounce.TableMethod)
	opts.Start, opts.Passes, opts.Radius = pronounce.FromNeighbours, 1, 0.3
	a := must(v.listener(1).Learn(v.speak(sentences(2, []knownRule{{"dh", "d", "", 1}}, 10)), opts))
	if p := rates(t, a, "they dh ey")["d ey"]; p < 0.9 {
		t.Errorf("dh → d has the probability %g, want nearly 1", p)
	}
}

func TestJobsAndShardsChangeNothing(t *testing.T) {
	v, all := newSynthesiser(), sentences(3, groupA, 20)
	opts := pronounce.DefaultLearnOptions(pronounce.TableMethod)
	if diff := cmp.Diff(must(v.listener(1).Learn(v.speak(all), opts)), must(v.listener(3).Learn(v.speak(all), opts))); diff != "" {
		t.Error("jobs:", diff)
	}
	l := language(words)
	shards := count(l, all[7:])
	shards.Merge(count(l, all[:7]))
	if diff := cmp.Diff(must(l.Estimate(count(l, all), opts)), must(l.Estimate(shards, opts))); diff != "" {
		t.Error("shards:", diff)
	}
}

func TestUnknownWordIsReported(t *testing.T) {
	v, all := newSynthesiser(), sentences(3, groupA, 2)
	all[0].words[0] = "absent"
	l := v.listener(1)
	var skipped []string
	l.Done = func(name string, err error) {
		if _, unknown := errors.AsType[*decode.UnknownWordError](err); unknown {
			skipped = append(skipped, name)
		}
	}
	counts := must(pronounce.Count(l.Listen(v.speak(all), l.Neighbours(0.3, 1, nil))))
	if counts.Words() != 8 || !slices.Equal(skipped, []string{"u0"}) {
		t.Errorf("counted %d words and skipped %v, want 8 and u0", counts.Words(), skipped)
	}
}

func TestRulesNameTheirContexts(t *testing.T) {
	l := language(words)
	counts := count(l, sentences(1, groupA, 600))
	for method, want := range map[pronounce.Method][]string{
		pronounce.TableMethod: {"dh → d / word-initial", "t → ∅ / coda", "th → s / anywhere", "∅ → ah / after k"},
		pronounce.TreeMethod:  {"dh → d / word-initial", "t → ∅ / not word-initial", "th → s / anywhere", "∅ → ah / after k"},
	} {
		var got []string
		for _, r := range must(must(l.Estimate(counts, pronounce.DefaultLearnOptions(method))).Rules(0.05, 3)) {
			head, _, _ := strings.Cut(r.String(), ", 0.")
			got = append(got, head)
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", method, got, want)
		}
	}
}

func TestConfirmDropsRareConfusions(t *testing.T) {
	l := language(words)
	counts := count(l, sentences(4, []knownRule{{"dh", "d", "", 0.6}, {"iy", "ey", "", 0.05}}, 400))
	rules := must(must(l.Trees(counts.Confirm(0.15), pronounce.DefaultTreeOptions())).Rules(0, 1))
	if len(rules) != 1 || rules[0].To != "d" {
		t.Errorf("got %v, want only dh → d", rules)
	}
}

func TestSpaceSeparatesGroups(t *testing.T) {
	l, rules := language(words), [][]knownRule{groupA, groupB}
	speakers, opts := map[string]*pronounce.Counts{}, pronounce.DefaultSpaceOptions()
	opts.Groups = map[string]string{"s00": "A", "s01": "B"}
	for i := range 12 {
		speakers[fmt.Sprintf("s%02d", i)] = count(l, sentences(uint64(10+i), rules[i%2], 30))
	}
	space := must(l.Space(speakers, opts))
	for i, s := range space.Speakers {
		if s.Cluster != 1+i%2 || (s.Coordinates[0]*space.Speakers[0].Coordinates[0] > 0) != (i%2 == 0) {
			t.Errorf("speaker %s is in cluster %d at %.2f", s.Name, s.Cluster, s.Coordinates[0])
		}
	}
	for i, c := range []struct{ group, has, lacks string }{{"A", "d ey", "w eh l iy"}, {"B", "w eh l iy", "d ey"}} {
		speaker := must(space.Locate("new", count(l, sentences(99, rules[i], 15))))
		got := rates(t, must(space.Accent(speaker)), "they dh ey, very v eh r iy")
		if speaker.Group != c.group || speaker.Cluster != i+1 || got[c.has] < 0.3 || got[c.lacks] > 0 {
			t.Errorf("a new speaker of group %s: got %+v with %v", c.group, speaker, got)
		}
	}
}

func TestSpaceNeedsDifferences(t *testing.T) {
	l := language(words)
	same := count(l, sentences(1, nil, 5))
	if _, err := l.Space(map[string]*pronounce.Counts{"a": same, "b": same}, pronounce.DefaultSpaceOptions()); err == nil {
		t.Error("two speakers who are alike gave a space")
	}
}
