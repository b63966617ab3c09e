package lattice

import (
	"errors"

	"github.com/accentkit/accentkit/formats"
)

// ScaleSettings returns the settings that replace the scales of what is read.
func ScaleSettings() []formats.Setting {
	return []formats.Setting{
		{Name: "acoustic-scale", Placeholder: "X", Help: "Weight of acoustic scores in the input; by default its header's, or 1."},
		{Name: "lm-scale", Placeholder: "X", Help: "Weight of language scores in the input; by default its header's, or 1."},
		{Name: "word-penalty", Placeholder: "X", Help: "Log score added for each word of the input; by default its header's, or 0."},
	}
}

// Rescale applies those of the [ScaleSettings] that are given.
func (l *Lattice) Rescale(opts formats.Options) error {
	var errs [3]error
	l.AcousticScale, errs[0] = opts.Number("acoustic-scale", l.AcousticScale)
	l.LanguageScale, errs[1] = opts.Number("lm-scale", l.LanguageScale)
	l.WordPenalty, errs[2] = opts.Number("word-penalty", l.WordPenalty)
	return errors.Join(errs[:]...)
}
