package adapt

import (
	"cmp"
	"fmt"
	"math"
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
	s.Learning, s.Tuning = slices.Concat(a.inputs.Speech, a.inputs.Audio).describe(), a.tuning.speech.describe()
	if s.Before, err = baseline.describe(); err != nil {
		return err
	}
	if s.After, err = chosen.describe(); err != nil {
		return err
	}
	if chosen.native != nil {
		s.Before.NativeWER = &chosen.native.before
	}
	s.Gain, s.Verdict = &summary.Gain{}, "Nothing helped, so the files hold the original recogniser."
	if search.Native || search.MaxSlowdown > 0 {
		s.Verdict = "Nothing helped within the limits, so the files hold the original recogniser."
	}
	if s.Changed {
		if err := a.describeGain(search, chosen); err != nil {
			return err
		}
	}
	for _, t := range search.trials {
		s.Trials = append(s.Trials, summary.Trial{Methods: t.labels(), WER: t.wer(), NativeWER: t.nativeWER(), Kept: t == chosen})
	}
	after := score.BySpeaker(chosen.results)
	for i, before := range score.BySpeaker(baseline.results) {
		s.Speakers = append(s.Speakers, summary.Speaker{Name: before.Name, Words: before.Words(), Before: before.WER(), After: after[i].WER()})
	}
	s.Better, s.Worse = a.changedSentences(baseline, chosen, 1), a.changedSentences(baseline, chosen, -1)
	a.shareOut(search, chosen)
	return nil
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
		Seconds: t.cost.Seconds,
	}, err
}

// describeGain says what to expect of new speech, and how much of that may be the microphone.
func (a *run) describeGain(search *search, chosen *trial) error {
	// The user's speakers and language model are not quite those of the tuning.
	const carryOver = 0.1
	s, baseline := a.summary, search.baseline
	gain := search.corrected(chosen, baseline)
	gain.deviation = math.Hypot(gain.deviation, carryOver*gain.points)
	percent := func(points float64) float64 { return 100 * points / baseline.wer() }
	low, high := gain.distribution().Quantile(0.025), min(gain.distribution().Quantile(0.975), baseline.wer())
	s.Gain = &summary.Gain{
		Points: gain.points, Low: low, High: high, Significant: low > 0, Optimism: baseline.wer() - chosen.wer() - gain.points,
		Relative: percent(gain.points), RelativeLow: percent(low), RelativeHigh: percent(high),
		Slowdown: chosen.cost.work() / baseline.cost.work(),
	}
	whom := "new speakers and sentences"
	switch {
	case a.opts.SamePrompts:
		whom = "new speakers who read the same prompts"
	case !a.speakersKnown && a.data.Dev.Speech == "":
		whom = "new sentences of these speakers"
	}
	s.Verdict = fmt.Sprintf("Expect %.0f%% fewer word errors (95%% interval: %.0f to %.0f) for %s, recorded in the same way.",
		s.Gain.Relative, s.Gain.RelativeLow, s.Gain.RelativeHigh, whom)
	if s.Gain.Optimism >= 0.05 {
		a.note(fmt.Sprintf("The best of %d systems looks better than it is, so %.1f points were taken off its gain.", len(search.trials), s.Gain.Optimism))
	}
	if search.Models != gaussians || search.Inputs&needSpeech == 0 {
		a.note("A part of the gain is likely to be the microphone and the room. Expect less on other recordings.")
	} else if global := search.try(recipe{globalRegression}, baseline, 1); global != nil {
		share := 100 * min(max(baseline.wer()-global.wer(), 0)/(baseline.wer()-chosen.wer()), 1)
		s.Gain.GlobalShare = &share
		a.note(fmt.Sprintf("One transform of all the models alike gives %.0f%% of the gain. That part is likelier to be the microphone and "+
			"the room than the accent. Expect less gain on other recordings.", share))
	}
	return search.err
}

// shareOut gives each kept method the part of the gain that it added to those before it.
// One that was measured only together with the next has its part in that one's.
func (a *run) shareOut(search *search, chosen *trial) {
	previous, gain := search.baseline, search.baseline.wer()-chosen.wer()
	for i, m := range chosen.recipe {
		step, t := summary.Step{Method: m.method(), Description: m.describe()}, chosen
		if i < len(chosen.recipe)-1 {
			t = search.find(chosen.recipe[:i+1], 0)
		}
		if t != nil {
			step.WER, step.Share, previous = new(t.wer()), new(100*(previous.wer()-t.wer())/gain), t
		}
		a.summary.Steps = append(a.summary.Steps, step)
	}
}

func (w *worker) sizeOf(s system) (*summary.Size, error) {
	set, err := w.set(s)
	if err != nil {
		return nil, err
	}
	lex, err := w.lexicon(s)
	if err != nil {
		return nil, err
	}
	return &summary.Size{Gaussians: len(set.Gaussians()), Pronunciations: len(lex.Entries)}, nil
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
