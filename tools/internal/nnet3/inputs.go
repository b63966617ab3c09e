package nnet3

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/tools/speech"
)

// input is an utterance on its way to the network.
type input struct {
	*speech.Utterance
	features, ivectors loader
	err                error
}

// WithIvectors normalises the features as the network was trained, and appends to each frame its i-vector.
// As in Kaldi, that depends on the speaker's earlier utterances.
func (n *Network) WithIvectors(ctx context.Context, corpus *speech.Corpus, jobs int) (*speech.Corpus, error) {
	files := map[string]string{"online.stats": n.OnlineStats}
	if e := n.Extractor; e != nil {
		maps.Copy(files, map[string]string{"final.ie": e.Model, "final.dubm": e.UBM, "final.mat": e.LDA, "cmvn.stats": e.Stats, "cmvn.conf": e.CMVN})
	}
	b, err := n.open(ctx, nil, files)
	if err != nil {
		return nil, err
	}
	defer b.remove()
	if n.Extractor == nil && !n.normalises() {
		return corpus, nil
	}
	if n.Extractor != nil {
		if err := b.write("splice.conf", []byte(strings.Join(n.Extractor.Splice, "\n"))); err != nil {
			return nil, err
		}
	}
	kept := &spool{}
	all, speakers, err := loadAll(ctx, corpus, jobs, kept)
	if err != nil {
		return nil, err
	}
	var group errgroup.Group
	parts := min(jobs, len(speakers))
	for job := range parts {
		group.Go(func() error {
			return n.extract(b, strconv.Itoa(job), speakers[job*len(speakers)/parts:(job+1)*len(speakers)/parts], kept)
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	utterances := make([]*speech.Utterance, len(all))
	for i, in := range all {
		utterances[i] = in.Replaced(in.load)
	}
	return corpus.Listing(parallel.Each(utterances)), nil
}

func (n *Network) normalises() bool { return n.CMVN != nil || n.OnlineStats != "" }

// loadAll also returns the utterances of each speaker, without those that could not be read.
func loadAll(ctx context.Context, corpus *speech.Corpus, jobs int, kept *spool) (all []*input, speakers [][]*input, _ error) {
	numbers := map[string]int{}
	for in, err := range parallel.Map(corpus.All(), jobs, func() func(*speech.Utterance) (*input, error) {
		return func(u *speech.Utterance) (_ *input, err error) {
			m, unreadable := u.Load()
			in := &input{Utterance: u, err: unreadable}
			if unreadable == nil {
				in.features, err = kept.put(m)
			}
			return in, cmp.Or(err, ctx.Err())
		}
	}) {
		if err != nil {
			return nil, nil, err
		}
		if all = append(all, in); in.err != nil {
			continue
		}
		name := cmp.Or(in.Speaker, in.Name)
		if _, known := numbers[name]; !known {
			numbers[name], speakers = len(speakers), append(speakers, nil)
		}
		speakers[numbers[name]] = append(speakers[numbers[name]], in)
	}
	return all, speakers, nil
}

func (in *input) load() (*feature.Matrix, error) {
	if in.err != nil {
		return nil, in.err
	}
	m, err := in.features()
	if err != nil || in.ivectors == nil {
		return m, err
	}
	ivectors, err := in.ivectors()
	if err != nil {
		return nil, err
	}
	both := *m
	both.Dim, both.Values = m.Dim+ivectors.Dim, make([]float32, 0, m.Frames()*(m.Dim+ivectors.Dim))
	for t := range m.Frames() {
		both.Values = append(append(both.Values, m.Frame(t)...), ivectors.Frame(min(t/ivectorPeriod, ivectors.Frames()-1))...)
	}
	return &both, nil
}

// extract does the work of one job, whose files end in part.
func (n *Network) extract(b *bench, part string, speakers [][]*input, kept *spool) error {
	all := slices.Concat(speakers...)
	if err := n.writeSpeakers(b, part, speakers); err != nil {
		return err
	}
	spk2utt, features := "ark:spk2utt"+part, "ark,s,cs:features"+part
	if e := n.Extractor; e != nil {
		for _, in := range all {
			in.err = errors.New("Kaldi gave it no i-vectors") //nolint:staticcheck // a name
		}
		err := b.read(matrices(len(all), func(i int, m *feature.Matrix) (err error) {
			if m.Dim != n.Inputs["ivector"] {
				return fmt.Errorf("%s gives i-vectors of size %d, but the network takes %d", e.Model, m.Dim, n.Inputs["ivector"])
			}
			all[i].err = nil
			all[i].ivectors, err = kept.put(m)
			return err
		}), command{
			"ivector-extract-online2", "--ivector-extractor=final.ie", "--diag-ubm=final.dubm", "--lda-matrix=final.mat", "--global-cmvn-stats=cmvn.stats",
			"--cmvn-config=cmvn.conf", "--splice-config=splice.conf", "--max-remembered-frames=1000", "--num-threads=1", flag("ivector-period", ivectorPeriod),
			flag("max-count", e.MaxCount), flag("online-cmvn-iextractor", e.OnlineCMVN), spk2utt, "ark,s,cs:cepstra" + part, "ark:-",
		})
		if err != nil {
			return err
		}
	}
	if !n.normalises() {
		return nil
	}
	normalise := slices.Concat(command{"apply-cmvn-online"}, n.CMVN, command{flag("spk2utt", spk2utt), "online.stats", features, "ark:-"})
	if n.OnlineStats == "" {
		if err := b.run(command{"compute-cmvn-stats", flag("spk2utt", spk2utt), features, "ark:cmvn" + part}); err != nil {
			return err
		}
		normalise = slices.Concat(command{"apply-cmvn"}, n.CMVN, command{flag("utt2spk", "ark:utt2spk"+part), "ark:cmvn" + part, features, "ark:-"})
	}
	return b.read(matrices(len(all), func(i int, m *feature.Matrix) (err error) {
		m.Name, m.Period = all[i].Name, framePeriod
		all[i].features, err = kept.put(m)
		return err
	}), normalise)
}

func (n *Network) writeSpeakers(b *bench, part string, speakers [][]*input) error {
	var spk2utt, utt2spk strings.Builder
	features, cepstra, count := b.create("features"+part), b.create("cepstra"+part), 0
	for s, own := range speakers {
		spk2utt.WriteString(key(s))
		for _, in := range own {
			m, err := in.features()
			if err != nil {
				return errors.Join(err, features.close(), cepstra.close())
			}
			if n.normalises() {
				features.add(count, m, 0, m.Dim, 1)
			}
			if n.Extractor != nil {
				cepstra.add(count, m, 0, n.Extractor.Dim, 1)
			}
			fmt.Fprint(&spk2utt, " ", key(count))
			fmt.Fprintln(&utt2spk, key(count), key(s))
			count++
		}
		spk2utt.WriteString("\n")
	}
	return errors.Join(features.close(), cepstra.close(), b.write("spk2utt"+part, []byte(spk2utt.String())), b.write("utt2spk"+part, []byte(utt2spk.String())))
}

// inputTables are the two tables into which inputs are split again for Kaldi.
type inputTables struct {
	*Network
	features, ivectors *archive
}

func (n *Network) split(b *bench, part string) inputTables {
	return inputTables{n, b.create("features" + part), b.create("ivectors" + part)}
}

func (t inputTables) add(number int, m *feature.Matrix) error {
	if want := t.featureDim() + t.Inputs["ivector"]; m.Dim != want {
		return fmt.Errorf("found %d values a frame, but the network takes %d", m.Dim, want)
	}
	if t.features.add(number, m, 0, t.featureDim(), 1); t.Extractor != nil {
		t.ivectors.add(number, m, t.featureDim(), m.Dim, ivectorPeriod)
	}
	return nil
}

func (t inputTables) close() error { return errors.Join(t.features.close(), t.ivectors.close()) }
