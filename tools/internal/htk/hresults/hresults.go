package hresults

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"path"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/htk/hmmlist"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/labels"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/transforms/score"
)

type hresults struct {
	SentenceLabel string        `short:"a" placeholder:"TEXT" help:"Print this in place of SENT."`
	WordLabel     string        `short:"b" placeholder:"TEXT" help:"Print this in place of WORD."`
	IgnoreCase    bool          `short:"c" help:"Take upper and lower case for the same."`
	Depth         int           `short:"d" default:"1" placeholder:"N" help:"Score the best of the first N alternatives."`
	Equivalent    htkcli.Groups `short:"e" least:"2" most:"2" placeholder:"S T" help:"Count the label T as S; with S as ???, ignore it."`
	Full          bool          `short:"f" help:"Print the counts of each file."`
	TestFormat    string        `short:"g" placeholder:"FORMAT" help:"The format of the recognised labels."`
	NISTStyle     bool          `short:"h" help:"Print the report in NIST's style."`
	SpeakerMask   string        `short:"k" placeholder:"MASK" help:"Report by speaker: the % characters of this mask."`
	Most          int           `short:"m" placeholder:"N" help:"Stop after N files."`
	NISTWeights   bool          `short:"n" help:"Align with NIST's weights."`
	Confusions    bool          `short:"p" help:"Print a confusion matrix."`
	Strip         bool          `short:"s" help:"Strip the contexts from triphones."`
	Aligned       bool          `short:"t" help:"Print the alignment of each file that has errors."`
	AlarmUnit     float64       `short:"u" placeholder:"HOURS" help:"Accepted for compatibility; it applies to word spotting only."`
	Spotting      bool          `short:"w" hidden:""`
	Null          string        `short:"z" default:"???" placeholder:"TEXT" help:"The name of the class of ignored labels."`
	RefFormat     string        `short:"G" placeholder:"FORMAT" help:"The format of the reference labels."`
	MLF           []string      `short:"I" sep:"none" placeholder:"MLF" help:"Load references from an MLF."`
	LabelDir      string        `short:"L" placeholder:"DIR" help:"Look for references in this folder."`
	LabelExt      string        `short:"X" placeholder:"EXT" help:"The extension of the references; lab by default."`

	refLevel, testLevel int
	nameLength          int
	refs, tests         *labels.Finder
	normaliser          score.Normaliser
	weights             score.Weights
	page                page
	results             []score.Result
	confusions          score.Confusions
}

func (h *hresults) Run(call *htkcli.Call) error {
	if err := h.configure(call); err != nil {
		return err
	}
	var listed []string
	if h.Confusions {
		list, err := hmmlist.Load(call.Args[0], call.Options())
		if err != nil {
			return err
		}
		for _, e := range list.Entries {
			listed = append(listed, e.Logical)
		}
	}
	if h.Full && !h.NISTStyle {
		call.Printf("------------------------ Sentence Scores --------------------------\n")
	}
	for u, err := range h.recognised(call) {
		if err != nil {
			return err
		}
		if err := h.scoreFile(call, u); err != nil {
			return err
		}
		if h.Most > 0 && len(h.results) == h.Most {
			call.Printf("\n** HResults terminated after %d files **\n\n", h.Most)
			break
		}
	}
	if len(h.results) == 0 {
		return fmt.Errorf("%s holds no labels to score", call.Args[1])
	}
	h.summarise(listed)
	return nil
}

func (h *hresults) configure(call *htkcli.Call) (err error) {
	if h.Spotting {
		return cli.Usagef("-w (word spotting) is not supported")
	}
	if h.Depth < 1 {
		return cli.Usagef("-d must be at least 1")
	}
	scope := call.Config.For("HRESULTS")
	h.refLevel, h.testLevel, h.nameLength = scope.Int("REFLEVEL", 0), scope.Int("TESTLEVEL", 0), scope.Int("MAXWORDLEN", 5)
	h.SentenceLabel = cmp.Or(h.SentenceLabel, scope.String("PHRASELABEL", "SENT"))
	h.WordLabel = cmp.Or(h.WordLabel, scope.String("PHONELABEL", "WORD"))
	h.SpeakerMask = cmp.Or(h.SpeakerMask, scope.String("SPEAKERMASK", ""))
	h.NISTStyle = h.NISTStyle || scope.Bool("NISTSCORE", false)
	h.normaliser = score.Normaliser{
		StripContext: h.Strip || scope.Bool("STRIPCONTEXT", false), FoldCase: h.IgnoreCase || scope.Bool("IGNORECASE", false),
		Equivalent: equivalences(h.Equivalent), Ignore: []string{h.Null},
	}
	if h.confusions = (score.Confusions{}); h.NISTWeights {
		h.weights = score.NIST
	}
	h.page = page{w: call.Stdout, nist: h.NISTStyle, wide: h.SpeakerMask != "", ref: h.LabelDir, recs: call.Args[1:]}
	if len(h.MLF) > 0 {
		h.page.ref = h.MLF[len(h.MLF)-1]
	}
	if h.refs, err = labels.NewFinder(h.MLF, h.LabelDir, h.LabelExt, call.Options()); err != nil {
		return err
	}
	err = errors.Join(scope.Err(), h.refs.Configure(call.Config), h.refs.SetFormat(h.RefFormat))
	tests := *h.refs
	h.tests = &tests
	return errors.Join(err, h.tests.SetFormat(h.TestFormat))
}

// equivalences resolves -e as HResults does: the last pair applies first, and
// its result goes on through the earlier ones.
func equivalences(pairs [][]string) map[string]string {
	resolved := map[string]string{}
	for _, p := range pairs {
		resolved[p[1]] = cmp.Or(resolved[p[0]], p[0])
	}
	return resolved
}

// recognised yields the entries of each MLF among the arguments, and each
// other argument's labels, with the file's name as the pattern.
func (h *hresults) recognised(call *htkcli.Call) iter.Seq2[*transcript.Utterance, error] {
	return func(yield func(*transcript.Utterance, error) bool) {
		for _, name := range call.Args[1:] {
			if !h.recognisedIn(name, call.Options(), yield) {
				return
			}
		}
	}
}

func (h *hresults) recognisedIn(name string, opts formats.Options, yield func(*transcript.Utterance, error) bool) bool {
	in, err := formats.OpenFile(name, opts)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return yield(nil, err)
	}
	if err == nil {
		defer in.Close()
		if f, _ := formats.Lookup("htk-mlf"); f != nil && f.Sniff(in) > formats.No {
			for u, err := range formats.As[*transcript.Utterance](f.Read(in)) {
				if err == nil && u.Search != nil {
					continue
				}
				if err == nil {
					u.Pattern, err = strings.TrimPrefix(u.Pattern, "*/"), h.tests.Select(u)
				}
				if !yield(u, err) {
					return false
				}
			}
			return true
		}
	}
	u, err := h.tests.Open(name)
	if err == nil {
		u.Pattern = name
	}
	return yield(u, err)
}

func (h *hresults) level(sequence []transcript.Label, level int, file string) ([]string, error) {
	if level < 0 || len(sequence) > 0 && level >= transcript.Depth(sequence) {
		return nil, fmt.Errorf("%s has no level %d of labels; REFLEVEL and TESTLEVEL count from 0", file, level)
	}
	return h.normaliser.Apply(transcript.Names(transcript.Level(sequence, level))), nil
}

func (h *hresults) scoreFile(call *htkcli.Call, u *transcript.Utterance) error {
	if len(u.Labels()) == 0 {
		call.Warn(formats.Problem{Code: "empty", Message: u.Pattern + " has no labels and is not scored, as in HTK", Remedy: "`accentkit score` counts its words as deleted"})
		return nil
	}
	refName := labels.FileName(u.Pattern, h.refs.Dir, h.refs.Ext)
	found, err := h.refs.Open(refName)
	if err != nil {
		return err
	}
	ref, err := h.level(found.Labels(), h.refLevel, refName)
	if err != nil {
		return err
	}
	hyps := make([][]string, min(h.Depth, len(u.Alternatives)))
	for i := range hyps {
		if hyps[i], err = h.level(u.Alternatives[i], h.testLevel, u.Pattern); err != nil {
			return err
		}
	}
	best, counts := h.weights.Best(ref, hyps)
	result := score.Result{Name: path.Base(u.Pattern), Counts: counts}
	if call.Trace&2 != 0 {
		call.Printf("%s:", result.Name)
		for _, hyp := range hyps {
			call.Printf(" %2d", h.weights.Count(ref, hyp).Errors())
		}
		call.Printf("\n")
	}
	if h.SpeakerMask != "" {
		result.Speaker, _ = config.MatchMask(h.SpeakerMask, u.Pattern)
	}
	if h.results = append(h.results, result); h.Full {
		h.page.file(result)
	}
	if h.Confusions || h.Aligned && counts.Errors() > 0 {
		pairs, err := labels.Align(h.weights, ref, hyps[best])
		if err != nil {
			return fmt.Errorf("%s: %w", u.Pattern, err)
		}
		if h.confusions.Add(pairs); h.Aligned && counts.Errors() > 0 {
			h.page.alignment(refName, u.Pattern, pairs)
		}
	}
	return nil
}

func (h *hresults) summarise(listed []string) {
	h.page.heading()
	matched := slices.DeleteFunc(slices.Clone(h.results), func(r score.Result) bool { return r.Speaker == "" })
	if h.SpeakerMask != "" {
		h.page.speakers(score.BySpeaker(matched))
	}
	h.page.overall(score.Total(h.results), h.SentenceLabel, h.WordLabel)
	if h.Confusions {
		h.page.matrix(h.confusions, listed, h.nameLength, score.Total(h.results).Words())
	}
	if !h.NISTStyle {
		h.page.bar('=', "")
	}
	if failed := len(h.results) - len(matched); h.SpeakerMask != "" && failed > 0 {
		h.page.printf("\n** Speaker Pattern '%s' Failed %d Times **\n\n", h.SpeakerMask, failed)
	}
}
