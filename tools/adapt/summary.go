package adapt

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/summary"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/score"
)

// sentencesShown is how many of the most improved, and of the most harmed, the report has.
const sentencesShown = 10

func (a *run) listInputs() {
	add := func(role string, paths ...string) {
		for _, path := range paths {
			if path != "" {
				a.summary.Inputs = append(a.summary.Inputs, summary.Input{Role: role, Path: path})
			}
		}
	}
	files := a.recogniser.Files()
	add("model", files.Model...)
	add("hmmlist", files.HMMList)
	add("trees", files.Trees, files.Tree)
	add("config", files.Config...)
	add("lexicon", files.Lexicon)
	add("lm", a.data.Grammar.LM)
	add("network", a.data.Grammar.Network)
	if a.opts.Source != nil {
		for _, file := range a.opts.Source.Sources {
			add("source", file.Path)
		}
	}
	add("map", a.opts.PhoneMap)
	for _, set := range []struct {
		prefix string
		speech.Files
	}{{"", a.data.Accented}, {"dev-", a.data.Dev}, {"native-", a.data.Native}} {
		add(set.prefix+"speech", set.Speech)
		add(set.prefix+"transcripts", set.Transcripts)
		add(set.prefix+"speakers", set.Speakers)
	}
}

// summarise records the baseline against the trial that was chosen.
func (a *run) summarise(search *search, baseline, chosen *trial) (err error) {
	s := a.summary
	s.Measured, s.Changed = true, chosen != baseline
	s.Learning, s.Tuning = a.inputs.Speech.describe(), a.tuning.speech.describe()
	if s.Before, err = baseline.describe(); err != nil {
		return err
	}
	if s.After, err = chosen.describe(); err != nil {
		return err
	}
	if chosen.native != nil {
		s.Before.NativeWER = &chosen.native.before
	}
	d, err := score.Compare(baseline.results, chosen.results)
	if err != nil {
		return err
	}
	s.Gain = &summary.Gain{Points: d.WER, Low: d.Low, High: d.High, Significant: d.Significant()}
	s.Verdict = "Nothing helped, so the files hold the original recogniser."
	if baseline.native != nil {
		s.Verdict = "Nothing helped within the limit on native errors, so the files hold the original recogniser."
	}
	if s.Changed {
		s.Gain.Relative = 100 * d.WER / s.Before.WER
		s.Verdict = fmt.Sprintf("Adapting removed %.0f%% of the word errors on the tuning speech.", s.Gain.Relative)
		a.note("The same speech chose the methods and measured them, so expect a somewhat smaller gain on new speakers.")
	}
	for _, t := range search.trials {
		s.Trials = append(s.Trials, summary.Trial{Methods: t.recipe.labels(), WER: t.wer(), NativeWER: t.nativeWER(), Kept: t == chosen})
	}
	after := score.BySpeaker(chosen.results)
	for i, before := range score.BySpeaker(baseline.results) {
		s.Speakers = append(s.Speakers, summary.Speaker{Name: before.Name, Words: before.Words(), Before: before.WER(), After: after[i].WER()})
	}
	s.Better, s.Worse = a.changedSentences(baseline, chosen, 1), a.changedSentences(baseline, chosen, -1)
	return a.shareOut(search, baseline, chosen)
}

func (t *trial) nativeWER() *float64 {
	if t.native == nil {
		return nil
	}
	return &t.native.after
}

func (t *trial) describe() (*summary.System, error) {
	// The difference from a recogniser without errors is the rate itself.
	perfect := slices.Clone(t.results)
	for i, r := range perfect {
		perfect[i].Counts = score.Counts{Hits: r.Words(), Sentences: 1}
	}
	d, err := score.Compare(t.results, perfect)
	c, search := t.counts(), t.search
	return &summary.System{
		WER: c.WER(), Low: d.Low, High: d.High, Words: c.Words(), Substitutions: c.Substitutions, Deletions: c.Deletions, Insertions: c.Insertions,
		Scale: search.Scale, Penalty: search.Penalty, PronunciationScale: search.PronunciationScale, Beam: search.Beam, NativeWER: t.nativeWER(),
	}, err
}

// shareOut gives each kept method the part of the gain that it added to those before it.
func (a *run) shareOut(search *search, baseline, chosen *trial) error {
	previous, gain := baseline, baseline.wer()-chosen.wer()
	for i, m := range chosen.recipe {
		t := chosen
		if i < len(chosen.recipe)-1 {
			t = search.try(chosen.recipe[:i+1], previous, 1)
		}
		if t == nil {
			return search.err
		}
		wer := t.wer()
		share := 100 * (previous.wer() - wer) / gain
		a.summary.Steps, previous = append(a.summary.Steps, summary.Step{Method: m.method(), Description: m.describe(), WER: &wer, Share: &share}), t
	}
	return nil
}

// changedSentences returns those whose errors fell most (sign 1) or rose most (sign -1).
func (a *run) changedSentences(baseline, chosen *trial, sign int) []summary.Sentence {
	gain := func(i int) int { return sign * (baseline.results[i].Errors() - chosen.results[i].Errors()) }
	var changed []int
	for i := range a.tuning.speech {
		if gain(i) > 0 {
			changed = append(changed, i)
		}
	}
	slices.SortStableFunc(changed, func(a, b int) int { return cmp.Compare(gain(b), gain(a)) })
	var sentences []summary.Sentence
	for _, i := range changed[:min(len(changed), sentencesShown)] {
		e := a.tuning.speech[i]
		words := a.unscored.drop(e.Labels)
		sentences = append(sentences, summary.Sentence{
			Name: e.Name, Reference: strings.Join(words, " "), Before: marked(words, baseline.hypotheses[i]), After: marked(words, chosen.hypotheses[i]),
		})
	}
	return sentences
}

func marked(reference, hypothesis []string) []summary.Word {
	edits := map[score.Edit]string{score.Substitution: "substitution", score.Insertion: "insertion", score.Deletion: "deletion"}
	var words []summary.Word
	for _, pair := range score.Align(reference, hypothesis) {
		words = append(words, summary.Word{Text: cmp.Or(pair.Hyp, pair.Ref), Edit: edits[pair.Edit]})
	}
	return words
}
