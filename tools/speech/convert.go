package speech

import (
	"errors"
	"fmt"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/transforms/frontend"
)

// extractor analyses sound of one sample rate.
type extractor func(*audio.Recording) (*feature.Matrix, error)

// configured takes speech to TARGETKIND, or without one to an HTK model's kind.
func (s *source) configured(u *Utterance, d Data) (*feature.Matrix, error) {
	m, err := s.features(d)
	if err != nil {
		return nil, err
	}
	if m.Frames() == 0 && s.opts.Dim > 0 {
		return nil, errors.New("there are no frames")
	}
	if !m.Labelled() {
		m = s.label(m)
	}
	kind := s.settings.target
	switch {
	case kind == feature.Anon && s.opts.Dim > 0 && s.opts.Kind != feature.User:
		kind = s.opts.Kind
	case kind == feature.Anon:
		kind = m.Kind
	case kind.Base() == feature.Anon:
		kind = kind - feature.Anon + m.Kind.Base()
	}
	if s.settings.target == feature.Anon && m.Kind.Has(feature.ZeroMean) && !kind.Has(feature.ZeroMean) {
		return nil, s.mismatch(m)
	}
	return s.qualify(u, m, kind)
}

// convert takes speech on from its configured kind to the model's.
func (s *source) convert(u *Utterance, d Data) (*feature.Matrix, error) {
	m, err := s.configured(u, d)
	if err != nil || s.opts.Dim == 0 {
		return m, err
	}
	if s.opts.Kind == feature.User {
		m, err = s.forKaldi(u, m)
	} else if m.Kind != s.opts.Kind && s.opts.Kind.Has(m.Kind-m.Kind.Base()) && m.Kind.Base() == s.opts.Kind.Base() {
		// The configuration is the one that made the stored features.
		m, err = s.settings.analysis.Convert(m, s.opts.Kind)
	}
	if err == nil && (m.Dim != s.opts.Dim || m.Kind != s.opts.Kind && s.opts.Kind != feature.User) {
		err = s.mismatch(m)
	}
	return m, err
}

func (s *source) mismatch(m *feature.Matrix) error {
	return fmt.Errorf("found %s features of size %d, but the model needs %s of size %d; give the configuration with which it was trained",
		m.Kind, m.Dim, s.opts.Kind, s.opts.Dim)
}

// label gives features from a Kaldi table the kind that their size suggests:
// the one that is wanted, or its static part.
func (s *source) label(m *feature.Matrix) *feature.Matrix {
	const derived = feature.Delta | feature.Accel | feature.Third | feature.NoEnergy
	kind := s.settings.target
	if s.opts.Dim > 0 && s.opts.Kind != feature.User {
		kind = s.opts.Kind
	}
	if kind.Base() == feature.Anon {
		return m
	}
	labelled := *m
	// Removing a mean twice does no harm, so _Z is never taken on trust.
	if labelled.Kind = kind &^ derived &^ feature.ZeroMean; m.Dim == s.opts.Dim && s.opts.Kind != feature.User {
		if labelled.Kind = kind; !kind.Has(feature.NoEnergy) && s.settings.means.dir == "" {
			labelled.Kind &^= feature.ZeroMean
		}
	}
	return &labelled
}

// qualify converts features as HTK does, with any means and variances that the
// configuration names.
func (s *source) qualify(u *Utterance, m *feature.Matrix, kind feature.Kind) (*feature.Matrix, error) {
	c := s.settings
	if c.means.dir == "" && c.variances.dir == "" {
		return c.analysis.Convert(m, kind)
	}
	sideMean := c.means.dir != "" && kind.Has(feature.ZeroMean) && !m.Kind.Has(feature.ZeroMean)
	plain := kind
	if sideMean {
		plain &^= feature.ZeroMean
	}
	m, err := c.analysis.Convert(m, plain)
	if err != nil {
		return nil, err
	}
	if m, err = s.normalise(u, m, sideMean); err != nil {
		return nil, err
	}
	m.Kind = kind
	return m, nil
}

// features returns the data's own features, or else analyses its audio.
func (s *source) features(d Data) (*feature.Matrix, error) {
	if d.Features != nil {
		return d.Features, nil
	}
	e, err := s.extractors.get(d.Audio.Rate, func() (extractor, error) { return s.newExtractor(d.Audio) })
	if err != nil {
		return nil, err
	}
	m, err := e(d.Audio)
	if errors.Is(err, frontend.ErrTooShort) {
		err = unusableError{err}
	}
	return m, err
}

func (s *source) newExtractor(r *audio.Recording) (extractor, error) {
	if s.wantsKaldiMFCC() {
		return s.newKaldiExtractor(r.Rate)
	}
	kind, a := s.settings.target, s.settings.analysis
	if !s.analyses() {
		return nil, errors.New("this is audio, and nothing says which features to compute; set TARGETKIND in a configuration")
	}
	if kind.Base() == feature.Anon || kind == feature.Waveform {
		kind = s.opts.Kind
	}
	if n, ok := s.opts.Kind.Coefficients(s.opts.Dim); ok && s.opts.Dim > 0 && !s.settings.sized {
		switch kind.Base() {
		case feature.FBank, feature.MelSpec:
			a.Channels = n
		case feature.LPC, feature.LPRefC:
			a.Order = n
		default:
			a.Cepstra, a.Channels = n, max(a.Channels, n)
		}
	}
	if !s.settings.analysed && s.opts.Dim > 0 {
		s.opts.Files.Warnf(formats.Position{}, "analysis", "no configuration says how the model's features were made from audio, so HTK's defaults "+
			"are used at %g Hz; unless the model was trained so, most words will be wrong: give the configuration that HCopy had", r.Rate)
	}
	e, err := frontend.NewExtractor(kind.Base()|kind&(feature.Energy|feature.ZerothCoeff), a, r.Rate)
	return func(r *audio.Recording) (*feature.Matrix, error) { return e.Extract(r.Samples) }, err
}
