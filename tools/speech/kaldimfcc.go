package speech

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/transforms/frontend"
)

func (s *source) wantsKaldiMFCC() bool {
	return s.opts.KaldiMFCC != "" || s.opts.Dim > 0 && s.opts.Kind == feature.User && s.settings.target == feature.Anon
}

func (s *source) newKaldiExtractor(rate float64) (extractor, error) {
	path := s.opts.KaldiMFCC
	for _, dir := range []string{s.dataDir, "."} {
		if conf := filepath.Join(dir, "conf", "mfcc.conf"); path == "" && exists(conf) {
			path = conf
		}
	}
	if path == "" {
		return nil, errors.New("this is audio, and the model does not say how its features are made; " +
			"give features, an HTK configuration, or Kaldi's conf/mfcc.conf in the data directory or the working folder")
	}
	o, wanted := frontend.DefaultKaldiMFCC(), 16000.0
	err := readKaldiOptions(path, s.opts.Files, []kaldiOption{
		numberOption("sample-frequency", &wanted), numberOption("frame-length", &o.Window), numberOption("frame-shift", &o.Shift),
		numberOption("dither", &o.Dither), numberOption("preemphasis-coefficient", &o.PreEmphasis), boolOption("remove-dc-offset", &o.RemoveDC),
		intOption("num-mel-bins", &o.Channels), numberOption("low-freq", &o.Low), numberOption("high-freq", &o.High),
		intOption("num-ceps", &o.Cepstra), numberOption("cepstral-lifter", &o.Lifter),
		boolOption("use-energy", &o.Energy), boolOption("raw-energy", &o.RawEnergy),
		{"window-type", func(v string) bool { o.Hamming = v == "hamming"; return o.Hamming || v == "povey" }},
		fixedOption("snip-edges", "true"), fixedOption("round-to-power-of-two", "true"), fixedOption("htk-compat", "false"),
		fixedOption("energy-floor", "0", "0.0"), fixedOption("allow-downsample", "true", "false"), fixedOption("allow-upsample", "true", "false"),
	})
	if err != nil {
		return nil, err
	}
	if rate != wanted {
		return nil, fmt.Errorf("the sound has %g samples a second, but %s is for %g; RESAMPLE = %[3]g in a configuration converts it", rate, path, wanted)
	}
	return frontend.NewKaldiExtractor(o, rate)
}
