package adapt

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/tools/adapt/report"
	"github.com/accentkit/accentkit/transforms/score"
)

// sentencesShown is how many of the most improved, and of the most harmed, the report has.
const sentencesShown = 10

func (p *pipeline) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(p.summary.Notes, text) {
		p.summary.Notes = append(p.summary.Notes, text)
	}
}

func (p *pipeline) listInputs() {
	in := p.inputs
	add := func(role string, paths ...string) {
		for _, path := range paths {
			if path != "" {
				p.summary.Inputs = append(p.summary.Inputs, report.Input{Role: role, Path: path})
			}
		}
	}
	if p.base.Kaldi != nil {
		in.Model.Model = []string{p.base.Kaldi.Model}
	}
	add("model", in.Model.Model...)
	add("hmmlist", in.Model.HMMList)
	add("trees", in.Model.Trees, in.Model.Tree)
	add("config", in.Model.Config...)
	add("lexicon", in.Lexicon.Path(p.base))
	add("lm", in.Grammar.LM)
	add("network", in.Grammar.Network)
	add("source", p.opts.SourceFiles...)
	add("map", p.opts.Map)
	add("speech", in.Data.Speech)
	add("transcripts", in.Data.Transcripts)
	add("speakers", in.Data.Speakers)
	add("dev-speech", in.Dev.DevSpeech)
	add("dev-transcripts", in.Dev.DevTranscripts)
	add("native-speech", in.NativeSpeech)
	add("native-transcripts", in.NativeTranscripts)
}

// summarise records the baseline against the trial that was chosen.
func (p *pipeline) summarise(baseline, chosen *trial) (err error) {
	s := p.summary
	s.Measured, s.Changed = true, chosen != baseline
	s.Learning, s.Tuning = p.all.describe(), p.tested.describe()
	if s.Before, err = baseline.describe(); err != nil {
		return err
	}
	if s.After, err = chosen.describe(); err != nil {
		return err
	}
	s.Before.NativeWER = chosen.nativeBefore
	d, err := score.Compare(baseline.results, chosen.results)
	if err != nil {
		return err
	}
	s.Gain = &report.Gain{Points: d.WER, Low: d.Low, High: d.High, Significant: d.Significant()}
	s.Verdict = "Nothing helped, so the files hold the original recogniser."
	if baseline.nativeWER != nil {
		s.Verdict = "Nothing helped within the limit on native errors, so the files hold the original recogniser."
	}
	if s.Changed {
		s.Gain.Relative = 100 * d.WER / s.Before.WER
		s.Verdict = fmt.Sprintf("Adapting removed %.0f%% of the word errors on the tuning speech.", s.Gain.Relative)
		p.note("The same speech chose the methods and measured them, so expect a somewhat smaller gain on new speakers.")
	}
	for _, t := range p.trials {
		s.Trials = append(s.Trials, report.Trial{Methods: t.recipe.labels(), WER: t.counts().WER(), NativeWER: t.nativeWER, Kept: t == chosen})
	}
	after := score.BySpeaker(chosen.results)
	for i, before := range score.BySpeaker(baseline.results) {
		s.Speakers = append(s.Speakers, report.Speaker{Name: before.Name, Words: before.Words(), Before: before.WER(), After: after[i].WER()})
	}
	s.Better, s.Worse = p.changedSentences(baseline, chosen, 1), p.changedSentences(baseline, chosen, -1)
	return p.shareOut(baseline, chosen)
}

func (t *trial) describe() (*report.System, error) {
	// The difference from a recogniser without errors is the rate itself.
	perfect := slices.Clone(t.results)
	for i, r := range perfect {
		perfect[i].Counts = score.Counts{Hits: r.Words(), Sentences: 1}
	}
	d, err := score.Compare(t.results, perfect)
	c, search := t.counts(), t.search
	return &report.System{
		WER: c.WER(), Low: d.Low, High: d.High, Words: c.Words(), Substitutions: c.Substitutions, Deletions: c.Deletions, Insertions: c.Insertions,
		Scale: search.Scale, Penalty: search.Penalty, PronunciationScale: search.PronunciationScale, Beam: search.Beam, NativeWER: t.nativeWER,
	}, err
}

// shareOut gives each kept method the part of the gain that it added to those before it.
func (p *pipeline) shareOut(baseline, chosen *trial) error {
	previous, gain := baseline, baseline.counts().WER()-chosen.counts().WER()
	for i, m := range chosen.recipe {
		t := chosen
		if i < len(chosen.recipe)-1 {
			t = p.try(chosen.recipe[:i+1], previous, 1)
		}
		if t == nil {
			return p.err
		}
		wer := t.counts().WER()
		share := 100 * (previous.counts().WER() - wer) / gain
		p.summary.Steps, previous = append(p.summary.Steps, report.Step{Method: m.name, Description: m.description, WER: &wer, Share: &share}), t
	}
	return nil
}

// changedSentences returns those whose errors fell most (sign 1) or rose most (sign -1).
func (p *pipeline) changedSentences(baseline, chosen *trial, sign int) []report.Sentence {
	gain := func(i int) int { return sign * (baseline.results[i].Errors() - chosen.results[i].Errors()) }
	var changed []int
	for i := range p.tested.utterances {
		if gain(i) > 0 {
			changed = append(changed, i)
		}
	}
	slices.SortStableFunc(changed, func(a, b int) int { return cmp.Compare(gain(b), gain(a)) })
	var sentences []report.Sentence
	for _, i := range changed[:min(len(changed), sentencesShown)] {
		u := p.tested.utterances[i]
		sentences = append(sentences, report.Sentence{
			Name: u.name, Reference: strings.Join(u.words, " "), Before: marked(u.words, baseline.hypotheses[i]), After: marked(u.words, chosen.hypotheses[i]),
		})
	}
	return sentences
}

func marked(reference, hypothesis []string) []report.Word {
	edits := map[score.Edit]string{score.Substitution: "substitution", score.Insertion: "insertion", score.Deletion: "deletion"}
	var words []report.Word
	for _, pair := range score.Align(reference, hypothesis) {
		words = append(words, report.Word{Text: cmp.Or(pair.Hyp, pair.Ref), Edit: edits[pair.Edit]})
	}
	return words
}
