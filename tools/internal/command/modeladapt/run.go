package modeladapt

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"text/tabwriter"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/accumulator/accjson"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/training"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/speaker"
	"github.com/accentkit/accentkit/transforms/train"
)

// adaptation is one run of "model adapt".
type adaptation struct {
	*adapt
	env    *cli.Env
	system *recogniser.Recogniser
	recipe speaker.Recipe
	out    *destination
	// labelled has the models of each utterance that could be labelled.
	labelled map[*speech.Utterance][]string
}

// groups labels the speech, and divides it among those who get a result each.
func (a *adaptation) groups() ([]*training.Group, error) {
	data, label, err := a.labeller(a.env, a.system)
	if err != nil {
		return nil, err
	}
	groups, err := training.GroupBySpeaker(a.Shard.Of(data).All(), func(u *speech.Utterance) (string, error) {
		switch {
		case !a.PerSpeaker && a.Sentences == 0:
			return "", nil
		case u.Speaker == "":
			return "", fmt.Errorf("the speaker of %q is unknown: give --speakers, a file of lines UTTERANCE SPEAKER", u.Name)
		}
		return u.Speaker, nil
	}, a.Sentences)
	if err != nil {
		return nil, err
	}
	everyone := &training.Group{}
	for _, g := range groups {
		everyone.Utterances = append(everyone.Utterances, g.Utterances...)
	}
	if a.labelled, err = labelAll(a.env, everyone.Utterances, label); !a.PerSpeaker {
		groups = []*training.Group{everyone}
	}
	return groups, err
}

// speech streams a group's labelled utterances, as often as it is asked to.
func (a *adaptation) speech(g *training.Group, jobs int, progress cli.Progress, load func(*speech.Utterance) (train.Utterance, error)) iter.Seq2[train.Utterance, error] {
	var labelled []*speech.Utterance
	for _, u := range g.Utterances {
		if _, ok := a.labelled[u]; ok {
			labelled = append(labelled, u)
		}
	}
	return parallel.Map(parallel.Each(labelled), jobs, parallel.Stateless(func(u *speech.Utterance) (train.Utterance, error) {
		progress.Step()
		return load(u)
	}))
}

// load gives plain features for a transform, since that will take the place of fMLLR.
func (a *adaptation) load(u *speech.Utterance) (labelled train.Utterance, err error) {
	labelled = train.Utterance{Name: u.Name, Models: a.labelled[u]}
	if a.out.kind == htkTransforms || a.out.kind == kaldiMatrices || a.uses(speaker.CMLLR) {
		u = u.Plain()
	}
	labelled.Features, err = u.Load()
	return labelled, err
}

// trainFirstPass fits the first-pass models of a speaker-adaptive set to a group's plain features.
func (a *adaptation) trainFirstPass(set *hmm.Set, g *training.Group, opts train.Options, progress cli.Progress) error {
	stats, err := train.NewStatistics(set)
	if err != nil {
		return err
	}
	both := func(u *speech.Utterance) (train.Utterance, error) {
		labelled, err := a.load(u)
		if err == nil {
			labelled.Replacement, err = u.Plain().Load()
		}
		return labelled, err
	}
	if err := stats.Gather(a.speech(g, opts.Jobs, progress, both), opts); err != nil {
		return err
	}
	return speaker.TrainFirstPass(set, stats)
}

func (a *adaptation) gatherOptions(jobs int) train.Options {
	opts, warn, warned := a.recipe.Gather, training.WarnSkipped(a.env.Options()), map[string]bool{}
	opts.Jobs, opts.Observe = jobs, func(o train.Outcome) {
		if o.Skipped != nil && !warned[o.Name] {
			warned[o.Name] = true
			warn(o)
		}
	}
	return opts
}

// onePass gathers the sums of a shard, or ends the pass from those of all.
func (a *adaptation) onePass() error {
	pass, err := speaker.NewPass(a.system.Set, a.Method[0], a.recipe)
	if err != nil {
		return err
	}
	if len(a.Sums) == 0 {
		groups, err := a.groups()
		if err != nil {
			return err
		}
		progress := a.env.Progress("adapting", len(a.labelled))
		defer progress.Done()
		if err := pass.Statistics.Gather(a.speech(groups[0], a.env.Jobs, progress, a.load), a.gatherOptions(a.env.Jobs)); err != nil {
			return err
		}
		return formats.Save(a.Output, accjson.Name, pass.Statistics.Sums(), a.env.Options())
	}
	if err := training.AddSums(a.env.Options(), pass.Statistics, a.Sums); err != nil {
		return err
	}
	result, err := pass.Estimate()
	if err != nil {
		return err
	}
	row, err := a.keep("", result)
	if err != nil {
		return err
	}
	return a.finish([]summary{row})
}

func (a *adaptation) everyPass() error {
	groups, err := a.groups()
	if err != nil {
		return err
	}
	passes, firstPass := a.recipe.Passes*len(a.Method), a.system.Set.SAT != nil && a.out.kind == modelFiles
	if firstPass {
		passes++
	}
	progress := a.env.Progress("adapting", len(a.labelled)*passes)
	defer progress.Done()
	jobs := max(a.env.Jobs/max(len(groups), 1), 1)
	adaptTo := func(g *training.Group) (summary, error) {
		recipe := a.recipe
		recipe.Gather = a.gatherOptions(jobs)
		result, err := speaker.Adapt(a.system.Set, a.speech(g, jobs, progress, a.load), recipe)
		if err == nil && firstPass {
			err = a.trainFirstPass(result.Set, g, recipe.Gather, progress)
		}
		if errors.Is(err, train.ErrNoSpeech) && a.PerSpeaker {
			result, err = speaker.Unadapted(a.system.Set, recipe)
		}
		if err != nil && g.Name != "" {
			return summary{}, fmt.Errorf("speaker %q: %w", g.Name, err)
		} else if err != nil {
			return summary{}, err
		}
		return a.keep(g.Name, result)
	}
	var rows []summary
	for row, err := range parallel.Map(parallel.Each(groups), a.env.Jobs, parallel.Stateless(adaptTo)) {
		if err != nil {
			return err
		}
		rows = append(rows, row)
	}
	progress.Done()
	return a.finish(rows)
}

// summary is what the command reports about one result.
type summary struct {
	Speaker        string    `json:"speaker,omitempty"`
	Utterances     int64     `json:"utterances"`
	Frames         int64     `json:"frames"`
	LogLikelihoods []float64 `json:"log_likelihoods"`
	Transforms     *int      `json:"transforms,omitempty"`
	Strength       *float64  `json:"accent_strength,omitempty"`
	Weights        []float64 `json:"lmc_weights,omitempty"`

	pending *speaker.Result // for outputs that hold every speaker
}

// keep writes one result, or holds it until all are known.
func (a *adaptation) keep(name string, result *speaker.Result) (summary, error) {
	row := summary{Speaker: name, Utterances: result.Utterances, Frames: result.Frames, LogLikelihoods: result.LogLikelihoods}
	if t := result.Transform; t != nil {
		row.Transforms = new(len(t.Linear))
	}
	if c := result.Combination; c != nil {
		row.Strength, row.Weights = &c.Strength, c.Weights
	}
	who := "the speech"
	if name != "" {
		who = fmt.Sprintf("speaker %q", name)
	}
	if result.Frames == 0 || result.Transform != nil && len(result.Transform.Linear) == 0 {
		a.env.Warn(formats.Problem{Code: "little-speech", Message: fmt.Sprintf("%s has %d usable frames, too few to estimate from", who, result.Frames)})
	}
	training.WarnEstimates(a.env.Options(), result.Report)
	if a.out.kind == kaldiMatrices {
		row.pending = &speaker.Result{Transform: result.Transform}
		return row, nil
	}
	return row, a.out.write(name, result)
}

func (a *adaptation) finish(rows []summary) error {
	if err := a.out.finish(a.system.Set, a.recipe, rows); err != nil {
		return err
	}
	w := a.env.Stdout
	if a.out.toStdout {
		w = a.env.Stderr
	}
	if a.JSON {
		return cli.WriteJSON(w, struct {
			Version int              `json:"version"`
			Methods []speaker.Method `json:"methods"`
			Results []summary        `json:"results"`
		}{1, a.Method, rows})
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "speaker\tutterances\tframes\tlog likelihood, first and last pass")
	if a.uses(speaker.LMC) {
		fmt.Fprint(table, "\taccent strength")
	}
	for _, row := range rows {
		fmt.Fprintf(table, "\n%s\t%d\t%d", cmp.Or(row.Speaker, "all"), row.Utterances, row.Frames)
		if n := len(row.LogLikelihoods); n > 0 {
			fmt.Fprintf(table, "\t%.3f %.3f", row.LogLikelihoods[0], row.LogLikelihoods[n-1])
		}
		if row.Strength != nil {
			fmt.Fprintf(table, "\t%.3f", *row.Strength)
		}
	}
	fmt.Fprintln(table)
	return table.Flush()
}
