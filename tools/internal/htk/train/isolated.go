package train

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/tools/internal/training"
	"github.com/accentkit/accentkit/transforms/train"
)

// Isolated are the options that HInit and HRest share.
type Isolated struct {
	Epsilon     float64 `short:"e" default:"0.0001" placeholder:"F" help:"Stop when the log probability of an example changes by less."`
	Iterations  int     `short:"i" default:"20" placeholder:"N" help:"The most iterations."`
	Label       string  `short:"l" placeholder:"LABEL" help:"Use the segments with this label rather than whole files."`
	MinExamples int     `short:"m" default:"3" placeholder:"N" help:"The fewest examples."`
	Update      string  `short:"u" default:"tmvw" placeholder:"FLAGS" help:"Update t)ransitions m)eans v)ariances w)eights."`
	Floors      `embed:""`
	HTKFiles    `embed:""`
}

type hinit struct {
	Keep     bool   `short:"n" help:"Start from the model's own parameters, not from equal segments."`
	Name     string `short:"o" placeholder:"NAME" help:"Name the new model and its file."`
	Isolated `embed:""`
}

type hrest struct {
	TiedBeam  float64 `short:"c" placeholder:"F" help:"Accepted for tied mixtures, which are scored exactly."`
	KeepShort bool    `short:"t" help:"Keep examples with fewer frames than the model has states."`
	Isolated  `embed:""`
}

// isolatedModel is one model with its examples.
type isolatedModel struct {
	call     *htkcli.Call
	set      *hmm.Set
	model    *hmm.Model
	examples []*feature.Matrix
	update   train.Update
	output   modelio.Output
}

func (o *Isolated) open(call *htkcli.Call, tool string, minVariance float64, keepShort bool) (t *isolatedModel, err error) {
	if o.Iterations < 0 || o.MinExamples < 1 || !(o.Epsilon >= 0) {
		return nil, cli.Usagef("-i and -e must not be negative, and -m must be at least 1")
	}
	t = &isolatedModel{call: call}
	if t.update, err = o.update(o.Update, minVariance); err != nil {
		return nil, err
	}
	if t.output, err = o.output(call, tool); err != nil {
		return nil, err
	}
	if t.set, err = loadOne(call, o.Macros); err != nil {
		return nil, err
	}
	t.model = t.set.Models[0]
	files, err := o.segments(call, call.Args[1:], t.set, o.Label)
	if err != nil {
		return nil, err
	}
	short := 0
	for segments, err := range files {
		if err != nil {
			return nil, err
		}
		for _, m := range segments {
			if keepShort || m.Frames() >= len(t.model.States) {
				t.examples = append(t.examples, m)
			} else {
				short++
			}
		}
	}
	if len(t.examples) < o.MinExamples {
		return nil, fmt.Errorf("found %d examples of %q, and %d more with fewer frames than it has states; expected at least %d (-m)",
			len(t.examples), cmp.Or(o.Label, t.model.Name), short, o.MinExamples)
	}
	t.trace("%d Observation Sequences Loaded\n", len(t.examples))
	return t, nil
}

// loadOne reads the model that the first argument names. As in HTK, it loses a
// transition from its entry straight to its exit.
func loadOne(call *htkcli.Call, macros []string) (*hmm.Set, error) {
	set, err := modelio.LoadOne(call.Options(), macros, call.Args[0])
	if err != nil {
		return nil, err
	}
	if m := set.Models[0]; m.IsTee() {
		row := m.Transitions.Row(0)
		rest := 1 - row[len(row)-1]
		if rest <= 0 {
			return nil, fmt.Errorf("%s: the model never enters an emitting state", call.Args[0])
		}
		row[len(row)-1] = 0
		for j := range row {
			row[j] /= rest
		}
		call.Warnf("%s: the transition from entry to exit is removed, as this tool cannot train it; HHEd's AT puts it back", call.Args[0])
	}
	return set, nil
}

func (t *isolatedModel) trace(format string, args ...any) {
	if t.call.Trace&1 != 0 {
		t.call.Printf(format, args...)
	}
}

// pass gathers statistics, and returns the mean log probability of an example.
func (t *isolatedModel) pass(viterbi bool) (*train.Statistics, float64, error) {
	stats, err := train.NewStatistics(t.set)
	if err != nil {
		return nil, 0, err
	}
	utterances := make([]train.Utterance, len(t.examples))
	for i, m := range t.examples {
		utterances[i] = train.Utterance{Name: "an example in " + m.Name, Features: m, Models: []string{t.model.Name}}
	}
	var sum float64
	warn := training.WarnSkipped(t.call.Options())
	err = stats.Gather(parallel.Each(utterances), train.Options{Jobs: t.call.Jobs, Viterbi: viterbi, Observe: func(o train.Outcome) {
		sum += o.LogLikelihood
		warn(o)
	}})
	if err == nil && stats.Sums().Utterances == 0 {
		err = train.ErrNoSpeech
	}
	return stats, sum / float64(stats.Sums().Utterances), err
}

// iterate trains until the likelihood settles. Viterbi training keeps the model
// that converged; Baum-Welch training updates it once more.
func (t *isolatedModel) iterate(o *Isolated, viterbi bool) error {
	old := math.Inf(-1)
	for i := 1; i <= o.Iterations; i++ {
		stats, now, err := t.pass(viterbi)
		if err != nil {
			return err
		}
		t.trace("Iteration %d: Average LogP =%12.5f\n", i, now)
		converged := math.Abs(now-old) < o.Epsilon
		if !converged || !viterbi {
			report, err := stats.Update(t.update)
			if err != nil {
				return err
			}
			warnUpdate(t.call.Env, stats, report)
		}
		if old = now; converged {
			t.trace("Estimation converged at iteration %d\n", i)
			break
		}
	}
	return nil
}

func (h *hinit) Run(call *htkcli.Call) error {
	scope := call.Config.For("HTRAIN")
	clustering := train.Clustering{Iterations: scope.Int("MAXCLUSTITER", 10), MinSize: scope.Int("MINCLUSTSIZE", 3)}
	if err := scope.Err(); err != nil {
		return err
	}
	t, err := h.open(call, "HINIT", 0.01, false)
	if err != nil {
		return err
	}
	if !h.Keep {
		if err := train.Initialise(t.set, t.model, t.examples, t.update, clustering); err != nil {
			return fmt.Errorf("%s: %w", call.Args[0], err)
		}
	}
	if err := t.iterate(&h.Isolated, true); err != nil {
		return err
	}
	return saveOne(call, t.output, t.set, h.Name)
}

func (h *hrest) Run(call *htkcli.Call) error {
	t, err := h.open(call, "HREST", 0, h.KeepShort)
	if err != nil {
		return err
	}
	if densities := train.Means | train.Variances; t.update.Parameters&densities != 0 && sharesDensities(t.set) {
		t.update.Parameters &^= densities
		call.Warnf("the means and variances are not updated, as other models may share them (~m, ~s); HERest trains such sets")
	}
	if err := t.iterate(&h.Isolated, false); err != nil {
		return err
	}
	return saveOne(call, t.output, t.set, "")
}

// sharesDensities reports whether any loaded file defines a state or Gaussian macro.
func sharesDensities(set *hmm.Set) bool {
	return slices.ContainsFunc(set.Sources, func(s hmm.Source) bool {
		return slices.ContainsFunc(s.Macros, func(m hmm.MacroName) bool { return m.Type == hmm.StateMacro || m.Type == hmm.GaussianMacro })
	})
}

// saveOne writes a set of one model, which takes a new name if one is given.
func saveOne(call *htkcli.Call, out modelio.Output, set *hmm.Set, name string) error {
	if own := set.Models[0].Name; name == "" && set.Sources[len(set.Sources)-1].OneModel {
		name = strings.TrimSuffix(own, filepath.Ext(own)) // as in HTK
	}
	if name != "" {
		renameModel(set, filepath.Base(name))
	}
	return out.Save(call.Options(), set)
}

// renameModel renames a set's one model where it lies: in its MMF, or together
// with its own file.
func renameModel(set *hmm.Set, name string) {
	model := hmm.MacroOf(set.Models[0])
	for i := range set.Sources {
		source := &set.Sources[i]
		if at := slices.Index(source.Macros, model.Name()); at >= 0 {
			if source.Macros[at].Name = name; source.OneModel {
				source.Path = filepath.Join(filepath.Dir(source.Path), name)
			}
		}
	}
	model.Rename(name)
}
