package speech

import (
	"cmp"
	"os"
	"path/filepath"
	"sync"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/transforms/frontend"
)

// kaldiSteps are what Kaldi's recipes do to features before a GMM sees them:
// normalisation, and then either deltas or splicing and a matrix.
type kaldiSteps struct {
	once sync.Once
	err  error

	means, variances bool
	skip             []int
	order, window    int
	left, right      int
	matrix           *feature.Matrix

	momentsOnce sync.Once
	moments     map[string]*frontend.Moments
	momentsErr  error
}

func (k *kaldiSteps) load(given Options) error {
	model, opts := given.Model, given.Files
	k.means, k.order, k.window, k.left, k.right = true, 2, 2, 4, 4
	if f := given.Kaldi; f != nil {
		k.means, k.left, k.right, k.matrix = f.CMVN, f.Left, f.Right, f.LDA
		return nil
	} else if model == "" {
		return nil
	}
	if info, err := os.Stat(model); err != nil || !info.IsDir() {
		model = filepath.Dir(model)
	}
	for name, options := range map[string][]kaldiOption{
		"cmvn_opts":   {boolOption("norm-means", &k.means), boolOption("norm-vars", &k.variances), listOption("skip-dims", &k.skip)},
		"delta_opts":  {intOption("delta-order", &k.order), intOption("delta-window", &k.window)},
		"splice_opts": {intOption("left-context", &k.left), intOption("right-context", &k.right)},
	} {
		if path := filepath.Join(model, name); exists(path) {
			if err := readKaldiOptions(path, opts, options); err != nil {
				return err
			}
		}
	}
	var err error
	if path := filepath.Join(model, "final.mat"); exists(path) {
		k.matrix, err = formats.Load[*feature.Matrix](path, opts)
	}
	return err
}

// forKaldi makes the features of a model of kind USER, as all Kaldi's are. Those
// that the recipe's steps do not fit are left as they are.
func (s *source) forKaldi(u *Utterance, m *feature.Matrix) (*feature.Matrix, error) {
	k := &s.kaldi
	if k.once.Do(func() { k.err = k.load(s.opts) }); k.err != nil {
		return nil, k.err
	}
	spliced := m.Dim * (k.left + 1 + k.right)
	projects := k.matrix != nil && k.matrix.Frames() == s.opts.Dim && (k.matrix.Dim == spliced || k.matrix.Dim == spliced+1)
	if !projects && (k.matrix != nil || m.Dim*(k.order+1) != s.opts.Dim) {
		return m, nil
	}
	if k.means {
		moments, err := s.momentsOf(u, m)
		if err != nil {
			return nil, err
		}
		if m, err = moments.Normalise(m, k.variances, k.skip...); err != nil {
			return nil, err
		}
	}
	if !projects {
		return frontend.KaldiDeltas(m, k.order, k.window)
	}
	m, err := frontend.Splice(m, k.left, k.right)
	if err != nil {
		return nil, err
	}
	return frontend.Transform(m, k.matrix)
}

// momentsOf returns the statistics of the utterance's speaker, or its own if
// the speaker is unknown.
func (s *source) momentsOf(u *Utterance, m *feature.Matrix) (*frontend.Moments, error) {
	k := &s.kaldi
	if u.Speaker == "" {
		s.opts.Files.Warnf(formats.Position{File: u.Path}, "no-speaker", "the speaker is unknown, so the mean comes from this utterance alone; give utt2spk")
		own := &frontend.Moments{}
		return own, own.Add(m)
	}
	s.folder.analyseAhead()
	k.momentsOnce.Do(func() {
		if k.moments, k.momentsErr = s.storedMoments(); k.momentsErr == nil {
			k.momentsErr = s.gatherMoments(k.moments)
		}
	})
	return cmp.Or(k.moments[u.Speaker], &frontend.Moments{}), k.momentsErr
}

// storedMoments reads a data directory's cmvn.scp, unless the user has named
// the speakers anew.
func (s *source) storedMoments() (map[string]*frontend.Moments, error) {
	all, path := map[string]*frontend.Moments{}, filepath.Join(s.dataDir, "cmvn.scp")
	if s.dataDir == "" || !exists(path) || !exists(filepath.Join(s.dataDir, "feats.scp")) || s.settings.target != feature.Anon {
		return all, nil
	}
	for name, speaker := range s.named {
		if own, ok := s.speakers[name]; ok && own != speaker {
			return all, nil
		}
	}
	for m, err := range formats.Read[*feature.Matrix]("scp:"+path, s.opts.Files) {
		if err != nil {
			return nil, err
		}
		if m.Frames() != 2 {
			return nil, formats.Position{File: path}.Errorf("%s: found %d rows, expected sums and squares", m.Name, m.Frames())
		}
		values, n := m.Storage.Double, m.Dim-1
		for _, v := range m.Values[len(values):] {
			values = append(values, float64(v))
		}
		all[m.Name] = &frontend.Moments{Count: values[n], Sum: values[:n], Squares: values[m.Dim:][:n]}
	}
	return all, nil
}

// gatherMoments adds the speakers who are not there yet. An utterance that
// cannot be read is left out; its own Load reports it.
func (s *source) gatherMoments(all map[string]*frontend.Moments) error {
	gathered := map[string]bool{}
	for u, err := range s.all() {
		if err != nil {
			return err
		}
		if u.Speaker == "" || all[u.Speaker] != nil && !gathered[u.Speaker] {
			continue
		}
		d, err := u.readAnalysed()
		if err != nil {
			continue
		}
		m, err := s.configured(u, d)
		if err != nil {
			continue
		}
		if !gathered[u.Speaker] {
			all[u.Speaker], gathered[u.Speaker] = &frontend.Moments{}, true
		}
		if err := all[u.Speaker].Add(m); err != nil {
			return u.wrap(err)
		}
	}
	return nil
}
