package nnet3

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/tools/speech"
)

const (
	// batchSize is the utterances that one start of the program scores.
	batchSize = 128
	// keptBytes bounds the scores that stay on disk for another pass over the speech.
	keptBytes = 4 << 30
)

// Score runs the network on a batch of utterances at a time.
func (n *Network) Score(ctx context.Context, w driver.Weights, inputs *speech.Corpus, jobs int) *speech.Corpus {
	return inputs.Derived(func(part *speech.Corpus) iter.Seq2[*speech.Utterance, error] {
		s := &scoring{Network: n, ctx: ctx, weights: w, jobs: jobs}
		return func(yield func(*speech.Utterance, error) bool) {
			var batch []*speech.Utterance
			number := 0
			flush := func() bool {
				scores, err := s.batch(number, batch)
				if err != nil {
					yield(nil, err)
					return false
				}
				for i, u := range batch {
					if !yield(u.Replaced(scores[i]), nil) {
						return false
					}
				}
				batch, number = nil, number+1
				return true
			}
			for u, err := range part.All() {
				if err != nil {
					yield(nil, err)
					return
				}
				if batch = append(batch, u); len(batch) == jobs*batchSize && !flush() {
					return
				}
			}
			if len(batch) > 0 {
				flush()
			}
		}
	})
}

// scoring is one network's work on one corpus.
type scoring struct {
	*Network
	ctx     context.Context
	weights driver.Weights
	jobs    int

	mu    sync.Mutex
	kept  [][]loader // the first batches
	bytes int64
}

func (s *scoring) batch(number int, batch []*speech.Utterance) ([]loader, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if number < len(s.kept) {
		return s.kept[number], nil
	}
	b, err := s.open(s.ctx, s.weights, nil)
	if err != nil {
		return nil, err
	}
	defer b.remove()
	var group errgroup.Group
	scores, file, parts := make([]loader, len(batch)), &spool{}, min(s.jobs, len(batch))
	for job := range parts {
		from, to := job*len(batch)/parts, (job+1)*len(batch)/parts
		group.Go(func() error { return s.compute(b, strconv.Itoa(job), batch[from:to], scores[from:to], file) })
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	if s.bytes += file.size; s.bytes <= keptBytes && number == len(s.kept) {
		s.kept = append(s.kept, scores)
	}
	return scores, nil
}

func (n *Network) compute(b *bench, part string, batch []*speech.Utterance, scores []loader, file *spool) error {
	tables, written := n.split(b, part), 0
	for i, u := range batch {
		m, err := u.Load()
		if err == nil {
			err = tables.add(i, m)
		}
		if scores[i] = failing(cmp.Or(err, errors.New("the network gave it no scores"))); err == nil {
			written++
		}
	}
	if err := tables.close(); err != nil || written == 0 {
		return err
	}
	line := command{"nnet3-compute", "--use-gpu=optional", "--use-priors=true", flag("frame-subsampling-factor", n.Subsampling)}
	if l := n.layout; l.pastMemory+l.futureMemory > 0 {
		line = append(line, "--frames-per-chunk=150", flag("extra-left-context", l.pastMemory), flag("extra-right-context", l.futureMemory),
			"--extra-left-context-initial=0", "--extra-right-context-final=0")
	}
	return b.read(matrices(len(batch), func(i int, m *feature.Matrix) (err error) {
		scores[i], err = n.keep(file, batch[i].Name, m)
		return err
	}), slices.Concat(line, n.ivectorFlags(part), command{"final.mdl", "ark:features" + part, "ark:-"}))
}

func (n *Network) keep(file *spool, name string, scores *feature.Matrix) (loader, error) {
	if scores.Dim != n.Count {
		return nil, fmt.Errorf("%s: found %d scores a frame, but %s has %d pdfs", name, scores.Dim, n.Model, n.Count)
	}
	scores.Name, scores.Period = name, int64(n.Subsampling)*framePeriod
	return file.put(scores)
}

// WithScores gives each utterance its entry in a table of log likelihoods.
func (n *Network) WithScores(corpus, table *speech.Corpus, path string) (*speech.Corpus, error) {
	scores, file := map[string]loader{}, &spool{}
	for u, err := range table.All() {
		if err != nil {
			return nil, err
		}
		d, err := u.Read()
		if err == nil && (d.Features == nil || scores[u.Name] != nil) {
			err = fmt.Errorf("%s: expected one matrix of log likelihoods", u.Name)
		}
		if err == nil {
			copied := *d.Features
			scores[u.Name], err = n.keep(file, u.Name, &copied)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return corpus.Listing(func(yield func(*speech.Utterance, error) bool) {
		for u, err := range corpus.All() {
			if err == nil && scores[u.Name] == nil {
				u = u.Replaced(failing(fmt.Errorf("%s has no scores for it", path)))
			} else if err == nil {
				u = u.Replaced(scores[u.Name])
			}
			if !yield(u, err) {
				return
			}
		}
	}), nil
}
