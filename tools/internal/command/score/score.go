package score

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/kaldi/datadir"
	"github.com/accentkit/accentkit/internal/labels"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/transforms/score"
)

type scoring struct {
	Ref string `arg:"" help:"What was said."`
	Hyp string `arg:"" help:"What was recognised."`

	Against    string   `placeholder:"HYP2" help:"A second system: print the difference with its 95% confidence interval."`
	Speakers   string   `placeholder:"FILE" help:"An utt2spk table, or a mask of utterance names such as '%%%%_*'."`
	JSON       bool     `name:"json" help:"Print JSON."`
	Missing    string   `enum:"skip,delete," default:"" placeholder:"skip|delete" help:"What to do with a reference that has no hypothesis: skip it, as HResults does, or delete its words, which is the default for STM."`
	Ignore     []string `sep:"none" placeholder:"LABEL" help:"Leave out this label, such as sil; repeatable."`
	IgnoreCase *bool    `negatable:"" help:"Take upper and lower case for the same. For references in trn or STM, that is the default for A to Z."`
	Optional   bool     `name:"optional-words" help:"Count a word in round brackets as right if it is left out, as sclite -D does."`
	Fragments  bool     `help:"Let th- and -ing match any word that starts or ends so, as sclite -F does."`
	Phones     bool     `name:"phone-level" help:"Score the lowest level of labels, without their contexts, rather than the words."`
	Oracle     int      `placeholder:"N" default:"1" help:"Score the best of each utterance's first N hypotheses."`
	Weights    string   `name:"costs" aliases:"weights" enum:"htk,nist,kaldi," default:"" placeholder:"htk|nist|kaldi" help:"Align as HResults does (htk), as HResults -n (nist), or with the fewest errors (kaldi). The default is htk, or sclite's alignment for references in trn or STM."`
	Errors     int      `placeholder:"N" help:"List the N most frequent errors."`
	From       string   `placeholder:"FORMAT" help:"The format of all the transcripts; detected by default."`

	cli.Settings `embed:""`

	nist bool // the references are sclite's, so its defaults apply
}

func (s *scoring) Run(env *cli.Env) error {
	if s.Oracle < 1 || s.Errors < 0 {
		return cli.Usagef("--oracle must be at least 1, and --errors must not be negative")
	}
	ref, err := s.loadReferences(env)
	if err != nil {
		return err
	}
	if s.Missing == "" && !ref.segmented {
		s.Missing = "skip"
	}
	var systems []*transcripts
	for _, path := range []string{s.Hyp, s.Against} {
		if path == "" && len(systems) > 0 {
			break
		}
		hyp, err := s.load(env, path, s.Oracle, ref)
		if err != nil {
			return err
		}
		hyp.names = slices.DeleteFunc(hyp.names, func(name string) bool { return ref.untranscribed[name] })
		if err := covered(hyp, ref); err != nil {
			return err
		}
		systems = append(systems, hyp)
	}
	scored, err := s.choose(env, ref, systems)
	if err != nil {
		return err
	}
	if ref.segmented && !timed(systems) {
		env.Warnf("the hypotheses have no times, so each recording is scored whole, and ignored segments are not left out")
		ref.segmented = false
	}
	if s.Against != "" && s.Speakers == "" && !ref.segmented {
		env.Warnf("without --speakers the interval is over utterances, which makes it too narrow")
	}
	var results [][]score.Result
	confusions := score.Confusions{}
	for i, hyp := range systems {
		listed := confusions
		if i > 0 || s.Errors == 0 {
			listed = nil
		}
		counted, err := s.count(scored, ref, hyp, listed)
		if err != nil {
			return err
		}
		results = append(results, counted)
	}
	if score.Total(results[0]).Words() == 0 {
		return fmt.Errorf("%s has no words to score against", s.Ref)
	}
	s.suggest(env, ref, systems[0])
	r, err := s.newReport(results, confusions, absent(ref.names, systems[0]))
	if err != nil {
		return err
	}
	if s.JSON {
		return cli.WriteJSON(env.Stdout, r)
	}
	r.print(env.Stdout, s.Against)
	return nil
}

func absent(names []string, from *transcripts) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { _, ok := from.byName[name]; return ok })
}

// covered checks that every hypothesis has a reference.
func covered(hyp, ref *transcripts) error {
	unmatched := absent(hyp.names, ref)
	if len(unmatched) == 0 {
		return nil
	}
	return formats.Position{File: hyp.path, Line: hyp.byName[unmatched[0]].line}.Errorf(
		"%q is not in %s, whose names are like %q; %d of the %d utterances have no reference",
		unmatched[0], ref.path, ref.names[0], len(unmatched), len(hyp.names))
}

// choose lists the utterances to score, with their speakers. One that either
// system recognised counts for both, so that failing on hard ones cannot pay.
func (s *scoring) choose(env *cli.Env, ref *transcripts, systems []*transcripts) ([]score.Result, error) {
	speakerOf, err := s.speakers(env)
	if err != nil {
		return nil, err
	}
	var scored []score.Result
	var names, skipped []string
	for _, name := range ref.names {
		if s.Missing == "skip" && !slices.ContainsFunc(systems, func(t *transcripts) bool { _, ok := t.byName[name]; return ok }) {
			skipped = append(skipped, name)
			continue
		}
		speaker, ok := speakerOf(name)
		if !ok {
			return nil, fmt.Errorf("--speakers %s gives no speaker for %q", s.Speakers, name)
		}
		scored, names = append(scored, score.Result{Name: name, Speaker: speaker}), append(names, name)
	}
	if len(skipped) > 0 {
		env.Warnf("%d of the %d references have no hypothesis and are not scored, first %q; --missing delete counts their words as errors",
			len(skipped), len(ref.names), skipped[0])
	}
	for _, hyp := range systems {
		if lost := absent(names, hyp); len(lost) > 0 {
			env.Warnf("%s lacks %d utterances, first %q; their words count as deleted", hyp.path, len(lost), lost[0])
		}
	}
	return scored, nil
}

func (s *scoring) speakers(env *cli.Env) (func(string) (string, bool), error) {
	switch {
	case s.Speakers == "":
		return func(string) (string, bool) { return "", true }, nil
	case strings.Contains(s.Speakers, "%"):
		return func(name string) (string, bool) { return config.MatchMask(s.Speakers, name) }, nil
	}
	table, err := datadir.LoadSpeakers(s.Speakers, env.Options())
	return func(name string) (string, bool) { speaker, ok := table[name]; return speaker, ok }, err
}

func timed(systems []*transcripts) bool {
	for _, t := range systems {
		for _, u := range t.byName {
			if slices.ContainsFunc(u.alternatives[0], func(s stretch) bool { return s.middle < 0 && len(slices.Concat(s.wordings...)) > 0 }) {
				return false
			}
		}
	}
	return true
}

// count scores each utterance, or each segment of it. confusions may be nil.
func (s *scoring) count(scored []score.Result, ref, hyp *transcripts, confusions score.Confusions) (results []score.Result, err error) {
	for _, r := range scored {
		said, recognised := ref.byName[r.Name], hyp.byName[r.Name].alternatives
		if recognised == nil {
			recognised = []text{nil}
		}
		if !ref.segmented {
			if r.Counts, err = s.best(said.alternatives[0], recognised, confusions); err != nil {
				return nil, fmt.Errorf("%s: %w", r.Name, err)
			}
			results = append(results, r)
			continue
		}
		parts := make([][]text, len(said.segments))
		for _, alternative := range recognised {
			for i, part := range within(said.segments, alternative) {
				parts[i] = append(parts[i], part)
			}
		}
		for i, segment := range said.segments {
			if segment.Ignored {
				continue
			}
			counts, err := s.best(s.textOf(segment.Labels, segment.Choices), parts[i], confusions)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", r.Name, err)
			}
			results = append(results, score.Result{Name: r.Name, Speaker: cmp.Or(r.Speaker, segment.Speaker), Counts: counts})
		}
	}
	return results, nil
}

// best counts the errors of the first hypothesis that has the fewest.
func (s *scoring) best(said text, recognised []text, confusions score.Confusions) (best score.Counts, err error) {
	weights := map[string]score.Weights{"htk": score.HTK, "nist": score.NIST, "kaldi": score.Unit}[s.Weights]
	sclite := s.nist && s.Weights == ""
	if sclite {
		weights = score.NIST
	}
	var alignment []score.Pair
	for i, hyp := range recognised {
		var pairs []score.Pair
		var counts score.Counts
		switch {
		case sclite || s.Optional || s.Fragments || said.hasChoices() || hyp.hasChoices():
			pairs, err = weights.AlignChoices(said.wordings(), hyp.wordings(), score.Leniency{Optional: s.Optional, Fragments: s.Fragments})
			counts = score.Tally(pairs)
		case confusions != nil:
			pairs, err = labels.Align(weights, said.words(), hyp.words())
			counts = score.Tally(pairs)
		default:
			counts = weights.Count(said.words(), hyp.words())
		}
		if err != nil {
			return best, err
		}
		if i == 0 || counts.Errors() < best.Errors() {
			best, alignment = counts, pairs
		}
	}
	if confusions != nil {
		confusions.Add(alignment)
	}
	return best, nil
}

// encoding describes the labels' bytes; it is empty if all are ASCII.
func (t *transcripts) encoding() (name string) {
	for _, u := range t.byName {
		for _, word := range u.alternatives[0].words() {
			if !utf8.ValidString(word) {
				return "a legacy encoding"
			} else if utf8.RuneCountInString(word) < len(word) {
				name = "UTF-8"
			}
		}
	}
	return name
}

// suggest warns of errors that come from how the files spell, not from recognition.
func (s *scoring) suggest(env *cli.Env, ref, hyp *transcripts) {
	known, folded := map[string]bool{}, map[string]string{}
	fold := strings.NewReplacer("’", "'").Replace
	for _, name := range ref.names {
		for _, word := range ref.byName[name].alternatives[0].words() {
			known[word], folded[fold(strings.ToLower(word))] = true, word
		}
	}
	if info, err := os.Stat(ref.path); err == nil && info.IsDir() && ref.untranscribed == nil && slices.ContainsFunc(slices.Collect(maps.Keys(known)), isPunctuated) {
		env.Warnf("the words in %s have punctuation, which counts as errors; for a corpus folder, --lexicon looks them up as align does", ref.path)
	}
	var marker, respelt string
	for _, name := range hyp.names {
		for _, word := range hyp.byName[name].alternatives[0].words() {
			switch lower := strings.ToLower(word); {
			case known[word]:
			case slices.Contains([]string{"sil", "sp", "<s>", "</s>", "<eps>", "!enter", "!exit", "!sil", "sent-start", "sent-end"}, lower):
				marker = cmp.Or(marker, word)
			case folded[fold(lower)] != "" && utf8.ValidString(word):
				respelt = cmp.Or(respelt, word)
			}
		}
	}
	if a, b := ref.encoding(), hyp.encoding(); a != b && a != "" && b != "" {
		env.Warnf("%s is in %s and %s in %s, so words beyond ASCII cannot match; `accentkit convert --encoding NAME` makes a file UTF-8", ref.path, a, hyp.path, b)
	}
	if marker != "" {
		env.Warnf("%s has the label %q, which no reference has; --ignore '%[2]s' leaves it out", hyp.path, marker)
	}
	if respelt != "" {
		env.Warnf("%s spells %q what the references spell %q; such words count as errors (see --ignore-case)", hyp.path, respelt, folded[fold(strings.ToLower(respelt))])
	}
}
