package speech

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/transforms/frontend"
)

func (s *source) wantsKaldiMFCC() bool {
	return s.opts.KaldiMFCC != "" || s.opts.Dim > 0 && s.opts.Kind == feature.User && s.settings.target == feature.Anon
}

func (s *source) newKaldiExtractor(rate float64) (extractor, error) {
	if s.opts.Kaldi != nil {
		return s.opts.Kaldi.extractor()
	}
	path := s.opts.KaldiMFCC
	dirs := []string{s.dataDir, "."}
	if s.folder.beside && s.opts.Model != "" { // a corpus folder lies outside the recipe, whose models are in exp/NAME
		dirs = append(dirs, s.opts.Model, filepath.Join(s.opts.Model, "..", ".."))
	}
	for _, dir := range dirs {
		if conf := filepath.Join(dir, "conf", "mfcc.conf"); path == "" && exists(conf) {
			path = conf
		}
	}
	if path == "" {
		return nil, errors.New("this is audio, and the model does not say how its features are made; " +
			"give features, an HTK configuration, or Kaldi's conf/mfcc.conf in the data directory or the working folder")
	}
	o := mfccSettings{KaldiMFCC: frontend.DefaultKaldiMFCC(), rate: 16000}
	if err := readKaldiOptions(path, s.opts.Files, o.options()); err != nil {
		return nil, err
	}
	if option, allowed := o.resampling(rate); !allowed && !s.folder.beside {
		return nil, unusableError{fmt.Errorf("the sound has %g samples a second, but %s is for %g; the option %s there, or RESAMPLE = %[3]g in a configuration, converts it",
			rate, path, o.rate, option)}
	}
	e, err := frontend.NewKaldiExtractor(o.KaldiMFCC, o.rate)
	return func(r *audio.Recording) (*feature.Matrix, error) {
		r, err := frontend.KaldiResample(r, o.rate)
		if err != nil {
			return nil, err
		}
		return e.Extract(r.Samples)
	}, err
}

// mfccSettings are what a file of options for compute-mfcc-feats says.
type mfccSettings struct {
	frontend.KaldiMFCC
	rate                 float64
	downsample, upsample bool
}

// resampling returns the option that lets sound of some rate in, and whether it is let in.
func (o *mfccSettings) resampling(rate float64) (option string, allowed bool) {
	if rate > o.rate {
		return "allow-downsample", o.downsample
	}
	return "allow-upsample", o.upsample || rate == o.rate
}

// options lists every option of the program.
func (o *mfccSettings) options() []kaldiOption {
	return []kaldiOption{
		numberOption("sample-frequency", &o.rate), boolOption("allow-downsample", &o.downsample), boolOption("allow-upsample", &o.upsample),
		numberOption("frame-length", &o.Window), numberOption("frame-shift", &o.Shift),
		numberOption("dither", &o.Dither), numberOption("preemphasis-coefficient", &o.PreEmphasis), boolOption("remove-dc-offset", &o.RemoveDC),
		intOption("num-mel-bins", &o.Channels), numberOption("low-freq", &o.Low), numberOption("high-freq", &o.High),
		intOption("num-ceps", &o.Cepstra), numberOption("cepstral-lifter", &o.Lifter),
		boolOption("use-energy", &o.Energy), boolOption("raw-energy", &o.RawEnergy),
		{"window-type", func(v string) bool { o.Hamming = v == "hamming"; return o.Hamming || v == "povey" }},

		inertOption("debug-mel"), inertOption("max-feature-vectors"), inertOption("blackman-coeff"), inertOption("utt2spk"),
		inertOption("vtln-low"), inertOption("vtln-high"),

		fixedOption("snip-edges", "true"), fixedOption("round-to-power-of-two", "true"), fixedOption("htk-compat", "false"),
		fixedOption("energy-floor", "0", "0.0"), fixedOption("channel", "-1", "0"), fixedOption("min-duration", "0", "0.0"),
		fixedOption("subtract-mean", "false"), fixedOption("vtln-warp", "1", "1.0"), fixedOption("vtln-map", ""),
		fixedOption("output-format", "kaldi"), fixedOption("write-utt2dur", ""),
	}
}
