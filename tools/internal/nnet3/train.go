package nnet3

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/tools/recogniser/driver"
)

const (
	// leastSteps lets the learning rate fall smoothly, and leaves several models to average.
	leastSteps = 6
	minibatch  = "32,16,8,4,2,1"
)

// Train trains a chain model further by lattice-free MMI.
func (n *Network) Train(ctx context.Context, t driver.Training) (driver.Weights, error) {
	b, err := n.open(ctx, t.From, map[string]string{"tree": n.Tree, "original.mdl": n.Model})
	if err != nil {
		return nil, err
	}
	defer b.remove()
	r := &trainer{Network: n, bench: b, Training: t}
	if err := r.makeExamples(); err != nil {
		return nil, err
	}
	// Each pass goes through every archive, with the frames shifted anew.
	steps := t.Passes * r.archives
	models := command{"0.raw"}
	if err := r.run(command{"nnet3-am-copy", "--raw=true", "final.mdl", "0.raw"}); err != nil {
		return nil, err
	}
	for step := range steps {
		if t.Progress != nil {
			t.Progress(step, steps)
		}
		if err := r.step(step, steps); err != nil {
			return nil, err
		}
		const mostAveraged = 8
		if models = append(models, strconv.Itoa(step+1)+".raw"); len(models) > min(mostAveraged, (step+3)/3) {
			models, err = models[1:], os.Remove(b.path(models[0]))
		}
		if err != nil {
			return nil, err
		}
	}
	if err := r.finish(models); err != nil {
		return nil, err
	}
	if t.Progress != nil && steps > 0 {
		t.Progress(steps, steps)
	}
	return os.ReadFile(b.path("new.mdl"))
}

type trainer struct {
	*Network
	*bench
	driver.Training
	archives int
	// chunks is roughly how many examples there are.
	chunks int
}

// objective has the settings of nearly all of Kaldi's chain recipes.
func (r *trainer) objective() command {
	c := command{"--use-gpu=optional", "--leaky-hmm-coefficient=0.1"}
	if r.layout.crossEntropy {
		c = append(c, "--xent-regularize=0.1")
	}
	return c
}

func (r *trainer) step(step, steps int) error {
	rate := r.Rate * math.Pow(0.1, float64(step)/float64(max(steps-1, 1)))
	var edits strings.Builder
	for _, layer := range r.layout.layers[int(math.Ceil((1-r.Frozen)*float64(len(r.layout.layers)))):] {
		fmt.Fprintf(&edits, "set-learning-rate name=%s learning-rate=0\n", layer)
	}
	archive, pass := step%r.archives, step/r.archives
	train := slices.Concat(command{"nnet3-chain-train", "--apply-deriv-weights=false", "--write-cache=cache", flag("srand", step)}, r.objective())
	if step > 0 {
		train = append(train, "--read-cache=cache")
	}
	if l := r.layout; l.pastMemory+l.futureMemory > 0 {
		const margin = 8 // frames beyond a chunk into which derivatives reach
		train = append(train, flag("optimization.min-deriv-time", -margin-l.left), flag("optimization.max-deriv-time-relative", margin+l.right))
	}
	err := r.write("edits", []byte(edits.String()))
	if err == nil {
		err = r.run(command{"nnet3-copy", flag("learning-rate", rate), strconv.Itoa(step) + ".raw", "-"}, command{"nnet3-copy", "--edits-config=edits", "-", "start.raw"})
	}
	if err != nil {
		return err
	}
	return r.run(
		command{"nnet3-chain-copy-egs", flag("frame-shift", (archive+pass)%r.Subsampling-r.Subsampling/2), "ark:egs" + strconv.Itoa(archive), "ark:-"},
		command{"nnet3-chain-shuffle-egs", flag("srand", step), "ark:-", "ark:-"},
		command{"nnet3-chain-merge-egs", flag("minibatch-size", minibatch), "ark:-", "ark:-"},
		append(train, "start.raw", "den.fst", "ark:-", strconv.Itoa(step+1)+".raw"),
	)
}

// finish averages the last models, and the originals. Batch normalisation then needs new statistics, which nnet3-chain-combine gathers.
func (r *trainer) finish(models command) error {
	const sampled = 256
	weights := strings.Repeat(fmt.Sprintf(":%g", (1-r.Originals)/float64(len(models))), len(models))
	return r.runEach([][]command{
		{{"nnet3-am-copy", "--raw=true", "original.mdl", "original.raw"}},
		{slices.Concat(command{"nnet3-average", "--num-threads=1", flag("weights", fmt.Sprint(r.Originals, weights)), "original.raw"}, models, command{"average.raw"})},
		{
			{"nnet3-chain-copy-egs", flag("keep-proportion", min(sampled*float64(r.archives)/float64(r.chunks), 1)), "ark:egs0", "ark:-"},
			{"nnet3-chain-shuffle-egs", "ark:-", "ark:-"},
			{"nnet3-chain-merge-egs", flag("minibatch-size", "1:64"), "ark:-", "ark:-"},
			slices.Concat(command{"nnet3-chain-combine"}, r.objective(), command{"den.fst", "average.raw", "ark:-", "new.raw"}),
		},
		{{"nnet3-am-copy", "--set-raw-nnet=new.raw", "original.mdl", "new.mdl"}},
	})
}

func (b *bench) runEach(pipelines [][]command) error {
	for _, p := range pipelines {
		if err := b.run(p...); err != nil {
			return err
		}
	}
	return nil
}

// makeExamples cuts the speech into chunks, and deals them out to archives.
func (r *trainer) makeExamples() error {
	const (
		chunk, shortChunks = 150, ",120,90,60"
		mostPerArchive     = 2000
		tolerance          = 6 // frames of input by which a phone may move
	)
	frames, err := r.writeSpeech()
	if err != nil {
		return err
	}
	if r.chunks = frames / chunk; r.chunks < 4 {
		return driver.ErrTooLittleSpeech
	}
	r.archives = max((r.chunks+mostPerArchive-1)/mostPerArchive, min(leastSteps/max(r.Passes, 1), r.chunks/256), 1)
	deal := command{"nnet3-chain-copy-egs", "ark:-"}
	for i := range r.archives {
		deal = append(deal, "ark:egs"+strconv.Itoa(i))
	}
	l, shift := r.layout, r.Subsampling/2
	if err := r.makeDenominator(); err != nil {
		return err
	}
	return r.run(
		command{
			"chain-get-supervision", "--convert-to-pdfs=false", flag("left-tolerance", tolerance/r.Subsampling), flag("right-tolerance", tolerance/r.Subsampling),
			"tree", "final.mdl", "ark:durations", "ark:-",
		},
		slices.Concat(command{
			"nnet3-chain-get-egs", "--transition-model=final.mdl", flag("frame-subsampling-factor", r.Subsampling), flag("num-frames", fmt.Sprint(chunk, shortChunks)),
			flag("left-context", l.left+l.pastMemory+shift), flag("right-context", l.right+l.futureMemory+shift),
			flag("left-context-initial", l.left+shift), flag("right-context-final", l.right+shift),
		}, r.ivectorFlags(""), command{"normalization.fst", "ark:features", "ark,s,cs:-", "ark:-"}),
		deal,
	)
}

func (r *trainer) writeSpeech() (frames int, _ error) {
	var durations, phones strings.Builder
	tables := r.split(r.bench, "")
	for i, u := range r.Speech {
		m, err := u.Load()
		if err == nil {
			err = tables.add(i, m)
		}
		if err != nil {
			return 0, errors.Join(err, tables.close())
		}
		var ids, timed []string
		for _, p := range u.Phones {
			id, _ := r.Phones.ID(p.Name)
			ids, timed = append(ids, strconv.Itoa(id)), append(timed, fmt.Sprint(id, p.Frames))
		}
		fmt.Fprintln(&phones, key(i), strings.Join(ids, " "))
		fmt.Fprintln(&durations, key(i), strings.Join(timed, " ; "))
		frames += m.Frames()
	}
	return frames, errors.Join(tables.close(), r.write("durations", []byte(durations.String())), r.write("phones", []byte(phones.String())))
}

// makeDenominator makes a graph if the model has none. Its phone model is only a bigram,
// since a longer one from little speech would rule out most of what may be said.
func (r *trainer) makeDenominator() error {
	if r.Denominator != "" && r.Normalisation != "" {
		return errors.Join(r.link("den.fst", r.Denominator), r.link("normalization.fst", r.Normalisation))
	}
	return r.runEach([][]command{
		{{"chain-est-phone-lm", "--ngram-order=2", "--no-prune-ngram-order=2", "--num-extra-lm-states=0", "ark:phones", "lm.fst"}},
		{{"chain-make-den-fst", "tree", "final.mdl", "lm.fst", "den.fst", "normalization.fst"}},
	})
}
