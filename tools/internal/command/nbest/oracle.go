package nbest

import (
	"errors"
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/transforms/rescore"
	"github.com/accentkit/accentkit/transforms/score"
)

type oracle struct {
	Reference string   `arg:"" help:"What was said."`
	Input     string   `arg:"" help:"N-best lists or lattices: a file, folder or Kaldi specifier."`
	Depths    []int    `default:"1,2,5,10,20,50,100" placeholder:"N" help:"How many hypotheses to choose among (default ${default})."`
	Ignore    []string `placeholder:"WORD" help:"Words that do not count, besides sentence marks such as <s>."`
	JSON      bool     `name:"json" help:"Print JSON."`

	In     inputFlags `embed:""`
	Scales scaleFlags `embed:""`
}

// depth is the outcome of choosing among the first hypotheses.
type depth struct {
	Depth  int     `json:"depth,omitempty"`
	Errors int     `json:"errors"`
	WER    float64 `json:"wer"`
}

type oracleReport struct {
	Utterances int     `json:"utterances"`
	Words      int     `json:"words"`
	Depths     []depth `json:"depths"`
	// All is for every hypothesis of a list, or every path of a lattice.
	All depth `json:"all"`

	first, deepest int // the errors of the first hypotheses, and the longest list
}

func (c *oracle) silent(word string) bool {
	return nbest.IsSentenceMark(word) || slices.Contains(c.Ignore, word)
}

func (c *oracle) Run(env *cli.Env) error {
	slices.Sort(c.Depths)
	if len(c.Depths) == 0 || c.Depths[0] < 1 || slices.Max(c.Depths) > nbest.MaxDepth {
		return cli.Usagef("--depths must be from 1 to %d", nbest.MaxDepth)
	}
	in, err := c.In.open(env, c.Input, c.Scales)
	if err != nil {
		return err
	}
	defer in.Close()
	references := newFinder(c.Reference, c.In.wordOptions(env))
	defer references.stop()
	var report oracleReport
	for _, n := range slices.Compact(c.Depths) {
		report.Depths = append(report.Depths, depth{Depth: n})
	}
	for h, err := range in.all() {
		var said *transcript.Utterance
		if err == nil {
			said, err = references.find(h.name)
		}
		switch {
		case err != nil:
			return err
		case said == nil:
			skipped(env, formats.Position{File: c.Reference}, "%s is missing", h.name)
		default:
			if err := c.add(&report, h, slices.DeleteFunc(transcript.Names(wordsOf(said)), c.silent)); err != nil {
				return h.lattice.Origin.Errorf("%s: %w", h.name, err)
			}
		}
	}
	if report.Words == 0 {
		return in.Errorf("no utterance has any words in %s", c.Reference)
	}
	return report.print(env, c.JSON)
}

func (c *oracle) add(report *oracleReport, h hypotheses, reference []string) error {
	fewest := len(reference)
	if h.lattice != nil {
		var err error
		if h.list, err = nbest.FromLattice(h.lattice, report.Depths[len(report.Depths)-1].Depth, c.silent); errors.Is(err, lattice.ErrNoPath) {
			h.list = nbest.New(h.name)
		} else if err != nil {
			return err
		}
		if fewest, err = rescore.FewestErrors(h.lattice, reference, c.silent); err != nil {
			return err
		}
	}
	// least[i] is the fewest errors among the first i hypotheses.
	least := []int{len(reference)}
	for i, hyp := range h.list.Hypotheses {
		n := score.Count(reference, slices.DeleteFunc(hyp.Names(), c.silent)).Errors()
		if i > 0 {
			n = min(n, least[i])
		}
		least = append(least, n)
	}
	if h.lattice == nil {
		fewest = least[len(least)-1]
	}
	for i := range report.Depths {
		report.Depths[i].Errors += least[min(report.Depths[i].Depth, len(least)-1)]
	}
	report.Utterances, report.Words, report.All.Errors = report.Utterances+1, report.Words+len(reference), report.All.Errors+fewest
	report.first, report.deepest = report.first+least[min(1, len(least)-1)], max(report.deepest, len(least)-1)
	return nil
}

func (r *oracleReport) print(env *cli.Env, asJSON bool) error {
	r.Depths = slices.DeleteFunc(r.Depths, func(d depth) bool { return d.Depth > max(r.deepest, 1) })
	r.All.WER = 100 * float64(r.All.Errors) / float64(r.Words)
	for i := range r.Depths {
		r.Depths[i].WER = 100 * float64(r.Depths[i].Errors) / float64(r.Words)
	}
	if asJSON {
		return cli.WriteJSON(env.Stdout, r)
	}
	env.Printf("%d utterances, %d words\n%6s %7s %7s %13s\n", r.Utterances, r.Words, "depth", "errors", "WER", "fewer errors")
	for _, d := range append(r.Depths, r.All) {
		name := "all"
		if d.Depth > 0 {
			name = strconv.Itoa(d.Depth)
		}
		env.Printf("%6s %7d %6.2f%% %12.1f%%\n", name, d.Errors, d.WER, 100*float64(r.first-d.Errors)/float64(max(r.first, 1)))
	}
	return nil
}
